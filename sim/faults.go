package sim

import (
	"cmp"
	"errors"
	"strings"

	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/spec"
)

// The first four parameters stand in the order of the bits of [mailbox.FaultKinds].
var faultKinds = []choice[struct{}]{
	kind("", "written as bare key=value pairs", struct{}{},
		spec.Param{Name: "drop", Default: "0", Range: spec.AtLeast(0).AtMost(1), Doc: "the chance that a message is lost"},
		spec.Param{Name: "delay", Type: spec.Integer, Default: "0", Range: spec.AtLeast(0).AtMost(mailbox.MaxDelay), Doc: "a message arrives up to this many rounds late"},
		spec.Param{Name: "sleep", Default: "0", Range: spec.AtLeast(0).AtMost(1), Doc: "the chance that an agent neither sends, hears nor updates in a round"},
		spec.Param{Name: "bits", Type: spec.Integer, Range: spec.AtLeast(1).AtMost(52), Doc: "round payloads at random to this many bits a number"},
		spec.Param{Name: "until", Type: spec.Integer, Range: spec.AtLeast(1), Doc: "the round from which the network is sound again; never if absent"}),
}

func faultNames(set mailbox.FaultKinds) string {
	var names []string
	for k, param := range faultKinds[0].Params {
		if set&(1<<k) != 0 {
			names = append(names, param.Name)
		}
	}
	return strings.Join(names, ", ")
}

func (p *Plan) linkFaults() mailbox.Faults {
	v := p.faults
	return mailbox.Faults{
		Drop: v.Number("drop"), Delay: v.Int("delay"), Sleep: v.Number("sleep"), Bits: v.Int("bits"), Until: v.Int("until"),
		Conserve: p.protocol.is.Needs.Mass, Seed: p.setting.Seed,
	}
}

func (p *Plan) checkFaults() error {
	f, needs := p.linkFaults(), p.protocol.is.Needs
	if f.Kinds() != 0 && p.protocol.is.Phases != nil {
		return errors.New("faults apply to protocols with one exchange a round, which " + p.protocol.name + " is not: leave them out")
	}
	if refused := f.Kinds() &^ needs.Faults; refused != 0 {
		p.breaks("%s does not tolerate the faults %s, because %s: leave them out",
			p.protocol.name, faultNames(refused), cmp.Or(needs.Fragile, "it declares no such tolerance"))
	}
	switch {
	case f.Drop == 1 && needs.Mass && needs.Oracle == protocols.Gradients:
		p.breaks("with drop=1 all of an agent's y drains into its links, and %s divides its steps by y: use a drop below 1", p.protocol.name)
	case (f.Drop == 1 || f.Sleep == 1) && f.Until == 0:
		p.warn("under these faults no message ever arrives, so the agents cannot agree")
	}
	return nil
}
