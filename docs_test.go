package main

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/sotto/sotto/internal/testenv"
	"github.com/sotto/sotto/sim"
)

var update = flag.Bool("update", false, "rewrite docs/reference.md and the README's picture")

func pages(t *testing.T) []string {
	paths, err := filepath.Glob("docs/*.md")
	check(t, err)
	return append(paths, "README.md")
}

// blocks returns the fenced blocks of one language in a page.
func blocks(t *testing.T, page, language string) (all []string) {
	for _, match := range regexp.MustCompile("(?ms)^```"+language+"\n(.*?)^```").FindAllStringSubmatch(string(read(t, page)), -1) {
		all = append(all, match[1])
	}
	return all
}

func output(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), program, args...)
	command.Dir = dir
	text, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", command, err, text)
	}
	return string(text)
}

// realFiles maps the names that the docs use to the real data that stands in for them.
var realFiles = map[string]string{
	"adult.data": "adult/adult.data", "adult.test": "adult/adult.test", "email.txt": "graphs/email-Eu-core.txt",
	"images.gz": "mnist/t10k-images-idx3-ubyte.gz", "labels.gz": "mnist/t10k-labels-idx1-ubyte.gz",
	"t10k-images-idx3-ubyte.gz": "mnist/t10k-images-idx3-ubyte.gz", "t10k-labels-idx1-ubyte.gz": "mnist/t10k-labels-idx1-ubyte.gz",
	"train-images-idx3-ubyte.gz": "mnist/train17-images-idx3-ubyte.gz", "train-labels-idx1-ubyte.gz": "mnist/train17-labels-idx1-ubyte.gz",
}

// scriptOf turns the shell commands of a page into a test script.
func scriptOf(t *testing.T, page string) string {
	var lines []string
	for line := range strings.Lines(strings.ReplaceAll(strings.Join(blocks(t, page, "sh"), ""), "\\\n", "")) {
		line, _, _ = strings.Cut(strings.Replace(line, "go run . ", "sotto ", 1), " #")
		line = strings.Join(strings.Fields(line), " ")
		switch {
		case !strings.HasPrefix(line, "sotto ") || slices.Contains(lines, line):
		case strings.Contains(line, "-live") || strings.Contains(line, "-nats"):
			lines = append(lines, line+" -h") // these wait for ever, or for a server: their own tests run them
		default:
			lines = append(lines, line)
		}
	}
	script := strings.Join(lines, "\n") + "\n-- wine.csv --\n" + wine() + "-- patients.csv --\n" + patients()
	for _, text := range blocks(t, page, "yaml") { // one that begins with its name is a file
		if name := regexp.MustCompile(`^# (\S+\.yaml)\n`).FindStringSubmatch(text); name != nil {
			script += "-- " + name[1] + " --\n" + text
		}
	}
	return script
}

func wine() string {
	text := "id,acidity,quality,sugar\n"
	for k := range 200 {
		text += fmt.Sprintf("w%d,%d,%d,%d\n", k, k%7, k%7+k%3, k%3)
	}
	return text
}

// Every sotto command in the README and the docs runs as written. That takes
// some minutes, so all pages but the tutorial wait for SOTTO_LONG.
func TestTheCommandsInTheDocs(t *testing.T) {
	testenv.SkipUnderRace(t)
	for _, page := range pages(t) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			if filepath.Base(page) != "tutorial.md" {
				testenv.Long(t)
			}
			script, path := scriptOf(t, page), filepath.Join(t.TempDir(), "commands.txtar")
			files := map[string]string{}
			for name, source := range realFiles {
				if strings.Contains(script, " "+name) || strings.Contains(script, "="+name) {
					files[name] = testenv.Data(t, source)
				}
			}
			write(t, path, []byte(script))
			testscript.Run(t, testscript.Params{Files: []string{path}, Setup: func(env *testscript.Env) error {
				for name, source := range files {
					write(t, filepath.Join(env.WorkDir, name), read(t, source))
				}
				return os.CopyFS(filepath.Join(env.WorkDir, "examples"), os.DirFS("examples"))
			}})
		})
	}
}

