package cli

import (
	"context"
	"maps"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	natsserver "github.com/nats-io/nats-server/v2/server"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/internal/queue/queuetest"
	"github.com/sotto/sotto/internal/sweep/sweeptest"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/spec"
)

// descent is dgd under another name, with a public parameter.
func descent() protocols.Protocol {
	all := protocols.All()
	p := all[slices.IndexFunc(all, func(p protocols.Protocol) bool { return p.Name == "dgd" })]
	p.Name, p.Doc, p.Public = "descent", "a copy of dgd", []string{"gain"}
	p.Params = append(p.Params, spec.Param{Name: "gain", Default: "1", Range: spec.Above(0), Doc: "scales the guess"})
	return p
}

// divide reads descent's gradients, but is right only at a gain of 1.
func divide() adversary.Attack {
	return adversary.Attack{
		Name: "divide", Doc: "divides by the step", Against: []string{"descent"},
		Infer: func(_ context.Context, v *adversary.View) (adversary.Guess, error) {
			guess, residual := v.NewGuess(), v.Residual()
			for t := range residual.Len() {
				for k, r := range residual.At(t) {
					guess.Gradients.At(t)[k] = v.Settings["gain"] * r / v.Step(t)
				}
			}
			return guess, nil
		},
	}
}

var plugged = []PlugIn{Protocol(descent()), {}, Attack(divide())}

func TestAPlugInRunsAndReplays(t *testing.T) {
	const run = "-metrics off -json "
	dir := filepath.Join(t.TempDir(), "run")
	first := call(t.Context(), plugged, run+"-protocol descent -n 6 -rounds 100 -adversary eavesdropper -out", dir).summary(t)
	if a := first.Attack; a == nil || *a.Leaked < 0.9 {
		t.Errorf("the attack gave %+v", a)
	}
	saved := filepath.Join(dir, "scenario.yaml")
	if again := call(t.Context(), plugged, run+"-config", saved).summary(t); !maps.Equal(again.Metrics, first.Metrics) {
		t.Errorf("the replay gave %v, not %v", again.Metrics, first.Metrics)
	}
	call(t.Context(), nil, run+"-config", saved).want(t, exitBadInput, `^sotto: .*"descent"`)
	call(t.Context(), plugged, "audit -protocol descent -n 6 -rounds 100").want(t, exitDone, `^descent +eavesdropper +divide .*  broken`)
}

func TestAProgramWithPlugInsShowsThemUnderItsOwnName(t *testing.T) {
	for line, patterns := range map[string][]string{
		"-h":       {`^  mine audit `, `^  -protocol descent +a copy of dgd`, `^  -attack divide `, `\(mine list shows`},
		"sweep -h": {`^Usage: mine sweep`, `^  mine sweep -vary`},
		"list":     {`^  descent +a copy of dgd\n +defaults: -n `, `gain=1 +scales the guess`, `^  divide .*\n +against descent`},
		"-version": {`^mine `},
	} {
		call(t.Context(), plugged, line).want(t, exitDone, patterns...)
	}
	call(t.Context(), plugged, "-protocol descent:gain=0").want(t, exitBadInput, `^mine: protocol: gain: `)
	call(t.Context(), plugged, "sweep -protocol descent -vary protocol.gian=1 -out", t.TempDir()).want(t, exitBadInput, `did you mean "gain"`)
}

func TestABadPlugInIsRefused(t *testing.T) {
	param := func(extra spec.Param) func(*protocols.Protocol, *adversary.Attack) {
		return func(p *protocols.Protocol, _ *adversary.Attack) { p.Params = append(p.Params, extra) }
	}
	for words, spoil := range map[string]func(*protocols.Protocol, *adversary.Attack){
		`protocol "": its Name must be`:      func(p *protocols.Protocol, _ *adversary.Attack) { p.Name = "" },
		`protocol "a:b": its Name must be`:   func(p *protocols.Protocol, _ *adversary.Attack) { p.Name = "a:b" },
		`protocol "dgd": that Name is taken`: func(p *protocols.Protocol, _ *adversary.Attack) { p.Name = "dgd" },
		`needs New or Prepare`:               func(p *protocols.Protocol, _ *adversary.Attack) { p.New, p.Prepare = nil, nil },
		`in Public: .*did you mean "gain"`:   func(p *protocols.Protocol, _ *adversary.Attack) { p.Public = []string{"gian"} },
		`Needs.Weights must be`:              func(p *protocols.Protocol, _ *adversary.Attack) { p.Needs.Weights = 7 },
		`Needs.Oracle must be`:               func(p *protocols.Protocol, _ *adversary.Attack) { p.Needs.Oracle = 7 },
		`the field "x" of Payload`: func(p *protocols.Protocol, _ *adversary.Attack) {
			p.Payload = []protocols.Field{{Name: "x", Exchange: -1}}
		},
		`attack "none": that Name is taken`:            func(_ *protocols.Protocol, a *adversary.Attack) { a.Name = "none" },
		`attack "divide": it needs Infer`:              func(_ *protocols.Protocol, a *adversary.Attack) { a.Infer = nil },
		`in Against: .*did you mean "descent"`:         func(_ *protocols.Protocol, a *adversary.Attack) { a.Against = []string{"desent"} },
		`parameter "gain": that Name is taken`:         param(spec.Param{Name: "gain"}),
		`parameter "b": its Type must be`:              param(spec.Param{Name: "b", Type: 99}),
		`the Default of b: 2 is outside .* be below 1`: param(spec.Param{Name: "b", Default: "2", Range: spec.Range{}.Below(1)}),
	} {
		p, a := descent(), divide()
		spoil(&p, &a)
		call(t.Context(), []PlugIn{Protocol(p), Attack(a)}, "list").want(t, exitBadInput, `^mine: the plug-in .*`+words)
	}
	call(t.Context(), append(plugged, Protocol(descent())), "list").want(t, exitBadInput, `"descent": that Name is taken`)
}

func TestASweepNeedsWorkersWithItsPlugIns(t *testing.T) {
	const sweep = "sweep -protocol descent -n 6 -rounds 50 -attack divide -vary protocol.gain=1 -vary protocol.gain=2 -seeds 2"
	nats := " -nats " + queuetest.Start(t, natsserver.Options{JetStream: true}).ClientURL()
	local, remote := t.TempDir(), t.TempDir()
	withWorker := func(plugIns []PlugIn) (swept, worked outcome) {
		ctx, stop := context.WithCancel(t.Context())
		var worker sync.WaitGroup
		worker.Go(func() { worked = call(ctx, plugIns, "worker"+nats) })
		swept = call(t.Context(), plugged, sweep+nats+" -out", remote)
		stop()
		worker.Wait()
		return swept, worked
	}

	const lacks = `it lacks the plug-in protocol "descent"`
	swept, worked := withWorker(nil)
	swept.want(t, exitFailed, `no worker can take the run`, lacks, `4 of 4 runs failed`)
	worked.want(t, exitInterrupted, lacks)

	swept, _ = withWorker(plugged)
	swept.want(t, exitDone, `every run finished`)
	call(t.Context(), plugged, sweep+" -out", local).want(t, exitDone, `^1 +2 of 2 .* 0\.98 `, `^2 +2 of 2 `)
	sweeptest.SameRuns(t, remote, local)
}
