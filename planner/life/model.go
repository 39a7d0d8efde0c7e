package life

import "math"

// Model is a distribution with known parameters. For Weibull, Mu is ln(scale)
// and Sigma is 1/shape; for the exponential, Mu is ln(mean) and Sigma is 1.
// Sigma, and the times given to its methods, must be above zero.
type Model struct {
	Distribution Distribution
	Mu, Sigma    float64
}

// Mean returns the mean life.
func (m Model) Mean() float64 { return m.Distribution.family().time(m.meanY()) }

// Quantile returns the time by which a fraction of units has failed: 0.1 gives the B10 life.
func (m Model) Quantile(fraction float64) float64 {
	return m.Distribution.family().time(m.quantileY(fraction))
}

// Reliability returns the fraction of units that survive to a time.
func (m Model) Reliability(time float64) float64 {
	return survival(m.Distribution.family().standard, m.z(time))
}

// Hazard returns the failure rate of the units that have survived to a time.
func (m Model) Hazard(time float64) float64 { return math.Exp(m.logHazard(time)) }

// Density returns the probability density of failure at a time.
func (m Model) Density(time float64) float64 {
	logSurvival, _, _ := m.Distribution.family().standard.logSurvival(m.z(time))
	return math.Exp(m.logHazard(time) + logSurvival)
}

func (m Model) z(time float64) float64 {
	return (m.Distribution.family().y(time) - m.Mu) / m.Sigma
}

func (m Model) quantileY(fraction float64) float64 {
	return m.Mu + m.Sigma*m.Distribution.StandardQuantile(fraction)
}

// meanY is the mean life on the scale of y.
func (m Model) meanY() float64 {
	f := m.Distribution.family()
	if f.logarithmic {
		return m.Mu + f.standard.logMeanExp(m.Sigma)
	}
	return m.Mu + m.Sigma*f.standard.mean()
}

func (m Model) logHazard(time float64) float64 {
	f := m.Distribution.family()
	value := f.standard.logHazard(m.z(time)) - math.Log(m.Sigma)
	if f.logarithmic {
		value -= math.Log(time)
	}
	return value
}
