package memory

import "context"

// Growth claims memory for work whose size shows only as it goes on.
type Growth struct {
	What, Fix string // as in [Need]
	claimed   float64
}

// Reach claims the bytes that the work, at its present size, would yet take to
// finish or to grow by a quarter. It does so only when they have grown by as
// much since the last claim, so it is cheap enough to call for every item.
func (g *Growth) Reach(ctx context.Context, bytes float64) error {
	if bytes < 1.25*g.claimed+MiB {
		return nil
	}
	err := Claim(ctx, Need{bytes, g.What, g.Fix})
	if err == nil {
		g.claimed = bytes
	}
	return err
}
