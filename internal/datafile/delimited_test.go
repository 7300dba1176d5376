package datafile

import (
	"strings"
	"testing"
)

const (
	head  = "size,town,price,y\n"
	upper = "1,Oslo,1200.5,no\n2,São Paulo,0.25,yes\n"
	lower = "4,Oslo,-3,yes\n3,São Paulo,2000,no\n"
	clean = head + upper + lower
)

func replace(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }

// habits holds the clean table as people and programs write it.
var habits = []struct {
	name    string
	files   []string
	opts    Options
	skipped int
}{
	{name: "no header", files: []string{upper + lower}},
	{name: "title", files: []string{"Prices, by town\n\n" + clean}, skipped: 2},
	{name: "padded titles", files: []string{"Prices,,,\nRows,4,,\n,,,\n" + clean}, skipped: 3},
	{name: "long title", files: []string{"One, two, three, four, five\n" + clean}, skipped: 2},
	{name: "title as wide as the table", files: []string{"Prices, by town, in euros, final\n" + clean}, opts: Options{Label: "y"}, skipped: 2},
	{name: "such a title in one of two files", files: []string{"Prices, by town, in euros, final\n" + head + upper, head + lower}, skipped: 3},
	{name: "such a title with numbers", files: []string{"Run,7,3,final\n" + clean}, skipped: 2},
	{name: "such a title between blanks", files: []string{"House prices by town\n" + replace(",", " ", "São Paulo", `"São Paulo"`)}, skipped: 2},
	{name: "units", files: []string{head + "m²,,€,\n" + upper + lower}, skipped: 2},
	{name: "a unit for each column", files: []string{head + "m²,name,€,class\n" + upper + lower}, opts: Options{Label: "y"}, skipped: 2},
	{name: "title and no header", files: []string{"Prices\n" + upper + lower}, skipped: 1},
	{name: "two headers", files: []string{"place,,sale,\n" + clean}, skipped: 2},
	{name: "blank rows", files: []string{"\n" + head + upper + "  \n,,,\n" + lower}, skipped: 1},
	{name: "decimal commas", files: []string{replace(",", ";", ".", ",")}, skipped: 1},
	{name: "thousands points", files: []string{"sep=;\n" + replace(",", ";", "1200.5", "1.200,5", "2000", "2.000", ".", ",")}, skipped: 1},
	{name: "thousands commas", files: []string{replace("1200.5", `"1,200.5"`, "2000", `"2,000"`)}, skipped: 1},
	{name: "tabs", files: []string{replace(",", "\t")}, skipped: 1},
	{name: "aligned", files: []string{"A table of house prices\n" + replace(",", "   ", "São Paulo", `"São Paulo"`)}, skipped: 2},
	{name: "quotes", files: []string{`"` + strings.TrimSuffix(replace(",", `", "`, "\n", "\"\n\""), `"`)}, skipped: 1},
	{name: "single quotes", files: []string{"'" + strings.TrimSuffix(replace(",", "','", "\n", "'\n'"), "'")}, skipped: 1},
	{name: "quoted line end", files: []string{replace("São Paulo", "\"São\nPaulo\"")}, skipped: 1},
	{name: "split accent", files: []string{strings.Replace(clean, "ã", "a\u0303", 1)}, skipped: 1},
	{name: "trailing delimiters", files: []string{replace("\n", ",\n")}, skipped: 1},
	{name: "trailing delimiters below", files: []string{head + strings.ReplaceAll(upper+lower, "\n", ",\n")}, skipped: 1},
	{name: "trailing delimiters above", files: []string{replace(",y\n", ",y,\n")}, skipped: 1},
	{name: "label case", files: []string{head + upper + strings.NewReplacer("yes", "Yes", "no", "NO.").Replace(lower)}, skipped: 1},
	{name: "years as names", files: []string{replace(head, "2019,town,2020,y\n")}, opts: Options{Label: "y"}, skipped: 1},
	{name: "numbers as names", files: []string{replace(head, "0,1,2,y\n")}, skipped: 1},
	{name: "pandas index", files: []string{"," + replace("y\n", "y\n0,", "\n2", "\n1,2", "\n4", "\n2,4", "\n3", "\n3,3")}, skipped: 1},
	{name: "R row names", files: []string{replace("y\n", "y\n\"1\",", "\n2", "\n\"2\",2", "\n4", "\n\"3\",4", "\n3", "\n\"4\",3")}, skipped: 1},
	{name: "concatenated", files: []string{head + upper + head + lower}, skipped: 2},
	{name: "two files", files: []string{head + upper, strings.ToUpper(head) + lower}, skipped: 2},
	{name: "header in the first", files: []string{head + upper, lower}, skipped: 1},
	{name: "header in the second", files: []string{upper, head + lower}, opts: Options{Label: "Y"}, skipped: 1},
	{name: "another order", files: []string{head + upper, "y;price;id;size;town\nyes;-3;p;4;Oslo\nno;2000;q;3;São Paulo\n"}, opts: Options{Ignore: []string{"id"}}, skipped: 2},
	{name: "ignored last column", files: []string{replace(",y\n", ",y,note\n", "\n", ",?\n")}, opts: Options{Ignore: []string{"5"}}, skipped: 1},
}

