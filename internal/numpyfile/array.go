package numpyfile

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"codeberg.org/sbinet/npyio/npy"

	"github.com/sotto/sotto/internal/lazy"
	"github.com/sotto/sotto/internal/textfile"
)

const (
	maxValues = 100_000_000 // in an array
	maxHeader = 10_000      // bytes, which is NumPy's own limit
)

// Array is an array of numbers or of words. Its values are counted row by row,
// in whichever order the file stores them.
type Array struct {
	Path  string
	Where string // the file and the array's name, for messages
	Shape []int
	Len   int // the number of values

	fortran bool
	number  func(stored int) float64 // nil for words
	word    func(stored int) string  // nil for floating-point numbers
}

// IsText reports whether the values are words.
func (a *Array) IsText() bool { return a.number == nil }

// At returns value i of an array of numbers.
func (a *Array) At(i int) float64 { return a.number(a.stored(i)) }

// Cell returns value i as text.
func (a *Array) Cell(i int) string {
	if a.word != nil {
		return a.word(a.stored(i))
	}
	return strconv.FormatFloat(a.At(i), 'g', -1, 64)
}

func (a *Array) stored(i int) int {
	if !a.fortran {
		return i
	}
	at := 0
	for _, size := range slices.Backward(a.Shape) {
		at, i = at*size+i%size, i/size
	}
	return at
}

// Errorf returns an error that names the array.
func (a *Array) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", a.Where, fmt.Errorf(format, args...))
}

