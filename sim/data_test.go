package sim_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/sim"
)

// inFolderWith moves the test to a new folder with some files, given as name and text in turn.
func inFolderWith(t *testing.T, files ...string) {
	t.Chdir(t.TempDir())
	for file := range slices.Chunk(files, 2) {
		if err := os.WriteFile(file[0], []byte(file[1]), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

// plants has three kinds, which the height tells apart, at two sites.
func plants() string {
	text := "height,site,soil,kind\n"
	for r := range 30 {
		text += fmt.Sprintf("%d,%d,%s,%s\n", 10*(r%3)+r%4, 10-r%2, []string{"clay", "sand"}[r/15], []string{"moss", "fern", "oak"}[r%3])
	}
	return text
}

// line has y = 3a + 5, with a from 2 to 8: its mean is 5 and its deviation √5.
const line = "a,y\n2,11\n4,17\n6,23\n8,29\n"

func TestEachScaleGivesTheLineInItsOwnUnits(t *testing.T) {
	inFolderWith(t, "line.csv", line, "far.csv", "y,a\n0,9000\n")
	for scale, want := range map[string][]float64{"none": {3, 5}, "max": {24, 5}, "max:by=10": {30, 5}, "standard": {3 * math.Sqrt(5), 20}} {
		r := run(t, "protocol=dgd n=2 rounds=1 data=line.csv test=far.csv problem=least-squares:rho=0,intercept=true scale="+scale)
		if !floats.EqualApprox(r.Optimum.Point, want, 1e-6) || len(r.Warnings) > 0 || r.Data.Rows != 4 || r.Data.Test != 1 {
			t.Errorf("%s: got %v with %+v and %q, want %v", scale, r.Optimum.Point, r.Data, r.Warnings, want)
		}
	}
	for keys, want := range map[string]bool{"": true, "scale=unit-rows": false} {
		if r := run(t, "protocol=dgd n=2 rounds=1 data=line.csv problem=least-squares:intercept=true "+keys); warns(r, "-scale max") != want {
			t.Errorf("%q: the warnings are %q", keys, r.Warnings)
		}
	}
}

func TestHeldOutRowsChangeNothingThatIsTrained(t *testing.T) {
	const keys = "protocol=dgd n=2 rounds=5 data=rows.csv holdout=0.1 scale="
	rows := strings.Split(plants(), "\n")
	for _, scale := range []string{"unit-rows", "max", "standard"} {
		inFolderWith(t, "rows.csv", plants())
		before, unchanged := run(t, keys+scale), 0
		for r := 1; r <= 30; r++ {
			odd := slices.Clone(rows)
			odd[r] = "9000,9,peat," + strings.Split(rows[r], ",")[3]
			inFolderWith(t, "rows.csv", strings.Join(odd, "\n"))
			if after := run(t, keys+scale); slices.Equal(after.Estimates[0], before.Estimates[0]) {
				unchanged++
			}
		}
		if unchanged != before.Data.Holdout || unchanged != 3 {
			t.Errorf("%s: an outlier in any of %d rows changes nothing, and %d are held out", scale, unchanged, before.Data.Holdout)
		}
	}
}

func TestThreeClassesAreSoftmaxAndAColumnGivesTheAgents(t *testing.T) {
	inFolderWith(t, "rows.csv", plants(), "test.csv", "soil,height,kind\nclay,1,MOSS\npeat,22,oak\nsand,?,fern\nsand,23,oak\n")
	r := run(t, "protocol=dgd rounds=500 step=constant:a=1 data=rows.csv test=test.csv partition=column:name=site")
	d := r.Data
	if !strings.HasPrefix(r.Scenario.Problem, "softmax") || r.Scenario.Scale != "max" || r.Agents != 2 || r.Dim != 3*4 ||
		fmt.Sprint(d.Classes, d.Owners, d.Test, d.TestDropped) != "[fern moss oak] [9 10] 3 1" {
		t.Errorf("got %+v of\n%v", d, r.Scenario)
	}
	if r.Metrics[metrics.Accuracy] != 1 || !warns(r, `no training row has "peat"`) {
		t.Errorf("got %v and %q", r.Metrics, r.Warnings)
	}
	if again, err := sim.Run(t.Context(), r.Scenario, sim.Options{}); err != nil || !slices.Equal(again.Estimates[1], r.Estimates[1]) {
		t.Errorf("the saved scenario does not replay: %v", err)
	}
}

func TestEpsilonWarnsOfExactlyWhatWasTakenFromTheData(t *testing.T) {
	inFolderWith(t, "rows.csv", plants())
	for keys, want := range map[string][2]bool{
		"": {true, true}, "scale=none": {false, true}, "ignore=soil": {true, false}, "ignore=soil scale=standard": {true, false},
		"ignore=soil scale=max:by=30/10": {}, "ignore=soil scale=unit-rows:by=30": {}, "ignore=soil scale=none": {},
	} {
		r := run(t, "protocol=dgd n=2 rounds=2 data=rows.csv dp=gaussian "+keys)
		if got := [2]bool{warns(r, "does not cover the scaling"), warns(r, "does not cover the categories")}; got != want {
			t.Errorf("%q: the warnings are %q", keys, r.Warnings)
		}
	}
}

func TestBadDataNamesItsFix(t *testing.T) {
	inFolderWith(t, "rows.csv", plants(), "line.csv", line, "lone.csv", "a,site,y\n1,x,0\n2,y,1\n3,z,0\n", "rows.svm", "1 1:2\n-1 2:3\n",
		"fewer.csv", "height,site,kind\n1,9,oak\n", "more.csv", "height,site,soil,age,kind\n1,9,clay,3,oak\n", "measured.csv", "a,y\n1,0.5\n2,0.7\n3,0.9\n",
		"label.csv", "height,site,soil,kind\n1,9,clay,oak\n2,9,clay,elm\n", "word.csv", "height,site,soil,kind\n1,9,clay,oak\ntall,9,clay,oak\n")
	for keys, words := range map[string]string{
		"data=rows.csv test=fewer.csv":                              `test: fewer.csv, line 1: has no column "soil"`,
		"data=rows.csv test=more.csv":                               `has a column "age"`,
		"data=rows.csv test=label.csv":                              `line 3: no training row has the label "elm"`,
		"data=rows.csv test=word.csv":                               "holds numbers in the training rows",
		"data=rows.csv test=rows.svm":                               "one format",
		"data=rows.csv test=rows.csv holdout=0.2":                   "leave one out",
		"problem=logistic test=rows.csv":                            "give it with -data",
		"data=rows.csv problem=least-squares":                       `"moss" is not a finite number`,
		"data=rows.csv problem=logistic":                            "-problem softmax",
		"data=measured.csv":                                         "-problem least-squares",
		"data=rows.csv scale=max:by=0":                              "above 0",
		"data=rows.csv scale=max:by=1/2/3":                          "2 columns of numbers",
		"data=rows.csv partition=column":                            "column:name=site",
		"data=rows.csv partition=column:name=farm":                  "names no column",
		"data=rows.csv partition=column:name=site n=3":              "the partition's column gives 2",
		"data=rows.svm partition=column:name=1":                     "another -partition",
		"data=rows.csv partition=shards:count=4 n=10":               "a count from 1 to 3",
		"data=lone.csv partition=column:name=site holdout=0.3":      "owns no row to train on",
		"data=rows.csv classes=oak,fern scale=max protocol=admm-pp": "-scale unit-rows",
	} {
		_, err := sim.Prepare(t.Context(), scenario(t, "protocol=dgd "+keys), sim.Options{})
		if !errors.Is(err, sim.ErrInput) || !strings.Contains(err.Error(), words) {
			t.Errorf("%s: got %v, want %q", keys, err, words)
		}
	}
}

func TestTestRowsOfLIBSVMKeepTheTrainingColumns(t *testing.T) {
	inFolderWith(t, "rows.svm", "1 1:2\n-1 2:3\n", "test.svm", "1 0:7 1:1 9:5\n-1 2:1\n")
	r := run(t, "protocol=dgd n=2 rounds=50 data=rows.svm test=test.svm")
	if r.Dim != 2 || r.Metrics[metrics.Accuracy] != 1 || !warns(r, "index 0 is outside") {
		t.Errorf("got %+v", r.Summary)
	}
}

func TestSitesGoToTheNodesOfTheirNames(t *testing.T) {
	inFolderWith(t, "rows.csv", "a,site,y\n1,east,1\n1,hub,2\n1,west,4\n", "dealt.csv", "a,y\n1,2\n1,4\n1,1\n",
		"star.txt", "hub west\nhub east\n", "capitals.txt", "Hub West\nHub East\n", "apart.txt", "x y\nhub west\nhub east\n",
		"weights.csv", ",hub,west,east\nhub,.5,.25,.25\nwest,.25,.75,0\neast,.25,0,.75\n", "other.txt", "hub west\nhub north\n")
	const keys = "protocol=dgd rounds=5 problem=least-squares scale=none "
	const bySite = keys + "data=rows.csv partition=column:name=site "
	for _, network := range []string{"graph=star.txt", "graph=capitals.txt", "graph=file:path=apart.txt,largest=true", "weights=weights.csv"} {
		r, want := run(t, bySite+network), run(t, keys+"data=dealt.csv partition=blocks "+network)
		if !slices.Equal(r.Data.Owners, []string{"hub", "west", "east"}) || !sameBits(r, want) || warns(r, "sorted order") {
			t.Errorf("%s: got %q with %q, and the same bits: %v", network, r.Data.Owners, r.Warnings, sameBits(r, want))
		}
	}
	if r := run(t, bySite+"graph=other.txt"); !warns(r, `"hub" holds "east", "west" holds "hub", "north" holds "west"`) {
		t.Errorf("other names warned %q", r.Warnings)
	}
}

func TestRowsOfWeightsGoToTheNodesOfTheirNames(t *testing.T) {
	const inOrder = ".5,.2,.3\n.1,.8,.1\n.4,0,.6\n" // of b, c, a; not symmetric, so a transpose would show
	inFolderWith(t, "words.txt", "b c\nc a\na b\n", "numbers.txt", "1 2\n2 3\n3 1\n", "plain.csv", inOrder,
		"words.csv", ",a,b,c\na,.6,.4,0\nb,.3,.5,.2\nc,.1,.1,.8\n", "numbers.csv", ",3,1,2\n3,.6,.4,0\n1,.3,.5,.2\n2,.1,.1,.8\n",
		"faulty.csv", ",a,b,c\na,.9,.4,0\nb,.3,.5,.2\nc,.1,.1,.8\n", "rows.csv", "a,site,y\n1,1,1\n1,2,2\n1,3,4\n")
	const keys = "protocol=dgd rounds=5 "
	want := run(t, keys+"weights=plain.csv")
	for _, files := range []string{"graph=words.txt weights=words.csv", "graph=numbers.txt weights=numbers.csv", "graph=numbers.txt weights=plain.csv"} {
		if r := run(t, keys+files); !sameBits(r, want) || warns(r, "in order") {
			t.Errorf("%s: warned %q, and the same bits: %v", files, r.Warnings, sameBits(r, want))
		}
	}
	for files, pairs := range map[string]string{
		"graph=words.txt weights=plain.csv": `"b" takes row "0"`, "graph=numbers.txt weights=words.csv": `"1" takes row "a"`,
	} {
		if r := run(t, keys+files); !warns(r, pairs) {
			t.Errorf("%s: warned %q", files, r.Warnings)
		}
	}
	if r := run(t, keys+"weights=numbers.csv data=rows.csv problem=least-squares partition=column:name=site"); !slices.Equal(r.Data.Owners, []string{"3", "1", "2"}) {
		t.Errorf("the rows 3, 1 and 2 hold the sites %q", r.Data.Owners)
	}
	_, err := sim.Prepare(t.Context(), scenario(t, keys+"graph=words.txt weights=faulty.csv"), sim.Options{})
	if err == nil || !strings.Contains(err.Error(), "row 1 of faulty.csv") {
		t.Errorf("the file's first row is at fault, but got %v", err)
	}
}
