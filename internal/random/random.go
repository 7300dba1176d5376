// Package random derives every random number of a run from its seed.
//
// A [Key] names a place in a tree of independent streams. Because a stream
// depends on the seed and its own name alone, changing one part of a scenario
// leaves the draws of every other part as they were.
package random

import "math/rand/v2"

// Key identifies one stream.
type Key uint64

// New returns the key of the named stream under a seed.
func New(seed uint64, name string) Key {
	return scramble(Key(seed)).Named(name)
}

// Named returns the key of the named stream below k.
func (k Key) Named(name string) Key {
	for _, b := range []byte(name) {
		k = k.At(int(b))
	}
	return k.At(-2)
}

// At returns the key of the i-th stream below k: an agent's, a round's or a link's.
func (k Key) At(i int) Key {
	const golden = 0x9e3779b97f4a7c15
	return scramble(k + golden*Key(i+1))
}

// Uniform reads the key itself as a draw from [0, 1). It suits draws that are
// looked up in any order, such as whether a link is up in a round.
func (k Key) Uniform() float64 {
	return float64(int64(k>>11)) / (1 << 53)
}

// Rand returns a new generator for the stream.
func (k Key) Rand() *rand.Rand {
	return rand.New(rand.NewPCG(uint64(k), uint64(k.At(-3))))
}

// scramble is the bijective finaliser of SplitMix64 (Steele, Lea and Flood,
// "Fast splittable pseudorandom number generators").
func scramble(k Key) Key {
	k = (k ^ k>>30) * 0xbf58476d1ce4e5b9
	k = (k ^ k>>27) * 0x94d049bb133111eb
	return k ^ k>>31
}
