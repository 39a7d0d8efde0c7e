package life

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// standard is a distribution with μ = 0 and σ = 1. Its density must be
// log-concave: that is what gives the likelihood a single peak. Everything is
// in logarithms so that the far tails keep their precision.
type standard interface {
	// logDensity and logSurvival also return their first two derivatives.
	logDensity(z float64) (value, slope, curvature float64)
	logSurvival(z float64) (value, slope, curvature float64)
	logCDF(z float64) float64
	logHazard(z float64) float64
	quantile(fraction float64) float64
	mean() float64
	// logMeanExp is ln E[exp(σZ)].
	logMeanExp(sigma float64) float64
}

// extremeValue survives to z with probability exp(−exp(z)).
type extremeValue struct{}

func (extremeValue) logDensity(z float64) (value, slope, curvature float64) {
	e := math.Exp(z)
	return z - e, 1 - e, -e
}

func (extremeValue) logSurvival(z float64) (value, slope, curvature float64) {
	e := math.Exp(z)
	return -e, -e, -e
}

func (extremeValue) logCDF(z float64) float64 {
	if z < -40 { // 1 − exp(−exp(z)) is exp(z) to the last bit, and would underflow
		return z
	}
	return math.Log(-math.Expm1(-math.Exp(z)))
}

func (extremeValue) logHazard(z float64) float64 { return z }

func (extremeValue) quantile(fraction float64) float64 { return math.Log(-math.Log1p(-fraction)) }

func (extremeValue) mean() float64 { return -distuv.GumbelRight{Beta: 1}.Mean() }

func (extremeValue) logMeanExp(sigma float64) float64 {
	value, _ := math.Lgamma(1 + sigma)
	return value
}

type gaussian struct{}

// Beyond gaussianTail, erfc nears underflow and a continued fraction takes over.
const gaussianTail = 35

func (gaussian) logDensity(z float64) (value, slope, curvature float64) {
	const logSqrt2Pi = 0.9189385332046727
	return -z*z/2 - logSqrt2Pi, -z, -1
}

func (g gaussian) logSurvival(z float64) (value, slope, curvature float64) {
	logDensity, _, _ := g.logDensity(z)
	var hazard float64
	switch {
	case z > gaussianTail:
		hazard = z + 1/(z+2/(z+3/(z+4/(z+5/z))))
		value = logDensity - math.Log(hazard)
	case z < 0:
		failed := math.Erfc(-z/math.Sqrt2) / 2
		value, hazard = math.Log1p(-failed), math.Exp(logDensity)/(1-failed)
	default:
		survival := math.Erfc(z/math.Sqrt2) / 2
		value, hazard = math.Log(survival), math.Exp(logDensity)/survival
	}
	return value, -hazard, -hazard * (hazard - z)
}

func (g gaussian) logCDF(z float64) float64 {
	value, _, _ := g.logSurvival(-z)
	return value
}

func (g gaussian) logHazard(z float64) float64 {
	logSurvival, slope, _ := g.logSurvival(z)
	if z > 0 {
		return math.Log(-slope)
	}
	logDensity, _, _ := g.logDensity(z)
	return logDensity - logSurvival
}

func (gaussian) quantile(fraction float64) float64 {
	if !(fraction >= 0 && fraction <= 1) {
		return math.NaN()
	}
	return distuv.UnitNormal.Quantile(fraction)
}

func (gaussian) mean() float64 { return 0 }

func (gaussian) logMeanExp(sigma float64) float64 { return sigma * sigma / 2 }

func survival(s standard, z float64) float64 {
	value, _, _ := s.logSurvival(z)
	return math.Exp(value)
}

// logBetween is ln P(low < Z ≤ high), taken from the nearer tail.
func logBetween(s standard, low, high float64) float64 {
	var outer, inner float64
	if low > 0 {
		outer, _, _ = s.logSurvival(low)
		inner, _, _ = s.logSurvival(high)
	} else {
		outer, inner = s.logCDF(high), s.logCDF(low)
	}
	return outer + math.Log(-math.Expm1(inner-outer))
}
