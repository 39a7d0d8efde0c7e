package life

import "math"

// likelihood is the log-likelihood at a point, with its gradient and its negated Hessian.
type likelihood struct {
	value       float64
	score       vector
	information matrix
}

// sums is a block's log-likelihood and its derivatives by p and s, where z = p·u + s.
type sums struct{ value, p, s, pp, ps, ss float64 }

func (p *problem) likelihood(theta vector) likelihood {
	parts := make([]sums, len(p.terms))
	inParallel(len(parts), p.rows(), func(i int) {
		t := &p.terms[i]
		shift := -theta[location] - theta[slope]*t.x
		if t.status == FailedBetween {
			parts[i] = t.sumIntervals(p.standard, theta[precision], shift)
		} else {
			parts[i] = t.sumPoints(p.standard, theta[precision], shift)
		}
	})
	// Adding the parts in order gives the same result on any number of cores.
	total := likelihood{value: p.jacobian}
	for i, part := range parts {
		dp, ds := vector{precision: 1}, vector{location: -1, slope: -p.terms[i].x}
		total.value += part.value
		total.score = total.score.plus(part.p, dp).plus(part.s, ds)
		for row := range total.information {
			total.information[row] = total.information[row].
				plus(-part.pp*dp[row]-part.ps*ds[row], dp).
				plus(-part.ps*dp[row]-part.ss*ds[row], ds)
		}
	}
	return total
}

func (p *problem) rows() (rows int64) {
	for i := range p.terms {
		rows += int64(len(p.terms[i].u))
	}
	return rows
}

// add adds count terms that depend on z alone.
func (s *sums) add(count, u, value, slope, curvature float64) {
	slope, curvature = count*slope, count*curvature
	s.value += count * value
	s.p += slope * u
	s.s += slope
	s.pp += curvature * u * u
	s.ps += curvature * u
	s.ss += curvature
}

// addDensityScale adds the factor p by which the density of u differs from that of z.
func (s *sums) addDensityScale(count, p float64) {
	s.value += count * math.Log(p)
	s.p += count / p
	s.pp -= count / (p * p)
}

func (t *terms) sumPoints(form standard, p, shift float64) (s sums) {
	term := form.logSurvival
	if t.status == Failed {
		term = form.logDensity
	}
	units := 0.0
	for i, u := range t.u {
		if u < -math.MaxFloat64 { // suspended at time 0, which says nothing
			continue
		}
		count := t.counts.at(i)
		value, slope, curvature := term(p*u + shift)
		s.add(count, u, value, slope, curvature)
		units += count
	}
	if t.status == Failed {
		s.addDensityScale(units, p)
	}
	return s
}

func (t *terms) sumIntervals(form standard, p, shift float64) (s sums) {
	// Below this width in z, density times width is more exact than a difference of probabilities.
	const narrow = 1e-5
	for i, high := range t.u {
		low, count := t.uAfter[i], t.counts.at(i)
		if p*(high-low) < narrow {
			middle := (low + high) / 2
			value, slope, curvature := form.logDensity(p*middle + shift)
			s.add(count, middle, value+math.Log(max(high-low, math.SmallestNonzeroFloat64)), slope, curvature)
			s.addDensityScale(count, p)
			continue
		}
		// With P = F(high) − F(low): (ln P)′ = P′/P and (ln P)″ = P″/P − (P′/P)².
		logP := logBetween(form, p*low+shift, p*high+shift)
		var ends sums
		for _, end := range [2]struct{ u, sign float64 }{{high, 1}, {low, -1}} {
			logDensity, slope, _ := form.logDensity(p*end.u + shift)
			if ratio := math.Exp(logDensity - logP); ratio > 0 {
				ends.add(end.sign*ratio, end.u, 0, 1, slope)
			}
		}
		s.value += count * logP
		s.p += count * ends.p
		s.s += count * ends.s
		s.pp += count * (ends.pp - ends.p*ends.p)
		s.ps += count * (ends.ps - ends.p*ends.s)
		s.ss += count * (ends.ss - ends.s*ends.s)
	}
	return s
}
