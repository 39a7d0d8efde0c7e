package life

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// AICc returns Akaike's criterion corrected for the number of units; lower is
// better. It is infinite unless the units outnumber the parameters by two.
func (f *Fit) AICc() float64 {
	k, n := float64(len(f.problem.free())), float64(f.sample.units)
	if n <= k+1 {
		return math.Inf(1)
	}
	return 2*k - 2*f.LogLikelihood() + 2*k*(k+1)/(n-k-1)
}

// AndersonDarling returns the statistic adjusted for censoring; lower is better.
// It is r·∫(Fₙ − F)²/(F(1 − F)) dF from 0 to 1 − 10⁻¹², for r failures, the fitted
// F and the steps Fₙ of the median ranks. It compares fits to one sample, and is
// no test. For an Arrhenius fit, it is the sum over the temperatures.
func (f *Fit) AndersonDarling() float64 {
	if !f.problem.regression {
		return andersonDarling(f.sample, f.Model())
	}
	sum := 0.0
	for _, tempC := range f.sample.Temperatures() {
		sum += andersonDarling(f.sample.At(tempC), f.At(tempC).Model())
	}
	return sum
}

func andersonDarling(sample *Sample, model Model) float64 {
	logEnd, form := math.Log(1e-12), model.Distribution.family().standard
	// Where Fₙ is the constant c, the integral is c²·ln F − (1 − c)²·ln(1 − F) − F.
	var integral, c, lastLogF, lastLogS float64
	extend := func(logF, logS float64) {
		integral += c*c*(logF-lastLogF) - (1-c)*(1-c)*(logS-lastLogS)
		lastLogF, lastLogS = logF, logS
	}
	sample.eachFailureTime(func(step Step) {
		z := model.z(step.Time)
		logS, _, _ := form.logSurvival(z)
		extend(form.logCDF(z), max(logS, logEnd))
		c = step.MedianRank
	})
	extend(0, logEnd)
	return float64(sample.failures) * (integral - 1)
}

// RateTest is a likelihood-ratio test of a constant failure rate against a
// Weibull one that rises or falls with age.
type RateTest struct {
	Shape  float64 // the Weibull shape: above 1 the rate rises, below 1 it falls
	PValue float64 // small when the data speak against a constant rate
}

// ConstantRate tests the fit's sample, whichever distribution was fitted. For an
// Arrhenius fit, it asks whether the rate is constant at each temperature.
func (f *Fit) ConstantRate() (RateTest, error) {
	weibull, err := f.refit(Weibull)
	if err != nil {
		return RateTest{}, err
	}
	exponential, err := weibull.refit(Exponential)
	if err != nil {
		return RateTest{}, err
	}
	statistic := max(0, 2*(weibull.LogLikelihood()-exponential.LogLikelihood()))
	return RateTest{Shape: 1 / weibull.Model().Sigma, PValue: distuv.ChiSquared{K: 1}.Survival(statistic)}, nil
}

// refit fits another distribution to the same sample, sharing the work that it can.
func (f *Fit) refit(distribution Distribution) (*Fit, error) {
	other := *f.problem
	other.family = distribution.family()
	switch {
	case distribution == f.problem.name:
		return f, nil
	case other.logarithmic != f.problem.logarithmic:
		return newFit(f.sample, distribution, other.regression)
	}
	if err := f.sample.estimable(other.family, other.regression); err != nil {
		return nil, err
	}
	return fitProblem(f.sample, &other)
}
