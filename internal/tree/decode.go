package tree

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Number reads a finite number.
func Number(text string) (float64, error) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("%q is not a finite number: write one such as 0.5 or 1e-3", Brief(text))
	}
	return v, nil
}

// Integer reads a whole number, which may be written as 1e3. It must be small
// enough for a float64 to hold exactly.
func Integer(text string) (int, error) {
	v, err := Number(text)
	switch {
	case err != nil || v != math.Trunc(v):
		return 0, fmt.Errorf("%q is not a whole number: write one such as 100 or 1e3", Brief(text))
	case math.Abs(v) >= 1<<53:
		return 0, fmt.Errorf("%s is past the limit of a whole number: use a smaller one", Brief(text))
	}
	return int(v), nil
}

// Bool reads a truth value.
func Bool(text string) (bool, error) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, fmt.Errorf("%q is not a truth value: write true or false, or 1 or 0", Brief(text))
}

// Brief shortens a user's text for a message.
func Brief(text string) string {
	if runes := []rune(text); len(runes) > 60 {
		return string(runes[:57]) + "..."
	}
	return text
}

// Nearest returns the known name of which name may be a misspelling, or nothing.
func Nearest(name string, known []string) string {
	name = strings.ToLower(Brief(name))
	nearest, least := "", len(name)/4+2
	for _, candidate := range known {
		if d := levenshtein.ComputeDistance(name, candidate); d < least && d < len(candidate) {
			nearest, least = candidate, d
		}
	}
	return nearest
}

// Unknown returns the error for a name that is not among the known ones. It
// offers the nearest, if any is near, and lists them all.
func Unknown(what, name string, known []string) error {
	start, choices := fmt.Sprintf("unknown %s %q", what, Brief(name)), strings.Join(known, ", ")
	if nearest := Nearest(name, known); nearest != "" {
		return fmt.Errorf("%s: did you mean %q? The choices are %s", start, nearest, choices)
	}
	if len(known) == 0 {
		return fmt.Errorf("%s: there are none, so leave it out", start)
	}
	return fmt.Errorf("%s: the choices are %s", start, choices)
}

// Decode fills a value built of numbers, truth values, slices, arrays, and
// structs with JSON tags. A scalar a/b/c stands for a list. An error starts
// with the name given, followed by the place of the fault.
func Decode[T any](n Node, name string) (T, error) {
	var value T
	if place, err := decode(n, reflect.ValueOf(&value).Elem()); err != nil {
		return value, fmt.Errorf("%s%s: %w", name, place, err)
	}
	return value, nil
}

func decode(n Node, into reflect.Value) (place string, err error) {
	switch into.Kind() {
	case reflect.Slice, reflect.Array:
		return decodeList(n, into)
	case reflect.Struct:
		return decodeStruct(n, into)
	case reflect.Bool:
		v, err := Bool(n.String())
		into.SetBool(v)
		return "", err
	case reflect.String:
		if n.Shape != Scalar {
			return "", errors.New("a single value belongs here, not a list or a map")
		}
		into.SetString(n.Text)
		return "", nil
	case reflect.Float64:
		v, err := Number(n.String())
		into.SetFloat(v)
		return "", err
	}
	v, err := Integer(n.String())
	if into.OverflowInt(int64(v)) {
		return "", fmt.Errorf("%d is too large", v)
	}
	into.SetInt(int64(v))
	return "", err
}

func decodeList(n Node, into reflect.Value) (string, error) {
	inner := into.Type().Elem().Kind()
	if n.Shape == Scalar && inner != reflect.Slice && inner != reflect.Array {
		n = Texts(strings.Split(n.Text, "/"))
	}
	switch {
	case n.Shape != List:
		return "", fmt.Errorf("a list in [brackets] belongs here, not %q", Brief(n.String()))
	case into.Kind() == reflect.Slice:
		into.Set(reflect.MakeSlice(into.Type(), len(n.Items), len(n.Items)))
	case into.Len() != len(n.Items):
		return "", fmt.Errorf("%d values belong here, not %d", into.Len(), len(n.Items))
	}
	for k, item := range n.Items {
		if place, err := decode(item, into.Index(k)); err != nil {
			return fmt.Sprintf("[%d]%s", k, place), err
		}
	}
	return "", nil
}

func decodeStruct(n Node, into reflect.Value) (string, error) {
	fields, names := map[string]reflect.Value{}, []string(nil)
	for field, value := range into.Fields() {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && name != "-" {
			fields[name], names = value, append(names, name)
		}
	}
	if n.Shape != Map {
		return "", fmt.Errorf("a map of %s belongs here, not %q", strings.Join(names, ", "), Brief(n.String()))
	}
	for k, key := range n.Keys {
		field, ok := fields[key]
		if !ok {
			return "", Unknown("key", key, names)
		}
		if place, err := decode(n.Items[k], field); err != nil {
			return "." + key + place, err
		}
	}
	return "", nil
}
