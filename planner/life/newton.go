package life

import "math"

// peak is the maximum of the likelihood.
type peak struct {
	theta         vector
	logLikelihood float64
	covariance    matrix
}

// solve finds the peak, or reports that the likelihood has none.
func (p *problem) solve(sample *Sample) (peak, bool) {
	start := vector{precision: 1, location: -p.standard.quantile(p.failures / float64(sample.units+1))}
	if p.unitSigma {
		// Total time over failures is the answer itself when no time is an interval.
		start = vector{precision: p.y.width}
		if sample.totalTime > 0 {
			start[location] = math.Log(sample.totalTime/p.failures) - p.y.centre
		}
	} else if p.rows() > blockSize {
		if rough, ok := p.thinned().climb(start); ok {
			if top, ok := p.climb(rough.theta); ok {
				return top, true
			}
		}
	}
	return p.climb(start)
}

// climb is Newton's method, with each step halved until it gains.
func (p *problem) climb(theta vector) (peak, bool) {
	const maxSteps = 200
	here := p.likelihood(theta)
	for range maxSteps {
		covariance, ok := here.information.inverse(p.free())
		if !ok {
			break
		}
		step := covariance.times(here.score)
		if negligible(step, theta) {
			top := peak{theta.plus(1, step), here.value + step.dot(here.score)/2, covariance}
			return top, !top.flat()
		}
		if theta, here, ok = p.advance(theta, step, here.value); !ok {
			break
		}
	}
	return peak{}, false
}

func (p *problem) advance(theta, step vector, value float64) (vector, likelihood, bool) {
	// Near the peak, the gain is smaller than the rounding in the sum.
	rounding := 1e-10 * (p.failures + math.Abs(value) + math.Abs(p.jacobian))
	for length := 1.0; length > 1e-18; length /= 2 {
		next := theta.plus(length, step)
		if next[precision] <= 0 {
			continue
		}
		if there := p.likelihood(next); there.value >= value-rounding {
			return next, there, true
		}
	}
	return theta, likelihood{}, false
}

// negligible reports whether a step is the last one needed. Convergence is
// quadratic, so taking it leaves an error of about its square.
func negligible(step, theta vector) bool {
	const tolerance = 1e-7
	return math.Abs(step[precision]) <= tolerance*theta[precision] &&
		math.Abs(step[location]) <= tolerance*(1+math.Abs(theta[location])) &&
		math.Abs(step[slope]) <= tolerance*(1+math.Abs(theta[slope]))
}

// flat reports whether the climb only stalled on a plateau, where the standard
// errors are thousands of times the coefficients.
func (top peak) flat() bool {
	for i, coefficient := range top.theta {
		if !(top.covariance[i][i] < 1e7*(1+coefficient*coefficient)) {
			return true
		}
	}
	return false
}
