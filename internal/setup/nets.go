package setup

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/dataset"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
)

// fitsNet reports whether the problem is softmax or mlp.
func (p *parts) fitsNet() bool { return p.problem.Is.Fit != nil && p.problem.Is.Fit.Net }

// hasHiddenLayer reports whether the problem is mlp.
func (p *parts) hasHiddenLayer() bool { return p.fitsNet() && p.problem.Name == catalog.MLP }

func defaultInit(p *parts) string {
	if p.hasHiddenLayer() && p.protocol.Is.Needs.Oracle != protocols.Nothing {
		return catalog.HeNormal
	}
	return p.defaults.Init
}

// checkNet checks the problem against the starting point and the protocol, where it is or should be a net.
func checkNet(p *parts, warn func(string)) error {
	switch oracle := p.protocol.Is.Needs.Oracle; {
	case p.start.Name == catalog.HeNormal && (!p.fitsNet() || oracle == protocols.Nothing):
		return errors.New("init: he-normal draws the weights of a net, and this run fits none: use -init normal, or -problem mlp")
	case !p.hasHiddenLayer() || oracle == protocols.Nothing:
	case p.solvesLocally():
		return fmt.Errorf("problem: %s minimises each objective exactly, and an mlp is not convex: use softmax, or a protocol that takes gradients, such as atc", p.protocol.Name)
	case p.start.Name == "zero":
		warn("from init zero the hidden units of an mlp get no gradient, and never learn: leave init out")
	}
	return nil
}

// sizeNet returns the shape of the net. The rows are nil unless the user gave some.
func sizeNet(p *parts, rows *dataset.Split) (problem.Net, error) {
	v := p.problem.Values
	net := catalog.SyntheticNet(v)
	if rows != nil {
		columns, classes := count{unit: "columns"}, count{unit: "classes"}
		columns.fix("problem", v.Int("dim"))
		columns.fix("data", rows.Train.Dim)
		classes.fix("problem", v.Int("classes"))
		classes.fix("data", len(rows.Classes))
		if err := cmp.Or(columns.err, classes.err); err != nil {
			return net, err
		}
		net.Inputs, net.Classes = columns.value, classes.value
	}
	if net.Hidden > catalog.MaxDim || net.Dim() > catalog.MaxDim {
		return net, fmt.Errorf("problem: %s on %d columns and %d classes has more than the limit of %d parameters: use fewer hidden units, columns or classes",
			p.problem.Name, net.Inputs, net.Classes, catalog.MaxDim)
	}
	return net, nil
}
