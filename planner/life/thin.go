package life

import "math"

// thinRows is about how many rows a block keeps when thinned.
const thinRows = 1024

// thinned returns a small problem with nearly the same peak. The full one then
// needs a single step or, if it has intervals, about three.
func (p *problem) thinned() *problem {
	thin := *p
	thin.terms = make([]terms, len(p.terms))
	inParallel(len(p.terms), p.rows(), func(i int) {
		if t := &p.terms[i]; t.status == FailedBetween || len(t.u) < thinRows {
			thin.terms[i] = t.sampled()
		} else {
			thin.terms[i] = t.binned()
		}
	})
	return &thin
}

// sampled keeps evenly spaced rows.
func (t *terms) sampled() terms {
	stride := len(t.u)/thinRows + 1
	kept := terms{status: t.status, x: t.x}
	for i := 0; i < len(t.u); i += stride {
		kept.u = append(kept.u, t.u[i])
		kept.counts = append(kept.counts, t.counts.at(i)*float64(min(stride, len(t.u)-i)))
		if t.uAfter != nil {
			kept.uAfter = append(kept.uAfter, t.uAfter[i])
		}
	}
	return kept
}

// binned replaces the rows in each narrow range of u by two with the same mean and variance.
func (t *terms) binned() terms {
	var bins [thinRows + 1]struct{ count, sum, squares float64 }
	for i, u := range t.u {
		if !(math.Abs(u) <= 1) { // suspended at time 0
			continue
		}
		bin, count := &bins[int((u+1)*thinRows/2)], t.counts.at(i)
		bin.count += count
		bin.sum += count * u
		bin.squares += count * u * u
	}
	kept := terms{status: t.status, x: t.x}
	for _, bin := range &bins {
		if bin.count > 0 {
			mean := bin.sum / bin.count
			deviation := math.Sqrt(max(0, bin.squares/bin.count-mean*mean))
			kept.u = append(kept.u, mean-deviation, mean+deviation)
			kept.counts = append(kept.counts, bin.count/2, bin.count/2)
		}
	}
	return kept
}
