package verdict_test

import (
	"strings"
	"testing"

	"github.com/sotto/sotto/internal/verdict"
	"github.com/sotto/sotto/metrics"
)

func TestTheVerdictNamesTheWorstThatLeaked(t *testing.T) {
	for _, c := range []struct {
		counted, means float64
		want           string
	}{
		{0.05, 0.05, "5% of the gradients ten times better than a blind guess, and 5% to within 1%"}, // one victim in 20 gives all away
		{0.05, 1, "100% of the victims' mean gradients"},
	} {
		v := verdict.Of(&metrics.Score{
			Adversary: "curious", Victims: 20, Counted: &c.counted, Leaked: &c.counted, MeansCounted: &c.means,
			Significant: []metrics.Evidence{metrics.Counted, metrics.MeansCounted},
		}, 21)
		if v.Outcome != verdict.PartlyBroken || !strings.Contains(v.Reason, c.want) {
			t.Errorf("%v: %s", c, v.Sentence("this attack"))
		}
	}
}
