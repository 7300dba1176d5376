package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
)

type only struct{ *types.Package }

func (o only) Import(string) (*types.Package, error) { return o.Package, nil }

func compile(t *testing.T, path, source string, imported *types.Package) *types.Package {
	t.Helper()
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "", source, 0)
	if err != nil {
		t.Fatal(err)
	}
	pkg, err := (&types.Config{Importer: only{imported}}).Check(module+path, files, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return pkg
}

// The release has the type Row in package sim. It has since moved, under another name.
const (
	released = `package sim; const Format = 1; const Most = 5
		type Row struct{ Round int }; func (Row) Text() string { return "" }; func Run() *Row { return nil }`
	front = `package sim; import "measure"; const Format = 1; const Most = 5
		type Row = measure.Line; func Run() *Row { return nil }`
	inside = `package measure
		type Line struct{ Round int }; func (Line) Text() string { return "" }`
)

func TestOnlyChangesThatCanBreakAProgramFail(t *testing.T) {
	for _, c := range []struct{ from, to, want string }{
		{"", "", ""},
		{"Format = 1", "Format = 2", ""},
		{"Round int", "Round, Phase int", ""},
		{"Format = 1", `Format = "2"`, "Format: changed"},
		{"const Format = 1;", "", "Format: removed"},
		{"Most = 5", "Most = 6", "Most: value changed"},
		{"func Run", "func Start", "Run: removed"},
		{"Run()", "Run(int)", "Run: changed"},
		{"Round int", "Step int", "Row.Round: removed"},
		{"Round int", "Round int64", "Row.Round: changed"},
		{"Text()", "String()", "Row.Text: removed"},
	} {
		edit := func(source string) string { return strings.Replace(source, c.from, c.to, 1) }
		for release, was := range map[string]*types.Package{
			"before the move": compile(t, "/sim", released, nil),
			"after the move":  compile(t, "/sim", front, compile(t, "/internal/measure", inside, nil)),
		} {
			is := compile(t, "/sim", edit(front), compile(t, "/internal/measure", edit(inside), nil))
			got := strings.Join(incompatible(&apidiff.Module{Path: module, Packages: []*types.Package{was}}, &apidiff.Module{Path: module, Packages: []*types.Package{is}}), "\n")
			if (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
				t.Errorf("%q → %q, released %s: got %q, want %q", c.from, c.to, release, got, c.want)
			}
		}
	}
}

func TestARemovedPackageFails(t *testing.T) {
	release, err := readBaseline("release.zip")
	if err != nil {
		t.Fatal(err)
	}
	if got := incompatible(release, &apidiff.Module{Path: module}); len(got) != len(release.Packages) {
		t.Errorf("got %q", got)
	}
}