// The README opens with a protocol, its audit, some columns of what that prints, and one of its figures.
func TestTheCommandsInTheDocsGiveWhatTheREADMEShows(t *testing.T) {
	testenv.SkipUnderRace(t)
	t.Parallel()
	const page, protocol, picture = "README.md", "examples/pairwise.yaml", "docs/epsilon.svg"
	if blocks(t, page, "yaml")[0] != string(read(t, protocol)) {
		t.Errorf("the README's protocol is not that of %s", protocol)
	}
	dir := t.TempDir()
	check(t, os.CopyFS(filepath.Join(dir, "examples"), os.DirFS("examples")))
	printed := output(t, dir, "sotto", strings.Fields(strings.TrimPrefix(blocks(t, page, "sh")[1], "go run . "))...)
	for line := range strings.Lines(blocks(t, page, "text")[0]) {
		cells := regexp.MustCompile(`  +`).ReplaceAllString(regexp.QuoteMeta(strings.TrimSpace(line)), `  (.*  )?`)
		if !regexp.MustCompile(`(?m)  `+cells+`$`).MatchString(printed) && cells != "" {
			t.Errorf("no line has the cells %q in:\n%s", line, printed)
		}
	}
	figure := regexp.MustCompile(`audit/figures/\S+\.svg`).Find(read(t, page))
	drawn := read(t, filepath.Join(dir, string(figure)))
	if *update {
		write(t, picture, drawn)
	}
	texts := regexp.MustCompile(`>[^<]+</text>`) // the layout may differ between processors
	if !slices.Equal(texts.FindAllString(string(drawn), -1), texts.FindAllString(string(read(t, picture)), -1)) {
		t.Errorf("%s is out of date: run go test . -run README -update", picture)
	}
}

func TestTheScenarioInTheDocsIsSound(t *testing.T) {
	scenario, err := sim.Parse([]byte(blocks(t, "docs/running.md", "yaml")[0]))
	check(t, err)
	plan, err := sim.Prepare(t.Context(), scenario, sim.Options{})
	check(t, err)
	if warnings := plan.SoFar().Warnings; len(warnings) > 0 {
		t.Error(warnings)
	}
}

func TestTheEquationsInTheDocsAreUnderstoodAsShown(t *testing.T) {
	const page = "docs/equations.md"
	dir := t.TempDir()
	for k, text := range blocks(t, page, "yaml") {
		write(t, filepath.Join(dir, "tracking.yaml"), []byte(text))
		if got := output(t, dir, "sotto", "show", "tracking.yaml"); k == 0 && got != blocks(t, page, "text")[1] {
			t.Errorf("sotto show prints:\n%s", got)
		}
	}
}

// anchors returns the names by which links reach a page's headings.
func anchors(t *testing.T, page string) (all []string) {
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(string(read(t, page)), -1) {
		words := regexp.MustCompile(`[^\pL\pN _-]`).ReplaceAllString(strings.ToLower(heading[1]), "")
		all = append(all, strings.ReplaceAll(words, " ", "-"))
	}
	return all
}

func TestLinksInTheDocsLeadSomewhere(t *testing.T) {
	readme := string(read(t, "README.md"))
	for _, page := range pages(t) {
		for _, link := range regexp.MustCompile(`\]\(([^):# ]*)(?:#([^)]+))?\)`).FindAllStringSubmatch(string(read(t, page)), -1) {
			target, heading := filepath.Join(filepath.Dir(page), cmp.Or(link[1], filepath.Base(page))), link[2]
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if heading != "" && !slices.Contains(anchors(t, target), heading) {
				t.Errorf("%s: %s has no heading #%s", page, target, heading)
			}
		}
		if page != "README.md" && !strings.Contains(readme, "("+filepath.ToSlash(page)+")") {
			t.Errorf("the README does not list %s", page)
		}
	}
}

func TestTheReferenceIsWhatTheBinaryPrints(t *testing.T) {
	want := "# Reference\n\nThis page is the binary's own output. A test keeps it so: `go test . -run Reference -update` rewrites it.\n"
	for _, args := range []string{"list", "-h", "audit -h", "sweep -h", "worker -h", "reproduce -h", "dashboard -h", "show -h"} {
		text := output(t, "", "sotto", strings.Fields(args)...)
		if args != "-h" { // the keys are the same for every command
			text = regexp.MustCompile(`(?s)Scenario keys.*?\n\n`).ReplaceAllString(text, "")
		}
		want += fmt.Sprintf("\n## `sotto %s`\n\n```text\n%s```\n", args, text)
	}
	if *update {
		write(t, "docs/reference.md", []byte(want))
	}
	if string(read(t, "docs/reference.md")) != want {
		t.Error("docs/reference.md is out of date: run go test . -run Reference -update")
	}
}