func TestHabitsReadAlike(t *testing.T) {
	want := mustRead(t, Options{}, clean)
	for _, c := range habits {
		t.Run(c.name, func(t *testing.T) {
			got := mustRead(t, c.opts, c.files...)
			expect(t, "rows", got.Rows, want.Rows)
			expect(t, "dropped and skipped", []int{got.Dropped, got.Skipped}, []int{0, c.skipped})
		})
	}
}

func TestWhichFirstRowsAreHeaders(t *testing.T) {
	const words = "red,big,no\nblue,big,yes\nred,small,yes\nblue,small,no\n"
	for text, rows := range map[string]int{
		words:                                 4,
		"colour,size,y\n" + words:             4,
		"green,tiny,yes\n" + words:            5,
		"red,no\nblue,yes\nred,no\ntan,yes\n": 4,
		"1,2,cat\n3,4,dog\n5,6,dog\n":         3,
		"0,1,cat\n3,4,dog\n5,6,dog\n":         3,
		"?,2,0\n3,4,1\n5,6,0\n":               2,
		"2019,2020,y\n3,4,1\n5,6,0\n":         2,
		",0,1\n0,0.5,1\n1,0.25,0\n":           2,
		"x y\n12:30 0\n12:30 1\n9:00 1\n":     3,
		"TRUE,1,a\nFALSE,2,b\nFALSE,3,b\n":    3,
		"flag,y\nTRUE,a\nFALSE,b\nTRUE,b\n":   3,
	} {
		t.Run(text, func(t *testing.T) {
			expect(t, "rows", len(mustRead(t, Options{}, text).Rows.Labels), rows)
		})
	}
}

func TestGradesInTheFirstRowAreData(t *testing.T) {
	const first = "5more,more,yes\n"
	grades := first + strings.Repeat("2,2,no\n3,more,no\n5more,4,yes\n4,2,yes\n", 12) + first
	for _, text := range []string{grades, "doors,persons,y\n" + grades} {
		expect(t, "rows", len(mustRead(t, Options{}, text).Rows.Labels), 50)
	}
}

func TestWarnings(t *testing.T) {
	for text, want := range map[string]string{
		"Prices\n" + clean:                       "line 1: skipped 1 title line",
		head + "m²,,€,\n" + upper + lower:        "line 2: skipped as a second line",
		clean + "#5,Oslo,1,no\n":                 "line 6: skipped as a comment",
		clean + "5,OSLO,1,no\n":                  `both "Oslo" and "OSLO"`,
		"a,y\n5%,0\n5%,1\n":                      "remove the unit",
		",a,y\n0,5,0\n1,6,1\n":                   "row index",
		"a;b;y\n0,5;1.200;0\n1,5;900;1\n":        `read "1.200" as 1200`,
		"a,b,y\n1,1,0\n1,1,1\n1,,0\n1,,0\n1,,0":  `column "b" is missing in 3 of 5`,
		"c,y\nred,a\nblue,b\nred,b\n":            "read as the header",
		"town,y\nZ\xfcrich,0\nZ\xfcrich,1\n\n\n": "Windows-1252",
	} {
		if got := mustRead(t, Options{}, text).Warnings; len(got) != 1 || !strings.Contains(got[0], want) {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
