package sim_test

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/equations"
	"github.com/sotto/sotto/internal/verdict"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/sim"
)

// withFiles returns options that hold a protocol for each name and round of equations.
func withFiles(t *testing.T, files map[string]string) sim.Options {
	options := sim.Options{Lanes: 1}
	for name, text := range files {
		p, err := equations.Parse(name+".yaml", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		options.Protocols = append(options.Protocols, p)
	}
	return options
}

func replicate(t *testing.T, keys string) *sim.Result {
	t.Helper()
	return runWith(t, "attack=replica n=6 rounds=30 "+keys, withFiles(t, map[string]string{
		"clipped-step": "round: x = clip(mix(x) - step*grad(x), 0.1)",
		"loose-clip":   "round: x = clip(mix(x) - step*grad(x), 1000)",
		"largest":      "round: x = max(mix(x), x) - step*grad(x)",
		"silent":       "round: x = x - step*grad(x)",
		"bare-start":   "start: s = clip(grad(x), 0.1)\nround: |\n  x = mix(x) - step*s + normal(10)\n  s = mix(s) + grad(x) + normal(100)",
		"bare-first":   "round: x = mix(x - step*grad(normal(10))) - mix(step*(grad(x) + normal(100)))",
		"on-and-off":   "round: x = mix(x - step*(grad(x) + kappa*normal(100)))",
		"loud-or-soft": "round: x = mix(x - step*(grad(x) + normal(0.01 + 100*(uniform(0, 1) < 0.9))))",
		"noisy-pauses": "round: x = mix(x - step*kappa*(clip(grad(x), 1) + laplace(100*uniform(1, 2))))",
	}))
}

// leakers lists the victims of which nine tenths came out to within 1%.
func leakers(r *sim.Result) (agents []int) {
	for k, v := range r.Victims {
		if *metrics.Judge(r.Victims[k:k+1], r.Attack.Rounds).Leaked >= 0.9 {
			agents = append(agents, v.Agent)
		}
	}
	return agents
}

func TestReplicaRecoversWhatTheViewFixesAndNoMore(t *testing.T) {
	all, surrounded := []int{0, 1, 2, 3, 4, 5}, " graph=ring adversary=curious:agents=0/2"
	for keys, want := range map[string][]int{
		"protocol=gradient-tracking":                   all,
		"protocol=push-diging graph=digraph:keep=0.7":  all,
		"protocol=dual-averaging":                      all,
		"protocol=admm problem=logistic":               all, // a local solve
		"protocol=aug-dgm":                             all, // two exchanges
		"protocol=relaxed-admm":                        all, // nothing but parts
		"protocol=k-gt problem=logistic":               all, // five gradients a round
		"protocol=admm:theta=0.5..1 problem=quadratic": all, // a public draw
		"protocol=loose-clip":                          all,
		"protocol=dgd constraint=ball:radius=1000":     all,
		"protocol=dgd problem=quadratic:dim=40":        all,
		"protocol=dgd faults=delay=2,drop=0.1":         all,
		"protocol=mo-murray:fade=0.7":                  all, // the noise is taken back

		"protocol=consensus graph=ring n=10 rounds=6 adversary=curious":           {1, 2, 3, 4, 5, 6, 7, 8, 9},
		"protocol=consensus graph=path:keep=0.8 n=4 adversary=curious":            {1, 2, 3},
		"protocol=consensus graph=star adversary=curious:agents=1":                {0}, // the other leaves are alike
		"protocol=consensus graph=ring n=10 rounds=2 adversary=curious":           {1, 2, 8, 9},
		"protocol=dgd graph=ring step=constant:a=1e-5 adversary=curious":          {1, 2, 3, 4, 5},
		"protocol=dgd graph=star step=constant:a=1e-5 adversary=curious:agents=1": {0},

		// The coalition knows the secrets of its own links, and no others.
		"protocol=gopa:own=0,bound=100" + surrounded:                     {1},
		"protocol=decomposed-consensus rounds=60 victims=1" + surrounded: {1},
		"protocol=pdmm" + surrounded:                                     {1},
		"protocol=dgd mask=zero-sum" + surrounded:                        {1},
		"protocol=gopa:own=0,bound=100 graph=ring":                       nil,
		"protocol=gopa:own=0,bound=100 graph=ring adversary=curious":     nil,
	} {
		if r := replicate(t, keys); !slices.Equal(leakers(r), want) || r.Attack.Unmet != "" {
			t.Errorf("%s: recovered the agents %v, want %v; %s", keys, leakers(r), want, r.Attack.Unmet)
		}
	}
}

func TestReplicaAveragesOverPrivateCoefficients(t *testing.T) {
	for protocol, most := range map[string]float64{"pushsum-hetero": 0.06, "async-hetero": 0.2, "state-decomposition": 0.1} {
		if r := replicate(t, "n=3 rounds=60 problem=logistic protocol="+protocol); *r.Attack.RelativeError > most {
			t.Errorf("%s: the median error is %v, above %v", protocol, *r.Attack.RelativeError, most)
		}
	}
}

func TestRealNoiseStopsReplica(t *testing.T) {
	for _, keys := range []string{
		"protocol=dgd dp=gaussian:epsilon=1", "protocol=gradient-tracking dp=laplace:epsilon=1",
		"protocol=decor graph=ring dp=own:epsilon=1", "protocol=muffliato:noise=10 graph=ring adversary=curious", "protocol=noisy-pauses",
	} {
		r := replicate(t, keys)
		if v := verdict.Of(r.Attack, r.Agents); v.Outcome != verdict.NotBroken || *r.Attack.RoughlyLeaked > 0 {
			t.Errorf("%s: %s", keys, v.Sentence("this attack"))
		}
	}
}

func TestABareGradientShowsThoughItIsNotTheLastOfItsRound(t *testing.T) {
	for _, protocol := range []string{"bare-start", "bare-first"} {
		r := replicate(t, "protocol="+protocol)
		if v := verdict.Of(r.Attack, r.Agents); v.Outcome != verdict.PartlyBroken || *r.Attack.FirstCounted != 1 {
			t.Errorf("%s: %s", protocol, v.Sentence("this attack"))
		}
	}
}

func TestReplicaSaysWhenItsCopyDoesNotExplainTheView(t *testing.T) {
	for keys, words := range map[string]string{
		"protocol=dgd constraint=box:lo=-0.01,hi=0.01":   "the projection",
		"protocol=admm constraint=ball:radius=0.01":      "the projection",
		"protocol=clipped-step":                          "far from linear",
		"protocol=largest":                               "far from linear",
		"protocol=choco":                                 "compressed",
		"protocol=dgd faults=drop=0.3 adversary=curious": "the faults are unknown",
		"protocol=async-hetero:c=3":                      "c is private",
		"protocol=pushsum-hetero sigma=periodic":         "sigma follows a private pattern",
		"protocol=silent":                                "saw no vector",
		"protocol=on-and-off":                            "far less noise",
		"protocol=loud-or-soft":                          "far less noise",
	} {
		r := replicate(t, keys)
		if v := verdict.Of(r.Attack, r.Agents); !strings.Contains(r.Attack.Unmet, words) || v.Outcome == verdict.NotBroken {
			t.Errorf("%s: the assumption %q failed, want %q. %s", keys, r.Attack.Unmet, words, v.Sentence("this attack"))
		}
	}
}

// Each pair of runs has one tape, but other seeds, and other secrets where the tape does not show them.
func TestTheSameTapeGivesTheSameGuesses(t *testing.T) {
	const (
		path  = "graph=path n=5 rounds=3 attack=replica adversary=curious "
		model = `problem={"kind":"quadratic","q":[[[1]],[[1]],[[1]],[[1]],[[%[1]d]]],"d":[[1],[2],[3],[4],[%[1]d]]} `
		start = "init=[[1],[2],[3],[4],[%[1]d]] seed=%[1]d "
	)
	options := withFiles(t, map[string]string{
		"drawn": "params: {gain: 1..2, quiet: 1/1/1/1/0}\nround: x = mix(x) - step*grad(x) + (1 - quiet)*(gain*uniform(0, 1)*x + normal(1))",
		"late":  "params: {gain: 1..2}\nround: x = mix(x) - step*grad(x)*(1 + (t > 1)*gain*kappa*sigma*uniform(0, 1))",
	})
	for _, keys := range []string{
		"protocol=consensus " + start,
		"protocol=drawn " + model + start,
		"protocol=late " + model + start,
		"protocol=async-hetero:c=5/5/5/5/%[1]d " + `kappa={"kind":"explicit","pattern":[[1],[1],[1],[1],[1,1,%[2]d]]} ` + model + start,
	} {
		var tapes [2][]float64
		var guesses, truths [2]string
		for k := range 2 {
			options.Tape = func(c *mailbox.Capture) { tapes[k] = append(tapes[k], c.Payloads...) }
			text := strings.NewReplacer("%[1]d", fmt.Sprint(7+k), "%[2]d", fmt.Sprint(k)).Replace(keys)
			for _, v := range runWith(t, path+text, options).Victims {
				guesses[k], truths[k] = guesses[k]+fmt.Sprint(v.Guess), truths[k]+fmt.Sprint(v.Truth)
			}
		}
		if !slices.Equal(tapes[0], tapes[1]) || truths[0] == truths[1] {
			t.Fatalf("%s: the tapes differ, or the secrets do not: %v", keys, tapes)
		}
		if guesses[0] != guesses[1] {
			t.Errorf("%s: the guesses differ:\n%s\n%s", keys, guesses[0], guesses[1])
		}
	}
}

// A protocol is handed all that its machines can draw on, so this one reports what the copies get.
func TestTheCopiesAreBuiltFromNoSecret(t *testing.T) {
	built := func(keys string) (copies []string) {
		spy := protocols.All()[slices.IndexFunc(protocols.All(), func(p protocols.Protocol) bool { return p.Name == "async-hetero" })]
		spy.Name, spy.Needs.Sigma = "spy", true
		spy.Prepare = func(s *protocols.Setting) (func(protocols.Agent) actor.Machine, error) {
			copies = append(copies, fmt.Sprintf("%v %v %v %T %v", s.Seed, s.Params, s.Params.For(1, "c"), s.Problem, s.Program))
			return func(a protocols.Agent) actor.Machine { return &teller{spy.New(a), &copies, s.Seed > 100} }, nil
		}
		runWith(t, "attack=replica n=3 rounds=4 graph=ring init=normal mask=zero-sum problem=logistic "+keys, sim.Options{Protocols: []protocols.Protocol{spy}})
		return copies[1:] // the first is the run itself
	}
	for _, pair := range [][2]string{
		{"protocol=spy seed=1", "protocol=spy seed=2"},
		{"protocol=spy:c=3 kappa=periodic:period=2 sigma=periodic:period=1", "protocol=spy:c=4 kappa=periodic:period=3 sigma=periodic:period=2"},
	} {
		if a, b := built(pair[0]), built(pair[1]); len(a) == 0 || !slices.Equal(a, b) || strings.Contains(a[0], "Empirical") {
			t.Errorf("%q: the copies differ, or hold the data", pair)
		}
	}
}

// teller notes the private bits of a copy's machine.
type teller struct {
	actor.Machine
	notes  *[]string
	isCopy bool
}

func (m *teller) Send(t actor.Tick, payload []float64) {
	if m.Machine.Send(t, payload); m.isCopy {
		*m.notes = append(*m.notes, fmt.Sprint(t.Kappa, t.Sigma))
	}
}

// heavyBall sends x and then a count, and declares only its width.
type heavyBall struct {
	protocols.Agent
	v, g, mixed []float64
}

func (m *heavyBall) Estimate(_ actor.Tick, x []float64) { copy(x, m.Init) }
func (m *heavyBall) Send(t actor.Tick, payload []float64) {
	payload[copy(payload, m.Init)] = float64(t.Round)
}

func (m *heavyBall) Receive(t actor.Tick, in *mailbox.View) {
	m.Objective.Gradient(t.Round, m.Init, m.g)
	in.Mix(m.mixed)
	for k, g := range m.g {
		m.v[k] = m.v[k]/2 + g
		m.Init[k] = m.mixed[k] - t.Step*m.v[k]
	}
}

func TestReplicaIsTheDefaultWhereNothingElseFitsOrCovers(t *testing.T) {
	options := sim.Options{Protocols: []protocols.Protocol{{
		Name: "heavy-ball", Width: func(_, dim int) int { return dim + 1 },
		Needs: protocols.Needs{Oracle: protocols.Gradients, Weights: network.Doubly, Step: true},
		New: func(a protocols.Agent) actor.Machine {
			return &heavyBall{a, make([]float64, a.Dim), make([]float64, a.Dim), make([]float64, a.Dim+1)}
		},
	}}}
	for keys, want := range map[string]string{
		"protocol=heavy-ball adversary=eavesdropper":                     "replica [0 1 2 3 4 5] true",
		"protocol=consensus adversary=curious":                           "replica [1 2 3 4 5] true",
		"protocol=dgd adversary=curious":                                 "replica [1 2 3 4 5] false",
		"protocol=dgd adversary=curious:agents=0/2":                      "subtract [1] true",
		"protocol=dgd adversary=curious victims=3":                       "subtract [3] false",
		`protocol=dgd adversary={"kind":"eavesdropper","links":[[2,3]]}`: "replica [2] false",
	} {
		r := runWith(t, "n=6 rounds=30 graph=ring "+keys, options)
		if got := fmt.Sprint(r.Attack.Name, " ", r.Attack.Agents, *r.Attack.Leaked > 0.9); got != want {
			t.Errorf("%s: got %s, want %s", keys, got, want)
		}
	}
}

func TestInvertRunsOnReplicasGuesses(t *testing.T) {
	for _, keys := range []string{"protocol=nids attack=invert", "protocol=dgd attack=invert:on=replica graph=path step=constant:a=1e-5 adversary=curious"} {
		if r := replicate(t, "n=4 problem=logistic:rows=1,dim=20 "+keys); *r.Attack.RowsLeaked != 1 {
			t.Errorf("%s: recovered %v of the rows", keys, *r.Attack.RowsLeaked)
		}
	}
}

func TestPastItsBudgetReplicaTakesLessAndSaysSo(t *testing.T) {
	for keys, words := range map[string]string{
		"protocol=nids rounds=3000 attack=replica:effort=0.001":                                  "only the first",
		"protocol=consensus n=200 graph=ring adversary=curious attack=replica:effort=0.0004":     "only the nearest",
		"protocol=dgd n=60 graph=ring adversary=curious:agents=0/2 attack=replica:effort=0.0005": "only the nearest",
		"protocol=nids attack=replica:effort=1e-9":                                               "no victim",
	} {
		r := replicate(t, keys)
		if !warns(r, words) || r.Rounds != r.Scenario.Rounds || r.Attack.Unmet != "" || slices.Contains(leakers(r), 1) == (words == "no victim") {
			t.Errorf("%s: recovered %v of %v after %d rounds, and warned %q; %s", keys, leakers(r), r.Attack.Agents, r.Rounds, r.Warnings, r.Attack.Unmet)
		}
		again, err := sim.Run(t.Context(), r.Scenario, sim.Options{Lanes: 2})
		if err != nil || !reflect.DeepEqual(again.Attack, r.Attack) {
			t.Errorf("%s: the saved scenario gives another score, or the error %v", keys, err)
		}
	}
}
