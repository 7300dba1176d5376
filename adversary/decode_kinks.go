package adversary

// splitAtKinks splits again the pairs that the model does not explain. Where the
// objective has kinks, its gradient hops among a few values, and a pair is two
// of those that the rounds nearby gave whole.
func (d *decoder) splitAtKinks() {
	const explained, reach = 0.002, 24
	g, z := d.guess.Gradients, d.guess.Points
	var whole []int
	for t := range d.costs {
		if !d.loud(t) || d.move(t) != rise || d.misfits[t] < explained {
			continue
		}
		whole = whole[:0]
		for s := max(t-reach, 0); s < min(t+reach, len(d.costs)); s++ {
			if move := d.move(s); d.loud(s) && (move == low || move == high) {
				whole = append(whole, s+int(d.sigma[s]))
			}
		}
		p, q := d.bestPair(t, whole)
		if p == nil {
			continue
		}
		if d.disorder(t, q, p, whole) < d.disorder(t, p, q, whole) {
			p, q = q, p
		}
		sum := d.steps[t] + d.steps[t+1]
		combine(d.p, d.steps[t+1]/sum, p, -d.steps[t+1]/sum, q)
		combine(g.At(t), 1/sum, d.residual(t), 1, d.p)
		combine(g.At(t+1), 1/d.steps[t+1], d.residual(t), -d.steps[t]/d.steps[t+1], g.At(t))
		d.pointAfterRise(z.At(t+1), t, g.At(t))
	}
}

// bestPair returns the two gradients of those rounds that best make up R(t), or
// nil unless they do so far better than the model.
func (d *decoder) bestPair(t int, rounds []int) (p, q []float64) {
	g, best, step := d.guess.Gradients, d.misfits[t]/3, (d.steps[t]+d.steps[t+1])/2
	for k, a := range rounds {
		for _, b := range rounds[:k+1] {
			if misfit := d.misfit(t, step, g.At(a), step, g.At(b)); misfit < best {
				best, p, q = misfit, g.At(a), g.At(b)
			}
		}
	}
	return p, q
}

// disorder measures how far p in round t and q in the next are from being
// gradients of a convex function, which has (g − g′)ᵀ(z − z′) ≥ 0 for any two.
func (d *decoder) disorder(t int, p, q []float64, rounds []int) (total float64) {
	g, z := d.guess.Gradients, d.guess.Points
	breach := func(g, z, otherG, otherZ []float64) (product float64) {
		for k := range g {
			product += (g[k] - otherG[k]) * (z[k] - otherZ[k])
		}
		return max(-product, 0)
	}
	d.pointAfterRise(d.x, t, p)
	for _, s := range rounds {
		total += breach(p, z.At(t), g.At(s), z.At(s)) + breach(q, d.x, g.At(s), z.At(s))
	}
	return total + breach(p, z.At(t), q, d.x)
}
