package sim

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"sync"

	"github.com/pbnjay/memory"

	"github.com/sotto/sotto/scheduler"
)

// The stated limits of a run.
const (
	maxAgents = 10_000_000
	maxArcs   = 200_000_000
	maxDim    = 1_000_000
	maxRounds = 1_000_000_000
)

func checkAgents(n, limit int) error {
	if n > limit {
		return fmt.Errorf("%d agents are past the limit of %d: use fewer", n, limit)
	}
	return nil
}

// checkLimits refuses a run that is too large, before any of it is allocated.
func (p *Plan) checkLimits() error {
	n := p.setting.Agents
	if limit := p.protocol.is.Needs.MaxAgents; limit > 0 && n > limit {
		return about(p.protocol.name, checkAgents(n, limit))
	}
	if err := checkAgents(n, maxAgents); err != nil {
		return about("n", err)
	}
	if p.setting.Dim > maxDim {
		return fmt.Errorf("%d dimensions are past the limit of %d: use fewer", p.setting.Dim, maxDim)
	}
	if p.setting.Rounds > maxRounds {
		return fmt.Errorf("rounds: %d is past the limit of %d: use fewer", p.setting.Rounds, maxRounds)
	}
	arcs := 0.0
	if p.frames == nil {
		arcs = p.graph.is.arcs(p.graph.Values, float64(n))
	}
	for _, frame := range p.frames {
		arcs += float64(frame.Arcs())
	}
	if arcs > maxArcs {
		return fmt.Errorf("graph: %s on %d agents has about %.3g arcs, past the limit of %d: use fewer agents or a sparser graph", p.graph.name, n, arcs, maxArcs)
	}
	if need, have := p.bytes(arcs), machineMemory(); need > have {
		return p.tooLarge(need, have)
	}
	return nil
}

func (p *Plan) tooLarge(need, have float64) error {
	const gib = 1 << 30
	text := fmt.Sprintf("the run needs about %.1f GiB of memory, past this machine's limit of %.1f GiB: use fewer agents, arcs or dimensions", need/gib, have/gib)
	if p.options.Engine == scheduler.Actors {
		text += ", or -engine pool"
	}
	if p.options.Every > 0 {
		text += ", or a larger -every"
	}
	return errors.New(text)
}

// bytes estimates the memory of the run at its peak.
func (p *Plan) bytes(arcs float64) float64 {
	const (
		number    = 8
		machine   = 400  // a machine's own fields, its wrappers and its schedules
		goroutine = 4800 // its stack, its coroutine and its inbox
		arc       = 32   // its sender and weight, and the lists that it was sorted from
		vectors   = 12   // a machine's state and scratch, and the probes
		traceRow  = 160
	)
	n, dim, width := float64(p.setting.Agents), float64(p.setting.Dim), float64(p.width())
	f := p.linkFaults()
	window := float64(f.Delay + 1)
	perAgent := machine + number*(vectors*dim+(window+4)*width) + 12*float64(len(p.frames))
	perArc := float64(arc)
	if p.options.Engine == scheduler.Actors {
		perAgent += goroutine
	}
	if f.Kinds() != 0 {
		perAgent += number * window * (width + 1)
		if perArc += number * window; f.Conserve {
			perArc = arc + number*width
		}
	}
	return n*perAgent + arcs*perArc + p.problemBytes() + traceRow*float64(p.setting.Rounds/p.every())
}

// machineMemory returns the bytes that this process may use: the machine's, or
// its container's if that is less.
var machineMemory = sync.OnceValue(func() float64 {
	have := math.Inf(1)
	if total := memory.TotalMemory(); total > 0 {
		have = float64(total)
	}
	for _, file := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		text, _ := os.ReadFile(file) // absent outside a Linux container
		if limit, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64); err == nil {
			have = min(have, limit)
		}
	}
	return have
})
