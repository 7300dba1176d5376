package datafile

import (
	"context"
	"math"
	"slices"

	"github.com/sotto/sotto/internal/numpyfile"
	"github.com/sotto/sotto/internal/textfile"
)

// The usual names of the arrays in a .npz file.
var (
	featureArrays = []string{"X", "features", "data", "images", "inputs", "A"}
	labelArrays   = []string{"y", "labels", "label", "target", "targets", "b"}
)

// openArrays reads the features and the labels in a NumPy file, or its one array.
func openArrays(ctx context.Context, path string, raw []byte, label string, testing bool) (source, error) {
	s := source{File: &textfile.File{Path: path}, format: numpy}
	file, err := numpyfile.Open(path, raw)
	if err != nil {
		return s, err
	}
	names, named := file.Names, false
	if _, sparse := file.Find("indptr", "row"); sparse && slices.Contains(names, "format") {
		return s, s.Errorf(0, "is a sparse matrix of SciPy: save it with its labels in LIBSVM's format, as sklearn.datasets.dump_svmlight_file does")
	}
	if len(names) > 1 {
		if names, named = chooseArrays(file, label, testing); !named && (len(names) != 2 || label != "") {
			return s, s.Errorf(0, "holds the arrays %s: call the features X, and call the labels y or name their array with -label", textfile.List(file.Names))
		}
	}
	if len(file.Names) > 2 {
		s.Warnf(0, "read the features in %s and the labels in %s, of the arrays %s", textfile.Quote(names[0]), textfile.Quote(names[1]), textfile.List(file.Names))
	}
	for _, name := range names {
		a, err := file.Read(ctx, name)
		if err != nil {
			return s, err
		}
		if len(a.Shape) == 0 || a.Len == 0 {
			return s, a.Errorf("has the shape %v, and so no rows", a.Shape)
		}
		s.arrays = append(s.arrays, a)
	}
	if !named && len(names) == 2 && s.arrays[0].Len < s.arrays[1].Len {
		slices.Reverse(s.arrays)
	}
	return s, nil
}

// chooseArrays returns the names of the features and the labels, or else all names.
func chooseArrays(file *numpyfile.File, label string, testing bool) ([]string, bool) {
	part := "train"
	if testing {
		part = "test"
	}
	spellings := func(usual []string) (names []string) {
		for _, name := range usual {
			names = append(names, name+"_"+part, part+"_"+name)
		}
		return append(names, usual...)
	}
	wanted := spellings(labelArrays)
	if label != "" {
		wanted = []string{label}
	}
	labels, hasLabels := file.Find(wanted...)
	features, hasFeatures := file.Find(spellings(featureArrays)...)
	if hasLabels && !hasFeatures && len(file.Names) == 2 {
		features, hasFeatures = file.Names[1-slices.Index(file.Names, labels)], true
	}
	if !hasLabels || !hasFeatures || labels == features {
		return file.Names, false
	}
	return []string{features, labels}, true
}

// isColumn reports whether an array has one value to a row.
func isColumn(a *numpyfile.Array) bool { return a.Len == a.Shape[0] }

// arraysAsTables turns the sources into delimited text if each is one array that
// has its labels among its columns.
func arraysAsTables(ctx context.Context, sources []source) (err error) {
	if slices.ContainsFunc(sources, func(s source) bool {
		return len(s.arrays) != 1 || len(s.arrays[0].Shape) != 2 || isColumn(s.arrays[0])
	}) {
		return nil
	}
	for k, s := range sources {
		if s.Text, err = s.arrays[0].Table(ctx); err != nil {
			return err
		}
		sources[k] = source{File: s.File, format: delimited, headerless: true}
	}
	return nil
}

// readArrays pairs the k-th array of features with the k-th array of labels.
func (r *reading) readArrays(ctx context.Context, sources []source) error {
	var features, labels []*numpyfile.Array
	for _, s := range sources {
		switch a := s.arrays[0]; {
		case len(s.arrays) == 2:
			features, labels = append(features, a), append(labels, s.arrays[1])
		case r.opts.Label != "":
			return s.Errorf(0, "holds one array, so there is none to choose: leave out -label")
		case isColumn(a):
			labels = append(labels, a)
		default:
			features = append(features, a)
		}
	}
	if len(features) != len(labels) {
		return r.all.Errorf(0, "%s of features and %d of labels: give them in pairs, as in -data X.npy -data y.npy, or together in a .npz file", textfile.Count(len(features), "array"), len(labels))
	}
	if !r.testing {
		r.shape = features[0].Shape[1:]
		r.Rows.Dim = features[0].Len / features[0].Shape[0]
	}
	if len(r.shape) == 2 {
		r.ImageHeight, r.ImageWidth = r.shape[0], r.shape[1]
	}
	for k, x := range features {
		if err := r.checkArrays(x, labels[k]); err != nil {
			return err
		}
		if err := r.addArrays(ctx, x, labels[k]); err != nil {
			return err
		}
	}
	return nil
}

func (r *reading) checkArrays(x, y *numpyfile.Array) error {
	switch {
	case x.IsText():
		return x.Errorf("holds words, but features must be numbers: export the table as CSV, whose text columns are read as categories")
	case !isColumn(y):
		return y.Errorf("has the shape %v, but a row has one label: if they are one-hot, save argmax(axis=1)", y.Shape)
	case x.Shape[0] != y.Len:
		return x.Errorf("has the shape %v, but there are %s: give a row for each label, which may take a transpose", x.Shape, textfile.Count(y.Len, "label"))
	case !slices.Equal(x.Shape[1:], r.shape):
		return x.Errorf("its rows have the shape %v, but those of %s have %v: give rows of one shape", x.Shape[1:], r.first.Path, r.shape)
	case r.Rows.Dim > maxDim:
		return x.Errorf("its rows pass the limit of %d features", maxDim)
	}
	return nil
}

func (r *reading) addArrays(ctx context.Context, x, y *numpyfile.Array) error {
	row := make([]float64, r.Rows.Dim)
	for i := range y.Len {
		if err := ctx.Err(); err != nil {
			return err
		}
		for j := range row {
			if row[j] = x.At(i*len(row) + j); math.IsInf(row[j], 0) {
				return x.Errorf("row %d holds an infinite value: correct it", i+1)
			}
		}
		keep, err := r.keepRow(ctx, y.Cell(i), !slices.ContainsFunc(row, math.IsNaN), place{file: &textfile.File{Path: y.Where}})
		if err != nil {
			return err
		}
		if keep {
			for j, value := range row {
				r.addFeature(j, value)
			}
			r.endRow()
			r.Origins[len(r.Origins)-1] = Origin{x.Path, i + 1}
		}
	}
	return nil
}
