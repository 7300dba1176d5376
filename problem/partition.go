package problem

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sotto/sotto/internal/random"
)

// Holdout sets aside a random share of the rows, to the nearest row, for
// testing. It returns both parts' row numbers, ascending, for [Rows.Select].
func Holdout(rows Rows, share float64, seed uint64) (train, test []int, err error) {
	if !(share >= 0 && share < 1) {
		return nil, nil, fmt.Errorf("the holdout is %g: it must be at least 0 and below 1", share)
	}
	count := len(rows.Labels)
	kept := int(math.Round(share * float64(count)))
	if share > 0 && (kept == 0 || kept == count) {
		return nil, nil, fmt.Errorf("a holdout of %g leaves %d of the %d rows for testing: both parts need a row", share, kept, count)
	}
	order := random.New(seed, "holdout").Rand().Perm(count)
	train, test = order[kept:], order[:kept:kept]
	slices.Sort(train)
	slices.Sort(test)
	return train, test, nil
}

// PartitionBlocks gives row r of R to agent ⌊r·agents/R⌋. Like every partition,
// it returns each row's owner, and leaves no agent without a row.
func PartitionBlocks(rows Rows, agents int) ([]int, error) {
	if err := checkAgents(len(rows.Labels), agents); err != nil {
		return nil, err
	}
	owner := make([]int, len(rows.Labels))
	for r := range owner {
		owner[r] = int(int64(r) * int64(agents) / int64(len(owner)))
	}
	return owner, nil
}

// PartitionIID deals the rows at random, in shares that differ by at most one.
func PartitionIID(rows Rows, agents int, seed uint64) ([]int, error) {
	owner, err := PartitionBlocks(rows, agents)
	shuffle(owner, partitionStream(seed))
	return owner, err
}

// PartitionUneven deals the rows at random, in shares that grow geometrically
// from agent 0 to the last, who has about ten times as many.
func PartitionUneven(rows Rows, agents int, seed uint64) ([]int, error) {
	if err := checkAgents(len(rows.Labels), agents); err != nil {
		return nil, err
	}
	shares := make([]float64, agents)
	for i := range shares {
		shares[i] = math.Pow(10, float64(i)/float64(max(agents-1, 1)))
	}
	owner := append(upTo(agents), apportion(len(rows.Labels)-agents, shares)...)
	shuffle(owner, partitionStream(seed))
	return owner, nil
}

// PartitionDirichlet skews the labels: once each agent has one random row, the
// rest of each class is dealt in shares drawn from a symmetric Dirichlet(alpha).
// The smaller alpha, the fewer agents hold a class. Where there are more than ten
// different labels, their deciles are the classes.
func PartitionDirichlet(rows Rows, agents int, alpha float64, seed uint64) ([]int, error) {
	if err := checkAgents(len(rows.Labels), agents); err != nil {
		return nil, err
	}
	if !(alpha >= 1e-300 && alpha <= 1e300) {
		return nil, fmt.Errorf("the partition's alpha is %g: it must be positive and finite", alpha)
	}
	rng := partitionStream(seed)
	owner, order := make([]int, len(rows.Labels)), rng.Perm(len(rows.Labels))
	for i, r := range order[:agents] {
		owner[r] = i
	}
	bounds := classBounds(rows.Labels)
	classes := make([][]int, len(bounds))
	for _, r := range order[agents:] {
		class, _ := slices.BinarySearch(bounds, rows.Labels[r])
		classes[class] = append(classes[class], r)
	}
	for _, class := range classes {
		for k, i := range apportion(len(class), dirichlet(agents, alpha, rng)) {
			owner[class[k]] = i
		}
	}
	return owner, nil
}

// classBounds returns the largest label of each class, ascending.
func classBounds(labels []float64) []float64 {
	const most = 10
	sorted := slices.Sorted(slices.Values(labels))
	if distinct := slices.Compact(slices.Clone(sorted)); len(distinct) <= most {
		return distinct
	}
	bounds := make([]float64, most)
	for k := range bounds {
		bounds[k] = sorted[(k+1)*len(sorted)/most-1]
	}
	return bounds
}

// dirichlet draws shares, up to scale. A Gamma(α) draw is a Gamma(α + 1) draw
// times U^(1/α); logarithms keep that from vanishing when α is small.
func dirichlet(n int, alpha float64, rng *rand.Rand) []float64 {
	gamma, shares := distuv.Gamma{Alpha: alpha + 1, Beta: 1, Src: rng}, make([]float64, n)
	for i := range shares {
		shares[i] = math.Log(gamma.Rand()) - rng.ExpFloat64()/alpha
	}
	largest := slices.Max(shares)
	for i, v := range shares {
		shares[i] = math.Exp(v - largest)
	}
	return shares
}

// apportion returns count owners, each about as often as its share says.
func apportion(count int, shares []float64) []int {
	owner := make([]int, 0, count)
	running := floats.CumSum(make([]float64, len(shares)), shares)
	for i, sum := range running {
		for float64(len(owner)) < math.Round(sum/running[len(running)-1]*float64(count)) {
			owner = append(owner, i)
		}
	}
	return owner
}

func checkAgents(rows, agents int) error {
	if agents < 1 {
		return fmt.Errorf("there are %d agents: at least one is needed", agents)
	}
	if agents > rows {
		return fmt.Errorf("there are more agents (%d) than rows (%d): every agent needs a row, so use fewer agents or more data", agents, rows)
	}
	return nil
}

func partitionStream(seed uint64) *rand.Rand { return random.New(seed, "partition").Rand() }

func shuffle(owner []int, rng *rand.Rand) {
	rng.Shuffle(len(owner), func(a, b int) { owner[a], owner[b] = owner[b], owner[a] })
}

// upTo returns 0 … n−1.
func upTo(n int) []int {
	numbers := make([]int, n)
	for k := range numbers {
		numbers[k] = k
	}
	return numbers
}