// Table writes an array of two axes as tab-separated text, a row to a line.
func (a *Array) Table(ctx context.Context) (string, error) {
	const longest = 1 << 30
	var text strings.Builder
	growth := textfile.NewGrowth()
	for i := range a.Len {
		cell := a.Cell(i)
		if a.IsText() {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		if err := growth.Reach(ctx, 3*float64(text.Len())); err != nil {
			return "", a.Errorf("%w", err)
		}
		text.WriteString(cell)
		if (i+1)%a.Shape[1] > 0 {
			text.WriteByte('\t')
			continue
		}
		text.WriteByte('\n')
		if err := ctx.Err(); err != nil {
			return "", err
		}
		if text.Len() > longest {
			return "", a.Errorf("as a table it passes the limit of 1 GiB: use a part of it")
		}
	}
	return text.String(), nil
}

// header matches all that is handed to npyio, which trusts what it is given.
var header = lazy.Regexp(`^\{'descr': '([<>|][a-zA-Z])(\d{0,6})[^']*', 'fortran_order': (?:True|False), 'shape': \([\d, ]*\), \} *\n$`)

// readArray reads a .npy file of this many bytes.
func readArray(ctx context.Context, source io.Reader, size int64) (*Array, error) {
	stream := bufio.NewReaderSize(source, 1<<16)
	text, length, err := peekHeader(stream)
	if err != nil {
		return nil, err
	}
	match := header().FindStringSubmatch(text)
	switch {
	case strings.Contains(text, "'descr': ["):
		return nil, errors.New("is an array of records: save a plain one, as numpy.lib.recfunctions.structured_to_unstructured gives")
	case match == nil:
		return nil, damaged(errors.New("its header is not one that numpy.save writes"))
	case match[1][1] == 'O':
		return nil, errors.New("holds pickled Python objects, which are never loaded, since they can run code: save numbers, as with astype(float), or a sparse matrix with scipy.sparse.save_npz")
	}
	reader, err := npy.NewReader(stream)
	if err != nil {
		return nil, damaged(err)
	}
	a := &Array{Shape: reader.Header.Descr.Shape, fortran: reader.Header.Descr.Fortran, Len: 1}
	for _, axis := range a.Shape {
		if axis > maxValues || int64(a.Len)*int64(axis) > maxValues {
			return nil, fmt.Errorf("its shape %v passes the limit of %d values", a.Shape, maxValues)
		}
		a.Len *= axis
	}
	order, kind := match[1][0], match[1][1]
	width, _ := strconv.Atoi(match[2]) // 0 if there is none
	read, known := numberReaders[string(kind)+match[2]]
	if !known && (kind != 'U' && kind != 'S' || width == 0) {
		return nil, fmt.Errorf("holds values of the type %s, which is not read: convert them, as with astype(float)", match[1]+match[2])
	}
	if kind == 'U' {
		width *= 4
	}
	if claimed, held := int64(a.Len)*int64(width), size-int64(length); claimed < held {
		return nil, errors.New("more follows its array: save one array with numpy.save, or several with numpy.savez")
	} else if claimed > held {
		return nil, damaged(fmt.Errorf("its header promises %d bytes, but %d follow", claimed, held))
	}
	if err := textfile.Claim(ctx, float64(a.Len)*float64(width)); err != nil {
		return nil, err
	}
	if known {
		return a, read(ctx, reader, a)
	}
	return a, a.readWords(stream, width, order, kind == 'U')
}

// peekHeader returns the header's text, and the number of bytes before the values.
func peekHeader(stream *bufio.Reader) (text string, length int, err error) {
	const version = len(npy.Magic)
	start, err := stream.Peek(version + 6)
	if err != nil {
		return "", 0, damaged(err)
	}
	at, size := version+4, uint32(binary.LittleEndian.Uint16(start[version+2:]))
	if start[version] > 1 {
		at, size = version+6, binary.LittleEndian.Uint32(start[version+2:])
	}
	if size > maxHeader {
		return "", 0, damaged(fmt.Errorf("its header claims %d bytes", size))
	}
	all, err := stream.Peek(at + int(size))
	if err != nil {
		return "", 0, damaged(err)
	}
	return string(all[at:]), len(all), nil
}

// numberReaders holds a reader for each of NumPy's codes for a type.
var numberReaders = map[string]func(context.Context, *npy.Reader, *Array) error{
	"i1": readIntegers[int8], "i2": readIntegers[int16], "i4": readIntegers[int32], "i8": readIntegers[int64],
	"u1": readIntegers[uint8], "u2": readIntegers[uint16], "u4": readIntegers[uint32], "u8": readIntegers[uint64],
	"f4": readFloats[float32], "f8": readFloats[float64], "b1": readTruths,
}

func readIntegers[T int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64](ctx context.Context, r *npy.Reader, a *Array) error {
	values, err := readValues[T](ctx, r, a.Len)
	a.number = func(i int) float64 { return float64(values[i]) }
	a.word = func(i int) string { return fmt.Sprint(values[i]) } // exact, where a float64 would merge large ids
	return err
}

func readFloats[T float32 | float64](ctx context.Context, r *npy.Reader, a *Array) error {
	values, err := readValues[T](ctx, r, a.Len)
	a.number = func(i int) float64 { return float64(values[i]) }
	return err
}

func readTruths(ctx context.Context, r *npy.Reader, a *Array) error {
	r.Header.Descr.Type = "'|u1'" // a byte of 0 or 1
	return readIntegers[uint8](ctx, r, a)
}

func readValues[T any](ctx context.Context, r *npy.Reader, count int) ([]T, error) {
	values := make([]T, count)
	for part := range slices.Chunk(values, 1<<20) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := r.Read(&part); err != nil {
			return nil, damaged(err)
		}
	}
	return values, nil
}

// readWords reads words of width bytes each, padded with zeros.
func (a *Array) readWords(stream io.Reader, width int, order byte, utf32 bool) error {
	all := make([]byte, a.Len*width)
	if _, err := io.ReadFull(stream, all); err != nil {
		return damaged(err)
	}
	letter := binary.LittleEndian.Uint32
	if order == '>' {
		letter = binary.BigEndian.Uint32
	}
	a.word = func(i int) string {
		word := all[i*width:][:width]
		if !utf32 {
			return strings.ToValidUTF8(string(bytes.TrimRight(word, "\x00")), "\ufffd")
		}
		var letters []rune
		for unit := range slices.Chunk(word, 4) {
			letters = append(letters, rune(letter(unit)))
		}
		return strings.TrimRight(string(letters), "\x00")
	}
	return nil
}
