package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// patients is a made-up table. One outcome looks like a formula, and one row lacks a value.
func patients() string {
	text, r := "age,ward,pulse,outcome\n61,east,?,home\n", rand.New(rand.NewPCG(1, 2))
	for range 400 {
		age, ward, pulse := 20+r.IntN(70), r.IntN(3), 70+15*r.NormFloat64()
		outcome := "home"
		if float64(age)+pulse+float64(10*ward)+5*r.NormFloat64() > 140 {
			outcome = "=stays"
		}
		text += fmt.Sprintf("%d,%s,%.1f,%s\n", age, []string{"east", "west", `"north, new"`}[ward], pulse, outcome)
	}
	return text
}

func TestThePythonExampleReproducesThePredictions(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil && os.Getenv("CI") == "" {
		t.Skip("there is no python3")
	}
	dir := t.TempDir()
	write(t, filepath.Join(dir, "predict.py"), read(t, "examples/predict.py"))
	write(t, filepath.Join(dir, "patients.csv"), []byte(patients()))
	for k, flags := range []string{
		"-problem softmax -scale standard", "-problem mlp:hidden=6 -label ward -scale standard",
		"-problem logistic:intercept=true,c=1,rho=0", "-problem least-squares:c=1,intercept=true -label pulse -scale max",
	} {
		out := fmt.Sprint("trained", k)
		output(t, dir, "sotto", strings.Fields("-protocol atc -n 3 -rounds 200 -step constant:a=0.3 -data patients.csv -holdout 0.2 -metrics off -out "+out+" "+flags)...)
		if got := output(t, dir, "python3", "predict.py", out, "patients.csv"); got != "80 of 80 predictions agree\n" {
			t.Errorf("%s: %s", flags, got)
		}
		if saved := string(read(t, filepath.Join(dir, out, "predictions.csv"))); k == 0 && (strings.Contains(saved, ",=") || !strings.Contains(saved, ",'=stays,'=stays,")) {
			t.Errorf("a label is not kept as text:\n%s", saved)
		}
	}
}
