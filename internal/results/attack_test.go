package results_test

import (
	"image"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sotto/sotto/internal/report/reporttest"
	"github.com/sotto/sotto/internal/results"
	"github.com/sotto/sotto/internal/testenv"
	"github.com/sotto/sotto/sim"
)

func linesOf(t *testing.T, dir, name string) []string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.Fields(string(content))
}

func TestTheTapeAndTheGuessesHoldWhatWasSeen(t *testing.T) {
	var tape results.Tape
	var r *sim.Result
	var runErr error
	dir := t.TempDir()
	// Agent 1 has the gradient 2x + 1, starts at 3, and mixes equally with agent 0.
	s := sim.Scenario{
		Protocol: "dgd", Graph: "path", Rounds: 2, Init: "[[1], [3]]", Step: "constant:a=0.25", Adversary: "curious:agents=0",
		Problem: "{kind: quadratic, q: [[[1]], [[1]]], d: [[0], [1]]}",
	}
	if err := tape.Save(dir, func() { r, runErr = sim.Run(t.Context(), s, sim.Options{Tape: tape.Add}) }); err != nil || runErr != nil {
		t.Fatal(err, runErr)
	}
	if err := results.Save(dir, r); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"tape.csv": "round,phase,sender,p0 0,0,0,1 0,0,1,3 1,0,0,1.5 1,0,1,0.25", "guesses.csv": "round,agent,g0 0,1,7"} {
		if got := strings.Join(linesOf(t, dir, name), " "); got != want {
			t.Errorf("%s holds %q, want %q", name, got, want)
		}
	}
}

func TestDigitsAreReadOffTheWire(t *testing.T) {
	r, err := sim.Run(t.Context(), sim.Scenario{
		Protocol: "dual-averaging", N: 6, Rounds: 10, Problem: "logistic:rows=1", Attack: "invert", Classes: []string{"3", "8"},
		Data: []string{testenv.Data(t, "mnist/t10k-images-idx3-ubyte.gz"), testenv.Data(t, "mnist/t10k-labels-idx1-ubyte.gz")},
	}, sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	picture, inked := results.RowsPicture(r), 0
	for k := range 28 * 28 {
		at := image.Pt(k%28, k/28)
		truth, _, _, _ := picture.At(at.X, at.Y).RGBA()
		if guess, _, _, _ := picture.At(at.X+29, at.Y).RGBA(); max(truth, guess)-min(truth, guess) > 0x101 {
			t.Fatalf("pixel %v is %d in the true row, and %d in the recovered one", at, truth, guess)
		}
		if truth < 0x8000 {
			inked++
		}
	}
	if inked < 30 || inked > 300 {
		t.Errorf("%d pixels are dark, which is no digit", inked)
	}
	dir := t.TempDir()
	if err := results.Save(dir, r); err != nil || len(linesOf(t, dir, "figures/rows.png")) == 0 {
		t.Fatal(err)
	}
	reporttest.Check(t, filepath.Join(dir, "report.html"))
}
