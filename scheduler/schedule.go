package scheduler

import (
	"math"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/internal/random"
)

// Step is the shared step α(t) = A/(t + B)^P. With P = 0 it is the constant A.
type Step struct{ A, B, P float64 }

// At returns α(round).
func (s Step) At(round int) float64 { return s.A / math.Pow(float64(round)+s.B, s.P) }

// Schedule gives every agent one private bit a round: whether κ_i fires, or σ_i(t).
type Schedule interface {
	// Fill sets bits[k] for agent first+k. Each agent's rounds are asked for
	// once each, in order from 0. Disjoint ranges may be filled at once.
	Fill(round, first int, bits []bool)
}

type bernoulli struct {
	p   []float64
	key random.Key
}

// Bernoulli sets agent i's bit with probability p[i], anew in each round.
func Bernoulli(p []float64, seed uint64) Schedule {
	return bernoulli{p, random.New(seed, "bernoulli")}
}

func (s bernoulli) Fill(round, first int, bits []bool) {
	key := s.key.At(round)
	for k, p := range s.p[first:][:len(bits)] {
		bits[k] = key.At(first+k).Uniform() < p
	}
}

type window struct {
	length, count, left []int
	key                 random.Key
}

// Window sets agent i's bit in count[i] random rounds of every length[i], as
// Assumption 4 of Lou et al. asks.
func Window(length, count []int, seed uint64) Schedule {
	return window{length, count, make([]int, len(count)), random.New(seed, "window")}
}

func (s window) Fill(round, first int, bits []bool) {
	key := s.key.At(round)
	for k := range bits {
		i := first + k
		past := round % s.length[i]
		if past == 0 {
			s.left[i] = s.count[i]
		}
		// Selection sampling: every subset of the window is equally likely.
		bits[k] = key.At(i).Uniform()*float64(s.length[i]-past) < float64(s.left[i])
		if bits[k] {
			s.left[i]--
		}
	}
}

// Periodic sets agent i's bit in the rounds that are multiples of its entry.
type Periodic []int

// Fill implements [Schedule].
func (s Periodic) Fill(round, first int, bits []bool) {
	for k := range bits {
		bits[k] = round%s[first+k] == 0
	}
}

// Pattern gives agent i the bits of its row, over and over.
type Pattern [][]bool

// Fill implements [Schedule].
func (s Pattern) Fill(round, first int, bits []bool) {
	for k := range bits {
		row := s[first+k]
		bits[k] = row[round%len(row)]
	}
}

// bits holds a schedule's bits for all agents, in this exchange and the next.
type bits struct {
	schedule  Schedule
	now, next []bool
}

func newBits(s Schedule, agents int) bits {
	return bits{s, make([]bool, agents), make([]bool, agents)}
}

func (b *bits) advance(next actor.Tick, first, end int) {
	if b.schedule != nil {
		copy(b.now[first:end], b.next[first:end])
		if next.Phase == 0 {
			b.schedule.Fill(next.Round, first, b.next[first:end:end])
		}
	}
}
