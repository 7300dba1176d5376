package certificate

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"sync"

	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/program"
	"github.com/sotto/sotto/scheduler"
)

// Cache lets runs share a certificate where they differ only in what it does not
// depend on, such as the data, the noise drawn or the ε to spend. The zero value
// is ready, and goroutines may share it.
type Cache struct {
	mu     sync.Mutex
	known  map[[sha256.Size]byte]outcome
	bounds int // that are held
}

type outcome struct {
	certificate *Certificate
	err         error
}

// Certify is like the function [Certify].
func (c *Cache) Certify(ctx context.Context, run Run, delta float64) (*Certificate, error) {
	const mostBounds, mostHashed = 1 << 23, 1 << 24
	if changes := !run.Network.Fixed() || run.Kappa() != nil || run.Sigma() != nil; changes && run.Rounds > mostHashed/(run.Agents+run.Network.Graph().Arcs()) {
		return Certify(ctx, run, delta)
	}
	key := run.fingerprint(delta)
	c.mu.Lock()
	o, ok := c.known[key]
	c.mu.Unlock()
	if ok {
		return o.certificate, o.err
	}
	if o.certificate, o.err = Certify(ctx, run, delta); ctx.Err() != nil {
		return nil, ctx.Err()
	} else if errors.Is(o.err, memory.ErrShort) {
		return nil, o.err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.known == nil || c.bounds > mostBounds {
		c.known, c.bounds = map[[sha256.Size]byte]outcome{}, 0
	}
	c.known[key], c.bounds = o, c.bounds+3*newMarks(run).count()*run.Agents
	return o.certificate, o.err
}

// fingerprint hashes all that [Certify] reads.
func (r *Run) fingerprint(delta float64) [sha256.Size]byte {
	h, p := sha256.New(), r.Program
	write := func(values ...any) {
		for _, v := range values {
			_ = binary.Write(h, binary.LittleEndian, v) // a hash takes all, and each has a fixed size
		}
	}
	fmt.Fprintf(h, "%q %q\n", p.Path, p.Lines)
	fmt.Fprintln(h, r.Agents, r.Dim, r.Rounds, r.Every, r.Step, r.Averages, r.StartSize, r.NoiseFactor(), r.Masked, r.unconstrained(), r.Members, delta)
	if p.Uses(program.Uniform) {
		write(r.Seed)
	}
	values := make([]float64, r.Agents)
	for _, name := range p.Params {
		for i := range values {
			values[i] = r.Params.For(i, name)
		}
		lo, hi, _ := r.Params.Span(name)
		write(values, lo, hi)
	}
	g, cursor := r.Network.Graph(), r.Network.Cursor()
	for to := range r.Agents {
		tapped := make([]bool, len(g.In(to)))
		for k, from := range g.In(to) {
			tapped[k] = r.Tapped == nil || r.Tapped(int(from), to)
		}
		write(int32(len(tapped)), g.In(to), tapped)
	}
	for round := 0; round == 0 || round <= r.Rounds && !r.Network.Fixed(); round++ {
		w := cursor.At(round)
		write(w.Start, w.From, w.Weight, w.Self)
	}
	bits := make([]bool, r.Agents)
	for _, schedule := range []scheduler.Schedule{r.Kappa(), r.Sigma()} {
		for round := 0; round <= r.Rounds && schedule != nil; round++ {
			schedule.Fill(round, 0, bits)
			write(bits)
		}
	}
	return [sha256.Size]byte(h.Sum(nil))
}
