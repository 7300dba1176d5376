package bench_test

import (
	"testing"

	"github.com/sotto/sotto/sim"
)

// BenchmarkAttack runs 1,000 agents for 1,000 rounds, alone and under an
// eavesdropper with the strongest attack and the default 32 victims.
func BenchmarkAttack(b *testing.B) {
	for _, protocol := range []string{"pushsum-hetero", "async-hetero", "dgd"} {
		for _, adversary := range []string{"none", "eavesdropper"} {
			b.Run(protocol+"/"+adversary, func(b *testing.B) {
				for b.Loop() {
					r, err := sim.Run(b.Context(), sim.Scenario{Protocol: protocol, N: 1000, Adversary: adversary}, sim.Options{})
					if err != nil {
						b.Fatal(err)
					}
					if adversary != "none" && (r.Attack.Victims != 32 || *r.Attack.Leaked < 0.99) {
						b.Fatalf("the attack got %v of the gradients of %d victims", *r.Attack.Leaked, r.Attack.Victims)
					}
				}
			})
		}
	}
}
