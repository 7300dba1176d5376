// Command figures measures the attacks, and prints their table in docs/findings.md.
//
//	go run ./internal/audit/figures [WORD]
//
// With a word, it measures only the lines whose protocol or attack contains it.
package main

import (
	"context"
	"fmt"
	"log"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/sim"
)

const draws = 10

// line is one row of the table: a scenario, as flags, and the errors to show beside the shares of the gradients.
type line struct{ protocol, attack, flags, errors string }

func lines() (all []line) {
	each := func(protocol, attack, errors string, problems ...string) {
		for _, problem := range problems {
			all = append(all, line{protocol, attack, "-problem " + problem, errors})
		}
	}
	for _, protocol := range []string{"dgd", "subgradient-push", "push-subgradient", "dual-averaging", "gradient-tracking", "extra", "push-diging", "async-hetero", "pushsum-hetero", "state-decomposition"} {
		each(protocol, "subtract", "", "logistic")
	}
	three := []string{"quadratic", "logistic", "least-absolute"}
	each("async-hetero", "count", "c", append(three, "logistic:dim=100")...)
	each("async-hetero:redraw=true", "count", "", "logistic")
	each("pushsum-hetero", "decode", "sigma", append(three, "logistic:dim=100")...)
	each("state-decomposition", "balance:fit=false", "", three[1:]...)
	each("state-decomposition", "balance", "coupling", append(three, "logistic:dim=100")...)
	each("state-decomposition:redraw=true", "balance:fit=false", "mean", "logistic")
	each("state-decomposition:redraw=true", "balance", "mean", "logistic")
	const probed, penalties = "-graph complete -weights random -n ", ":eta=0.6..1,eta-growth=1.01..1.05"
	const oneRow = "-problem logistic:rows=1,dim=50 "
	return append(all, []line{
		{"async-hetero", "count", "-problem logistic -graph er:keep=0.5", "c"},
		{"pushsum-hetero", "decode", "-problem logistic -sigma periodic:period=2", "sigma"},
		{"pushsum-hetero", "decode", "-problem sparse-signal", "sigma"},
		{"state-decomposition", "balance", "-problem sparse-signal", "mean"},
		{"consensus", "probe:signal=lou", probed + "6", "weights"},
		{"dgd", "probe:signal=lou", probed + "6 -rounds 110000 -problem quadratic:dim=1", "weights"},
		{"dgd", "probe:signal=lou", probed + "10 -rounds 110000 -problem quadratic:dim=1", "weights"},
		{"dgd", "probe", probed + "10", "weights"},
		{"dgd", "probe", probed + "10 -problem logistic", "weights"},
		{"dgd", "probe", probed + "20 -problem logistic", "weights"},
		{"dgd", "probe", "-graph complete -weights metropolis -n 10 -problem logistic", "weights"},
		{"admm", "kkt:row=true", "-n 5 -rounds 100", "row"},
		{"madmm" + penalties, "kkt:eta=known", "-n 5 -rounds 100", ""},
		{"madmm" + penalties, "kkt", "-n 5 -rounds 100", "eta"},
		{"madmm" + penalties, "kkt:row=true", "-n 5 -rounds 100", "eta row"},
		{"admm-dvp", "kkt:row=true", "-n 5 -rounds 100", "row"},
		{"admm-pvp", "kkt:row=true", "-n 5 -rounds 100", "row"},
		{"admm-pp" + penalties, "kkt:eta=known,row=true", "-n 5 -rounds 100", "row"},
		{"admm-pp" + penalties, "kkt:row=true", "-n 5 -rounds 100", "row"},
		{"lyapunov", "marginal", "-n 6", ""},
		{"dual-averaging", "invert", "-problem logistic:rows=1,dim=100", "row"},
		{"state-decomposition", "invert:on=subtract,round=0", "-problem logistic:rows=1,dim=100", "row"},
		{"state-decomposition", "invert:on=subtract", "-problem logistic:rows=1,dim=100", "row"},
		{"state-decomposition", "invert", "-problem logistic:rows=1,dim=100", "row"},
		{"dual-averaging", "invert", "-problem logistic:rows=1,dim=100 -dp gaussian:epsilon=1", "row"},
		{"gradient-tracking", "subtract", "-problem logistic -mask zero-sum", "difference"},
		{"gradient-tracking", "invert", oneRow + "-mask zero-sum", "row"},
		{"dgd", "invert", oneRow + "-dp gaussian:clip=1,sigma=1e-4", "row"},
		{"dgd", "invert", oneRow + "-dp gaussian:clip=1,sigma=0.3", "row"},
		{"async-hetero", "invert", oneRow + "-constraint ball:radius=0.5", "row"},
		{"dgd", "invert", oneRow + "-constraint box:lo=-0.1,hi=0.1", "row"},
	}...)
}

func main() {
	fmt.Println("| protocol | attack | other flags | `counted` | `leaked` | other scores and errors |\n| --- | --- | --- | --- | --- | --- |")
	for _, l := range lines() {
		if !strings.Contains(l.protocol+" "+l.attack, strings.Join(os.Args[1:], " ")) {
			continue
		}
		scores, err := l.measure()
		if err != nil {
			log.Fatalf("%v: %v", l, err)
		}
		fmt.Printf("| `%s` | `%s` | `%s` | %s |\n", l.protocol, l.attack, l.flags, l.cells(scores))
	}
}

func (l line) measure() ([]*metrics.Score, error) {
	s := sim.Scenario{Protocol: l.protocol, Attack: l.attack, N: 20, Rounds: 1000}
	for flag := range slices.Chunk(strings.Fields(l.flags), 2) {
		if err := s.Set(flag[0][1:], flag[1]); err != nil {
			return nil, err
		}
	}
	scores := make([]*metrics.Score, draws)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for k := range scores {
		drawn := s
		drawn.Seed = new(k + 1)
		group.Go(func() error {
			r, err := sim.Run(context.Background(), drawn, sim.Options{Lanes: 1, Every: s.Rounds})
			if err == nil && r.Attack == nil {
				err = fmt.Errorf("no score: %v", r.Warnings)
			} else if err == nil {
				scores[k] = r.Attack
			}
			return err
		})
	}
	return scores, group.Wait()
}

// cells gives the least and the most over the draws.
func (l line) cells(scores []*metrics.Score) string {
	var counted, leaked, recognised []float64
	errors := map[string][]float64{}
	for _, score := range scores {
		if score.Leaked != nil {
			counted, leaked = append(counted, 100**score.Counted), append(leaked, 100**score.Leaked)
		}
		if score.RowsRecognised != nil {
			recognised = append(recognised, 100**score.RowsRecognised)
		}
		for name := range strings.FieldsSeq(l.errors) {
			if e, ok := score.Errors[name]; ok {
				errors[name] = append(errors[name], e)
			}
		}
	}
	var others []string
	if recognised != nil {
		others = append(others, "recognised "+span("%.0f%%", recognised))
	}
	for _, name := range slices.Sorted(maps.Keys(errors)) {
		others = append(others, name+" "+span("%.2g", errors[name]))
	}
	return span("%.1f%%", counted) + " | " + span("%.1f%%", leaked) + " | " + strings.Join(others, "; ")
}

func span(format string, values []float64) string {
	if values == nil {
		return ""
	}
	return strings.Join(slices.Compact([]string{fmt.Sprintf(format, slices.Min(values)), fmt.Sprintf(format, slices.Max(values))}), " to ")
}
