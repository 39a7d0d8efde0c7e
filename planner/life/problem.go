package life

import (
	"math"
	"runtime"
	"sync"
)

const (
	boltzmannEVPerK = 8.617333262e-5
	zeroCelsiusK    = 273.15
)

// inverseKT is the variable that the logarithm of life is linear in, with slope Ea.
func inverseKT(tempC float64) float64 { return 1 / (boltzmannEVPerK * (tempC + zeroCelsiusK)) }

// The fit works on coefficients θ such that
//
//	z = θ[precision]·u − θ[location] − θ[slope]·x,
//
// where u is y and x is 1/kT, each centred and scaled. The log-likelihood is concave
// in θ, so Newton's method finds its peak from any start, in any unit of time.
const (
	precision = iota
	location
	slope
)

// axis centres and scales a variable.
type axis struct{ centre, width float64 }

func (a axis) scaled(value float64) float64 { return (value - a.centre) / a.width }

// problem is a sample made ready for one family.
type problem struct {
	family
	regression bool
	y, x       axis
	terms      []terms
	// jacobian turns the log-likelihood of u into that of the times themselves.
	jacobian float64
	failures float64
}

// terms is a block on the scales of u and x.
type terms struct {
	status    Status
	x         float64
	u, uAfter []float64
	counts    weights
}

func newProblem(sample *Sample, f family, regression bool) *problem {
	p := &problem{family: f, regression: regression, failures: float64(sample.failures)}
	p.terms = make([]terms, len(sample.blocks))
	inParallel(len(p.terms), sample.units, func(i int) { p.terms[i] = f.terms(sample.blocks[i]) })

	exactFailures := 0.0
	for _, t := range p.terms {
		if t.status == Suspended {
			continue
		}
		var count, sum float64
		for i, y := range t.u {
			count += t.counts.at(i)
			sum += t.counts.at(i) * y
		}
		p.y.centre += sum / p.failures
		p.x.centre += count * t.x / p.failures
		if t.status == Failed {
			exactFailures += count
			if f.logarithmic {
				p.jacobian -= sum
			}
		}
	}
	for _, t := range p.terms {
		p.x.widen(t.x)
		p.y.widen(t.u...)
		p.y.widen(t.uAfter...)
	}
	for i := range p.terms {
		t := &p.terms[i]
		t.x = p.x.scaled(t.x)
		p.y.scale(t.u)
		p.y.scale(t.uAfter)
	}
	p.jacobian -= exactFailures * math.Log(p.y.width)
	return p
}

// widen makes the axis wide enough for every finite value to scale to within ±1.
func (a *axis) widen(values ...float64) {
	const narrowest = 1e-12 // of the centre: closer values differ only by rounding
	width := max(a.width, narrowest*math.Abs(a.centre))
	for _, value := range values {
		if distance := math.Abs(value - a.centre); distance > width && distance <= math.MaxFloat64 {
			width = distance
		}
	}
	if width == 0 && len(values) > 0 {
		width = narrowest
	}
	a.width = width
}

func (a axis) scale(values []float64) {
	for i, value := range values {
		values[i] = a.scaled(value)
	}
}

// terms converts a block's times to y. An interval from 0 is open below, as is
// usual, even where the family gives some weight to negative lives.
func (f family) terms(b *block) terms {
	t := terms{status: b.status, x: inverseKT(b.tempC), counts: b.counts, u: make([]float64, len(b.times))}
	for i, time := range b.times {
		t.u[i] = f.y(time)
	}
	for _, after := range b.afters {
		y := math.Inf(-1)
		if after > 0 {
			y = f.y(after)
		}
		t.uAfter = append(t.uAfter, y)
	}
	return t
}

// free lists the coefficients that are estimated.
func (p *problem) free() []int {
	free := []int{location}
	if !p.unitSigma {
		free = append(free, precision)
	}
	if p.regression {
		free = append(free, slope)
	}
	return free
}

// model returns the distribution that θ describes where 1/kT has the given value.
func (p *problem) model(theta vector, inverseKT float64) Model {
	sigma := p.y.width / theta[precision]
	return Model{p.name, p.y.centre + sigma*(theta[location]+theta[slope]*p.x.scaled(inverseKT)), sigma}
}

func (p *problem) activationEnergyEV(theta vector) float64 {
	return p.y.width / theta[precision] * theta[slope] / p.x.width
}

// inParallel calls do for 0 to n−1, on every core if there is enough work.
func inParallel(n int, work int64, do func(i int)) {
	workers := 1
	if work > blockSize {
		workers = runtime.GOMAXPROCS(0)
	}
	share := func(first int) {
		for i := first; i < n; i += workers {
			do(i)
		}
	}
	var group sync.WaitGroup
	for first := 1; first < workers; first++ {
		group.Go(func() { share(first) })
	}
	share(0)
	group.Wait()
}
