package life

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// The reasons for which a sample has no estimate.
var (
	ErrNoFailures     = errors.New("no unit failed, so nothing shows how long the units last")
	ErrNoSurvival     = errors.New("every unit had failed when first looked at, so nothing shows how early they fail")
	ErrOneTime        = errors.New("the failures fit one distinct time that no unit is known to have outlived, so nothing shows how widely lives spread")
	ErrOneTemperature = errors.New("units failed at only one temperature, so nothing shows how life changes with temperature")
	ErrNoMaximum      = errors.New("the likelihood has no peak: there are too few distinct failure times to settle every parameter")
)

// Fit is a distribution fitted to a sample by maximum likelihood.
type Fit struct {
	sample    *Sample
	problem   *problem
	top       peak
	inverseKT float64 // where a regression is evaluated
}

// FitDistribution fits one distribution to a whole sample, whatever its temperatures.
func FitDistribution(sample *Sample, distribution Distribution) (*Fit, error) {
	return newFit(sample, distribution, false)
}

// FitArrhenius fits μ = intercept + Ea/kT, with one σ for all temperatures. The
// distribution must be logarithmic. The fit describes life at useTempC.
func FitArrhenius(sample *Sample, distribution Distribution, useTempC float64) (*Fit, error) {
	if err := (Observation{TempC: useTempC}).check(); err != nil {
		return nil, err
	}
	fit, err := newFit(sample, distribution, true)
	if err != nil {
		return nil, err
	}
	return fit.At(useTempC), nil
}

func newFit(sample *Sample, distribution Distribution, regression bool) (*Fit, error) {
	if !slices.Contains(Distributions(), distribution) {
		return nil, fmt.Errorf("unknown distribution %q", distribution)
	}
	f := distribution.family()
	if regression && !f.logarithmic {
		return nil, fmt.Errorf("the Arrhenius model multiplies lives, which the %s distribution cannot express", distribution)
	}
	if err := sample.estimable(f, regression); err != nil {
		return nil, err
	}
	return fitProblem(sample, newProblem(sample, f, regression))
}

func fitProblem(sample *Sample, p *problem) (*Fit, error) {
	top, ok := p.solve(sample)
	if !ok {
		return nil, ErrNoMaximum
	}
	return &Fit{sample: sample, problem: p, top: top, inverseKT: p.x.centre}, nil
}

// estimable names the usual reasons for which the likelihood has no peak.
func (s *Sample) estimable(f family, regression bool) error {
	latestWorking, earliestFailed := 0.0, math.Inf(1)
	failedAt := map[float64]bool{}
	for _, b := range s.blocks {
		working := b.times
		if b.status == FailedBetween {
			working = b.afters
		}
		// Most samples are settled by their first blocks.
		if latestWorking <= earliestFailed {
			latestWorking = max(latestWorking, slices.Max(working))
			if b.status != Suspended {
				earliestFailed = min(earliestFailed, slices.Min(b.times))
			}
		}
		if b.status != Suspended {
			failedAt[b.tempC] = true
		}
	}
	switch {
	case s.failures == 0:
		return ErrNoFailures
	case latestWorking == 0:
		return ErrNoSurvival
	case regression && len(failedAt) < 2:
		return ErrOneTemperature
	case !f.unitSigma && latestWorking <= earliestFailed:
		return ErrOneTime
	}
	return nil
}

// At returns an Arrhenius fit as it describes life at another temperature.
// Any other fit is the same at every temperature.
func (f *Fit) At(tempC float64) *Fit {
	moved := *f
	moved.inverseKT = inverseKT(tempC)
	return &moved
}

// Model returns the fitted distribution.
func (f *Fit) Model() Model { return f.model(f.top.theta) }

func (f *Fit) model(theta vector) Model { return f.problem.model(theta, f.inverseKT) }

// LogLikelihood returns the maximum, with densities taken in the sample's unit of time.
func (f *Fit) LogLikelihood() float64 { return f.top.logLikelihood }

// Parameter is a fitted parameter.
type Parameter struct {
	Name string
	Estimate
}

// Parameters returns "shape" and "scale" for Weibull, "scale" for the exponential,
// and "mu" and "sigma" for the others. In an Arrhenius fit, "intercept" and
// "ea_ev" replace "scale" or "mu".
func (f *Fit) Parameters(bounds Bounds) []Parameter {
	p := f.problem
	var parameters []Parameter
	add := func(name string, q quantity, unscale func(float64) float64) {
		parameters = append(parameters, Parameter{name, f.estimate(q, unscale, bounds)})
	}
	mu := func(theta vector) float64 { return f.model(theta).Mu }
	logSigma := func(theta vector) float64 { return math.Log(f.model(theta).Sigma) }

	if p.shapeScale && !p.unitSigma {
		add("shape", logSigma, func(value float64) float64 { return math.Exp(-value) })
	}
	switch {
	case p.regression:
		add("intercept", func(theta vector) float64 { return p.model(theta, 0).Mu }, identity)
		add("ea_ev", p.activationEnergyEV, identity)
	case p.shapeScale:
		add("scale", mu, math.Exp)
	default:
		add("mu", mu, identity)
	}
	if !p.shapeScale {
		add("sigma", logSigma, math.Exp)
	}
	return parameters
}

func identity(value float64) float64 { return value }

// Mean returns the mean life.
func (f *Fit) Mean(bounds Bounds) Estimate {
	return f.estimate(func(theta vector) float64 { return f.model(theta).meanY() }, f.problem.time, bounds)
}

// Quantile returns the time by which a fraction of units has failed.
func (f *Fit) Quantile(fraction float64, bounds Bounds) Estimate {
	return f.estimate(func(theta vector) float64 { return f.model(theta).quantileY(fraction) }, f.problem.time, bounds)
}

// Reliability returns the fraction of units that survive to a time above zero.
func (f *Fit) Reliability(time float64, bounds Bounds) Estimate {
	return f.estimate(func(theta vector) float64 { return f.model(theta).z(time) },
		func(z float64) float64 { return survival(f.problem.standard, z) }, bounds)
}

// Hazard returns the failure rate at a time above zero.
func (f *Fit) Hazard(time float64, bounds Bounds) Estimate {
	return f.estimate(func(theta vector) float64 { return f.model(theta).logHazard(time) }, math.Exp, bounds)
}
