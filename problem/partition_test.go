package problem_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/problem"
)

func sizes(owner []int, agents int) []int {
	counts := make([]int, agents)
	for _, i := range owner {
		counts[i]++
	}
	return counts
}

func TestPartitionsGiveEveryAgentARow(t *testing.T) {
	for name, deal := range map[string]func(problem.Rows, int, uint64) ([]int, error){
		"iid":    problem.PartitionIID,
		"uneven": problem.PartitionUneven,
		"dirichlet": func(rows problem.Rows, agents int, seed uint64) ([]int, error) {
			return problem.PartitionDirichlet(rows, agents, 1e-4, seed)
		},
	} {
		for _, loss := range []problem.Loss{problem.Logistic, problem.LeastSquares} {
			rows := problem.SyntheticRows(50, 2, loss, 1)
			for _, agents := range []int{1, 7, 49, 50} {
				owner := must(deal(rows, agents, 1))
				if len(owner) != 50 || slices.Min(sizes(owner, agents)) == 0 {
					t.Errorf("%s, %d agents: %v", name, agents, owner)
				}
				if !slices.Equal(owner, must(deal(rows, agents, 1))) || agents > 1 && slices.Equal(owner, must(deal(rows, agents, 2))) {
					t.Errorf("%s, %d agents: the seed does not decide the partition", name, agents)
				}
			}
			_, err := deal(rows, 51, 1)
			wantError(t, err, "more agents (51) than rows (50)")
		}
	}
}

func TestPartitionShapes(t *testing.T) {
	if got := must(problem.PartitionBlocks(problem.SyntheticRows(7, 2, problem.Hinge, 1), 3)); !slices.Equal(got, []int{0, 0, 0, 1, 1, 2, 2}) {
		t.Errorf("blocks: %v", got)
	}
	rows := problem.SyntheticRows(1102, 2, problem.Hinge, 1)
	if got := sizes(must(problem.PartitionUneven(rows, 2, 1)), 2); !slices.Equal(got, []int{101, 1001}) {
		t.Errorf("uneven: %v", got)
	}
	// skew is the share of rows by which the agents' labels are out of balance.
	skew := func(alpha float64) float64 {
		balance := make([]float64, 20)
		for r, i := range must(problem.PartitionDirichlet(rows, 20, alpha, 1)) {
			balance[i] += rows.Labels[r]
		}
		return floats.Norm(balance, 1) / 1102
	}
	if small, large := skew(0.05), skew(1000); small < 0.7 || large > 0.15 {
		t.Errorf("dirichlet: the skew is %v for a small alpha and %v for a large one", small, large)
	}
	_, err := problem.PartitionDirichlet(rows, 2, 0, 1)
	wantError(t, err, "alpha is 0")
}

func TestHoldout(t *testing.T) {
	rows := problem.SyntheticRows(10, 2, problem.Hinge, 1)
	train, test, err := problem.Holdout(rows, 0.3, 1)
	all := slices.Sorted(slices.Values(slices.Concat(train, test)))
	if err != nil || len(test) != 3 || !slices.IsSorted(train) || !slices.Equal(all, []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}) {
		t.Errorf("got %v, %v, %v", train, test, err)
	}
	for _, share := range []float64{-0.1, 0.01, 0.99, 1, math.NaN()} {
		_, _, err := problem.Holdout(rows, share, 1)
		wantError(t, err, "holdout")
	}
}

func TestSyntheticRowsAreShortLearnableAndNoisy(t *testing.T) {
	rows := problem.SyntheticRows(4000, 10, problem.Logistic, 1)
	p := empirical(t, rows, 4, problem.Model{C: 10, Rho: 0.1})
	// About 8% of the labels are flipped, with a standard error of 0.4%.
	accuracy := rows.Accuracy(must(p.Minimise(t.Context(), 0, problem.Everywhere{})).Point)
	if p.LongestRow() > 1 || accuracy < 0.89 || accuracy > 0.95 {
		t.Errorf("the longest row is %v and the accuracy %v", p.LongestRow(), accuracy)
	}
}
