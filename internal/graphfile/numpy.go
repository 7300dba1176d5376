package graphfile

import (
	"math"

	"github.com/sotto/sotto/internal/numpyfile"
	"github.com/sotto/sotto/internal/textfile"
)

// readNumPy reads a matrix or a list of links from an array, or a sparse matrix as SciPy saves it.
func readNumPy(b *builder, raw []byte) error {
	file, err := numpyfile.Open(b.Path, raw)
	if err != nil {
		return err
	}
	_, hasFormat := file.Find("format")
	if _, hasData := file.Find("data"); hasFormat && hasData {
		return readSparse(b, file)
	}
	name, err := b.chooseArray(file)
	if err != nil {
		return err
	}
	a, err := file.Read(b.ctx, name)
	if err != nil {
		return err
	}
	if len(a.Shape) != 2 || a.Len == 0 {
		return a.Errorf("has the shape %v: give a square matrix, or a pair of nodes for each link", a.Shape)
	}
	rows, columns := a.Shape[0], a.Shape[1]
	chosen := b.opts.Columns != nil || b.opts.Layout == Edges || b.opts.Layout == Adjacency
	switch {
	case chosen:
	case rows == columns && !a.IsText() && (rows > 3 || b.opts.Layout == Matrix):
		return b.readDense(a)
	case b.opts.Layout == Matrix:
		return a.Errorf("is %d × %d, but the matrix must be square, and hold numbers", rows, columns)
	case rows == 2 && columns > 2: // the edge_index of PyTorch Geometric
		return b.readPairs(a)
	case columns > 4 && rows != columns:
		return a.Errorf("is %d × %d, but the matrix of a graph is square: if each row is a link, use %s", rows, columns, b.with("layout=edges"))
	}
	text, err := a.Table(b.ctx)
	if err != nil {
		return err
	}
	return b.readRows(text)
}

func (b *builder) chooseArray(file *numpyfile.File) (string, error) {
	switch {
	case b.opts.Array != "" && file.Names[0] != "":
		return b.opts.Array, nil
	case len(file.Names) == 1:
		return file.Names[0], nil
	}
	usual, flag := []string{"adjacency", "adj", "A", "edge_index", "edges", "W"}, b.with("array=NAME")
	if b.weights != nil {
		usual, flag = []string{"W", "weights"}, "-weights file:path="+b.Path+",array=NAME"
	}
	name, ok := file.Find(usual...)
	if !ok {
		return "", b.Errorf(0, "holds the arrays %s: choose one with %s", textfile.List(file.Names), flag)
	}
	b.doubtf(0, "read the array %s, of %s; for another, use %s", textfile.Quote(name), textfile.List(file.Names), flag)
	return name, nil
}

func (b *builder) readDense(a *numpyfile.Array) error {
	size := a.Shape[0]
	for k := range a.Len {
		if err := b.arrayEntry(a, k, k/size, k%size); err != nil {
			return err
		}
	}
	b.settleMatrix()
	return b.numberNodes(size, 0)
}

// arrayEntry takes value k of an array as the entry (i, j).
func (b *builder) arrayEntry(a *numpyfile.Array, k, i, j int) error {
	value := a.At(k)
	if math.IsNaN(value) && i == j && b.weights == nil {
		return nil
	}
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return a.Errorf("entry [%d][%d] is %v: write 0 where there is no link", i, j, value)
	}
	return b.entry(int32(i), int32(j), value, 0)
}

// readPairs reads a row of sources above a row of targets.
func (b *builder) readPairs(a *numpyfile.Array) error {
	b.byValue = true
	links := a.Shape[1]
	for k := range links {
		source, target := a.Cell(k), a.Cell(links+k)
		if !a.IsText() && (isWord(source) || isWord(target)) {
			return a.Errorf("has two rows, as if of sources and targets, but column %d holds %s and %s, which are not both integers", k, source, target)
		}
		if err := b.connect(source, target, false, 0); err != nil {
			return err
		}
	}
	return nil
}

// sparse is the reading of a file from scipy.sparse.save_npz. It keeps the first fault.
type sparse struct {
	*builder
	file *numpyfile.File
	err  error
}

// vector returns the numbers of this name, or none after a fault.
func (s *sparse) vector(name string) *numpyfile.Array {
	if s.err != nil {
		return new(numpyfile.Array)
	}
	a, err := s.file.Read(s.ctx, name)
	if s.err = err; err == nil && a.IsText() {
		s.err = a.Errorf("holds words, where a sparse matrix has numbers: save it again")
	}
	if s.err != nil {
		return new(numpyfile.Array)
	}
	return a
}

// index returns value k of an array, which must be a whole number below the limit.
func (s *sparse) index(a *numpyfile.Array, k, limit int) int {
	if s.err != nil {
		return 0
	}
	if k < a.Len {
		if value := a.At(k); 0 <= value && value < float64(limit) && value == math.Trunc(value) {
			return int(value)
		}
	}
	s.err = a.Errorf("value %d is missing, or is not from 0 to %d: the sparse matrix is damaged or too large", k, limit-1)
	return 0
}

func readSparse(b *builder, file *numpyfile.File) error {
	format, err := file.Read(b.ctx, "format")
	if err != nil {
		return err
	}
	s := &sparse{builder: b, file: file}
	shape, values := s.vector("shape"), s.vector("data")
	size := s.index(shape, 0, maxNodes+1)
	if columns := s.index(shape, 1, maxNodes+1); s.err == nil && columns != size {
		return b.Errorf(0, "the matrix is %d × %d, but that of a graph is square", size, columns)
	}
	kind := ""
	if format.Len == 1 {
		kind = format.Cell(0)
	}
	switch kind {
	case "coo":
		rows, columns := s.vector("row"), s.vector("col")
		for k := 0; k < values.Len && s.err == nil; k++ {
			s.add(values, k, s.index(rows, k, size), s.index(columns, k, size))
		}
	case "csr", "csc":
		s.readCompressed(values, size, kind == "csc")
	default:
		return b.Errorf(0, "is a sparse matrix in the format %s: convert it with tocsr()", textfile.Quote(kind))
	}
	if s.err != nil {
		return s.err
	}
	b.settleMatrix()
	return b.numberNodes(size, 0)
}

func (s *sparse) readCompressed(values *numpyfile.Array, size int, byColumn bool) {
	starts, others := s.vector("indptr"), s.vector("indices")
	for i, k := 0, 0; i < size && s.err == nil; i++ {
		for end := s.index(starts, i+1, values.Len+1); k < end && s.err == nil; k++ {
			if j := s.index(others, k, size); byColumn {
				s.add(values, k, j, i)
			} else {
				s.add(values, k, i, j)
			}
		}
	}
}

func (s *sparse) add(values *numpyfile.Array, k, i, j int) {
	if s.err == nil {
		s.err = s.arrayEntry(values, k, i, j)
	}
}
