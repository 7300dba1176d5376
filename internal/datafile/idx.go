package datafile

import (
	"bytes"
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/sotto/sotto/internal/textfile"
)

// element is a type of number in an IDX file.
type element struct {
	size   int
	decode func([]byte) float64
}

// elements holds the types by their code, the third byte of the file.
var elements = map[byte]element{
	0x08: {1, func(b []byte) float64 { return float64(b[0]) }},
	0x09: {1, func(b []byte) float64 { return float64(int8(b[0])) }},
	0x0b: {2, func(b []byte) float64 { return float64(int16(binary.BigEndian.Uint16(b))) }},
	0x0c: {4, func(b []byte) float64 { return float64(int32(binary.BigEndian.Uint32(b))) }},
	0x0d: {4, func(b []byte) float64 { return float64(math.Float32frombits(binary.BigEndian.Uint32(b))) }},
	0x0e: {8, func(b []byte) float64 { return math.Float64frombits(binary.BigEndian.Uint64(b)) }},
}

func isIDX(raw []byte) bool {
	return len(raw) >= 4 && raw[0] == 0 && raw[1] == 0 && elements[raw[2]].size > 0 && raw[3] > 0
}

// array is the content of an IDX file: count items, each of dim numbers.
type array struct {
	*textfile.File
	element
	count, dim int
	shape      []int // of an item; empty for labels
	data       []byte
}

// parseIDX checks the sizes in the header against the file's own.
func parseIDX(s source) (array, error) {
	a := array{File: s.File, element: elements[s.raw[2]], dim: 1}
	header := 4 + 4*int(s.raw[3])
	if len(s.raw) < header {
		return a, s.Errorf(0, "the IDX file is truncated inside its header: download it again")
	}
	for at := 8; at < header; at += 4 {
		size := int64(binary.BigEndian.Uint32(s.raw[at:]))
		if size == 0 || size*int64(a.dim) > maxDim {
			return a, s.Errorf(0, "the IDX header gives images of a size outside the limits of 1 to %d values: the file may be damaged", maxDim)
		}
		a.shape, a.dim = append(a.shape, int(size)), a.dim*int(size)
	}
	a.data = s.raw[header:]
	count := int64(binary.BigEndian.Uint32(s.raw[4:]))
	if claimed := count * int64(a.dim*a.size); claimed != int64(len(a.data)) {
		fault := "truncated"
		if claimed < int64(len(a.data)) {
			fault = "too long"
		}
		return a, s.Errorf(0, "the IDX file is %s: its header promises %d items in %d bytes, but %d bytes follow; download it again", fault, count, claimed, len(a.data))
	}
	a.count = int(count)
	return a, nil
}

func (a array) item(i int) []byte { return a.data[i*a.dim*a.size:][:a.dim*a.size] }

func (a array) label(i int) string { return formatNumber(a.decode(a.item(i))) }

// isComplete reports whether no value of item i is missing, that is, NaN.
func (a array) isComplete(i int) (bool, error) {
	if a.size < 4 {
		return true, nil // an integer type
	}
	complete := true
	for number := range slices.Chunk(a.item(i), a.size) {
		value := a.decode(number)
		if math.IsInf(value, 0) {
			return false, a.Errorf(0, "item %d holds an infinite value: correct it", i+1)
		}
		complete = complete && !math.IsNaN(value)
	}
	return complete, nil
}

// readIDX pairs the k-th file of images with the k-th file of labels.
func (r *reading) readIDX(ctx context.Context, sources []source) error {
	var images, labels []array
	for _, s := range sources {
		a, err := parseIDX(s)
		switch {
		case err != nil:
			return err
		case len(a.shape) == 0:
			labels = append(labels, a)
		default:
			images = append(images, a)
		}
	}
	if len(images) != len(labels) {
		return r.all.Errorf(0, "%s of images and %d of labels: IDX files come in pairs, as in -data IMAGES -data LABELS", textfile.Count(len(images), "file"), len(labels))
	}
	if !r.testing {
		r.images = images[0]
	}
	first := r.images
	r.Rows.Dim = first.dim
	if len(first.shape) == 2 {
		r.ImageHeight, r.ImageWidth = first.shape[0], first.shape[1]
	}
	for k, a := range images {
		if !slices.Equal(a.shape, first.shape) {
			return a.Errorf(0, "its images have the shape %v, but those of %s have %v: give images of one shape", a.shape, first.Path, first.shape)
		}
		if a.count != labels[k].count {
			return a.Errorf(0, "holds %s, but %s holds %s: give the labels that belong to these images", textfile.Count(a.count, "image"), labels[k].Path, textfile.Count(labels[k].count, "label"))
		}
		if err := r.addImages(ctx, a, labels[k]); err != nil {
			return err
		}
	}
	return nil
}

func (r *reading) addImages(ctx context.Context, images, labels array) error {
	room := 0
	for i := range images.count {
		if r.labels.wanted(labels.label(i)) {
			item := images.item(i)
			room += min(images.dim, len(item)-bytes.Count(item, []byte{0}))
		}
	}
	const entryBytes = 12
	if err := textfile.Claim(ctx, entryBytes*float64(len(r.Rows.Value)+room)); err != nil {
		return images.Errorf(0, "%w", err)
	}
	r.reserve(room)
	for i := range images.count {
		if err := ctx.Err(); err != nil {
			return err
		}
		complete, err := images.isComplete(i)
		if err != nil {
			return err
		}
		keep, err := r.keepRow(ctx, labels.label(i), complete, place{file: labels.File})
		if err != nil {
			return err
		}
		if keep {
			r.addImage(images, i)
			r.Origins[len(r.Origins)-1] = Origin{images.Path, i + 1}
		}
	}
	return nil
}

func (r *reading) addImage(images array, i int) {
	item, size := images.item(i), images.size
	for j := range images.dim {
		if size > 1 || item[j] != 0 { // most pixels are a zero byte
			r.addFeature(j, images.decode(item[j*size:]))
		}
	}
	r.endRow()
}
