package report

import (
	"bytes"
	"image"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sotto/sotto/internal/report/reporttest"
)

func htmlOf(t *testing.T, p Page) string {
	t.Helper()
	var page strings.Builder
	if err := p.WriteHTML(&page); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

func TestPageReadsWellInABrowser(t *testing.T) {
	page := runPage()
	page.Sections = append(page.Sections, otherParts(), Section{Heading: "Awkward numbers", Figures: awkwardFigures()})
	dir := t.TempDir()
	if err := page.Save(dir); err != nil {
		t.Fatal(err)
	}
	reporttest.Check(t, filepath.Join(dir, "report.html"))
}

func TestTextStaysText(t *testing.T) {
	const h = hostile
	page := htmlOf(t, Page{Title: h, Lead: h, Warnings: []string{h}, Sections: []Section{{
		Heading: h, Text: h, Code: h, Facts: []Fact{{h, h}},
		Tables:   []Table{{Caption: h, Header: []string{h, h, h}, Rows: [][]Cell{{{h, Verdict(h)}}, Cells(h, h, h, h)}}},
		Pictures: []Picture{{h, h, image.NewGray(image.Rect(0, 0, 1, 1))}},
		Figures:  []Figure{{Name: h, Title: h, Caption: h, XLabel: h, YLabel: h, Series: []Series{{Name: h}, {}}}, {Categories: []string{h}}},
	}}})
	if strings.Contains(page, "<script") || strings.Contains(page, `"x"`) || !strings.Contains(page, "&lt;script&gt;") {
		t.Errorf("the text is not escaped:\n%s", page)
	}
}

func TestRefresh(t *testing.T) {
	if !strings.Contains(htmlOf(t, Page{Refresh: 1500 * time.Millisecond}), `http-equiv="refresh" content="2"`) {
		t.Error("a live page does not reload")
	}
	if strings.Contains(htmlOf(t, Page{}), "refresh") {
		t.Error("a finished page reloads")
	}
}

func TestSaveWritesSmallFilesUnderSafeNames(t *testing.T) {
	page := runPage()
	page.Sections = append(page.Sections, Section{
		Figures:  []Figure{{Name: "../../Gap"}, {}},
		Pictures: []Picture{{Name: "digit", Image: image.NewGray(image.Rect(0, 0, 2, 2))}},
	})
	dir := t.TempDir()
	if err := page.Save(dir); err != nil {
		t.Fatal(err)
	}
	want := []string{"figures/digit.png"}
	for _, name := range []string{"distance", "gap", "privacy", "accuracy", "Gap-2", "figure"} {
		want = append(want, "figures/"+name+".svg", "figures/"+name+".pdf")
	}
	slices.Sort(want)
	if got, _ := fs.Glob(os.DirFS(dir), "*/*"); !slices.Equal(got, want) {
		t.Errorf("wrote %v, want %v", got, want)
	}
	starts := map[string]string{".svg": "<svg", ".pdf": "%PDF", ".png": "\x89PNG", ".html": "<!doctype"}
	for _, name := range append(want, "report.html") {
		content, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil || !bytes.HasPrefix(content, []byte(starts[filepath.Ext(name)])) || len(content) > 200<<10 {
			t.Errorf("%s has %d bytes and starts %.12q (%v)", name, len(content), content, err)
		}
	}
}

func TestSaveReportsFailures(t *testing.T) {
	dir := t.TempDir()
	if err := (Page{Sections: []Section{{Pictures: []Picture{{Name: "digit"}}}}}).Save(dir); err == nil {
		t.Error("a picture without an image was accepted")
	}
	if err := os.WriteFile(filepath.Join(dir, "figures"), nil, 0o666); err != nil {
		t.Fatal(err)
	}
	if err := runPage().Save(dir); err == nil {
		t.Error("saving figures into a file gave no error")
	}
}
