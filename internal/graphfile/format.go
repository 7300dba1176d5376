package graphfile

import (
	"regexp"
	"strings"

	"github.com/sotto/sotto/internal/lazy"
	"github.com/sotto/sotto/internal/numpyfile"
	"github.com/sotto/sotto/internal/textfile"
)

const (
	// gap matches white space and the comments of every format.
	gap = `(?:[\s\x00\x{a0}]|[#%].*\n|//.*\n|/\*(?s:.*?)\*/)`
	// dotName matches the name of a DOT graph.
	dotName   = `(?:` + dotString + `(?:` + gap + `*\+` + gap + `*` + dotString + `)*|<(?s:.*?)>|[^\s{"\[]+)`
	dotString = `"(?:[^"\\]|\\(?s:.))*"`
)

// patternBytes is how much of a file or a line is matched against a pattern, which is slow.
const patternBytes = 1 << 16

// format is a kind of file.
type format struct {
	name     string
	start    func() *regexp.Regexp // how its text starts
	read     reader
	isTable  bool // it may hold a table, in any layout
	isMatrix bool // it may hold a matrix
}

var matrixMarket = format{name: "Matrix Market", start: lazy.Regexp(`(?i)^\s*%+ ?MatrixMarket\s`), read: readMatrixMarket, isMatrix: true}

// formats lists the text formats that mark themselves. Any other text is a table.
var formats = []format{
	matrixMarket,
	{name: "GraphML", start: lazy.Regexp(`^\s*<(\?xml|!--|!DOCTYPE|(\w+:)?graphml|gexf)`), read: readGraphML},
	{name: "DOT", start: lazy.Regexp(`(?i)^` + gap + `*(strict` + gap + `+)?(di)?graph\b` + gap + `*(` + dotName + gap + `*)?\{`), read: readDOT},
	{name: "GML", start: lazy.Regexp(`(?i)^(` + gap + `|[a-z]\w*\s+("[^"]*"|[-+]?[\d.]+\s)|creator.*\n)*graph` + gap + `*\[`), read: readGML},
	{name: "Pajek", start: lazy.Regexp(`(?i)^` + gap + `*\*(vertices|network)\s`), read: unsupported("Pajek")},
	{name: "DIMACS", start: lazy.Regexp(`^(c\b.*\n|\s)*p\s+[a-z]+\s+\d+\s+\d+\s*\n`), read: unsupported("DIMACS")},
	{name: "JSON", start: lazy.Regexp(`^\s*\[\s*\[`), read: readJSONRows, isTable: true, isMatrix: true},
	{name: "a graph in JSON", start: lazy.Regexp(`^` + gap + `*(\{\s*"|\[\s*\{)`), read: readJSON},
}

// identify decodes a file if it is text, and tells its format.
func identify(path string, raw []byte) (*textfile.File, format, error) {
	if numpyfile.Is(raw) {
		read := func(b *builder) error { return readNumPy(b, raw) }
		return &textfile.File{Path: path}, format{read: read, isTable: true, isMatrix: true}, nil
	}
	file, err := textfile.Decode(path, raw)
	if err != nil {
		return nil, format{}, err
	}
	return file, formatOf(file), nil
}

func formatOf(file *textfile.File) format {
	head := file.Text[:min(len(file.Text), patternBytes)]
	for _, f := range formats {
		if f.start().MatchString(head) {
			return f
		}
	}
	if hasExtension(file.Path, ".mtx") {
		return matrixMarket // without its banner, its size line would pass for a link
	}
	return format{read: readTable, isTable: true, isMatrix: true}
}

func hasExtension(path, extension string) bool {
	return strings.HasSuffix(strings.TrimSuffix(strings.ToLower(path), ".gz"), extension)
}

func unsupported(format string) reader {
	return func(b *builder) error {
		return b.Errorf(0, "%s is not a supported graph format: export an edge list, Matrix Market, GML, GraphML or DOT", format)
	}
}
