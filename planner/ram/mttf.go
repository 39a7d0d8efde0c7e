package ram

import "math"

// mttf integrates reliability over stretches of time that double, so that
// rates many decades apart cost little and each gets its own resolution.
func (n *node) mttf() float64 {
	if n.constant {
		return 1 / n.rate
	}
	reliability := func(hours float64) float64 { return math.Exp(-n.hazard(hours)) }
	const tolerance, forEver = 1e-11, 1e200
	if reliability(forEver) > 0 {
		return math.Inf(1)
	}
	end := 1.0
	for n.hazard(end) > 0.5 {
		end /= 2
	}
	start, atStart, sum := 0.0, 1.0, 0.0
	for ; ; start, end = end, 2*end {
		atEnd := reliability(end)
		stretch := panel{start, end, atStart, reliability((start + end) / 2), atEnd}
		sum += stretch.integrate(reliability, tolerance*max(sum, end*atEnd))
		if !(atEnd*end > 1e-18*sum) {
			return sum
		}
		atStart = atEnd
	}
}

// panel is an interval with a function's values at its ends and middle.
type panel struct{ start, end, atStart, atMiddle, atEnd float64 }

func (p panel) simpson() float64 { return (p.end - p.start) / 6 * (p.atStart + 4*p.atMiddle + p.atEnd) }

// integrate halves the panel until Simpson's rule settles. Unlike a Gaussian
// rule it looks at the ends, so it cannot miss the cliff of a very large vote.
func (p panel) integrate(f func(float64) float64, tolerance float64) float64 {
	middle := (p.start + p.end) / 2
	left := panel{p.start, middle, p.atStart, f((p.start + middle) / 2), p.atMiddle}
	right := panel{middle, p.end, p.atMiddle, f((middle + p.end) / 2), p.atEnd}
	halves := left.simpson() + right.simpson()
	if change := halves - p.simpson(); !(math.Abs(change) > 15*tolerance) {
		return halves + change/15
	}
	return left.integrate(f, tolerance) + right.integrate(f, tolerance)
}
