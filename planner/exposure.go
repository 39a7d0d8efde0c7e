package planner

import (
	"cmp"
	"errors"
	"math"

	"gonum.org/v1/gonum/mathext"
)

// halfChiSquare returns χ²(probability; 2·events) / 2.
func halfChiSquare(probability float64, events int) float64 {
	return mathext.GammaIncRegInv(float64(events), probability)
}

// RequiredExposure returns the unit-hours that show an MTBF with at most the
// allowed failures c: MTBF · χ²(confidence; 2c+2) / 2.
func RequiredExposure(mtbfH, confidence float64, allowedFailures int) (float64, error) {
	if err := cmp.Or(checkPositive("the MTBF", mtbfH), checkFraction("the confidence", confidence), checkFailures(allowedFailures)); err != nil {
		return 0, err
	}
	return finite(mtbfH * halfChiSquare(confidence, allowedFailures+1))
}

// LowerMTBF returns the one-sided lower bound on the MTBF after a test that
// stopped at a set time. It is 0 when there is no exposure.
func LowerMTBF(exposureH float64, failures int, confidence float64) (float64, error) {
	return Outcome{ExposureH: exposureH, Failures: failures}.LowerMTBF(confidence)
}

// Outcome is what a finished test saw.
type Outcome struct {
	ExposureH float64
	Failures  int
	// FailureTerminated says that the test stopped at its last failure, not at a set time.
	FailureTerminated bool
}

// Validate reports an exposure or a number of failures that is out of range.
func (o Outcome) Validate() error {
	if o.FailureTerminated && o.Failures == 0 {
		return errors.New("a test with no failures cannot have stopped at a failure; treat it as stopped at a set time")
	}
	if o.ExposureH == 0 {
		return checkFailures(o.Failures)
	}
	return cmp.Or(checkPositive("the exposure", o.ExposureH), checkFailures(o.Failures))
}

// events is half the degrees of freedom of the lower bound.
func (o Outcome) events() int {
	if o.FailureTerminated {
		return o.Failures
	}
	return o.Failures + 1
}

// LowerMTBF returns the one-sided lower bound 2T / χ²(confidence; ν) for r
// failures, where ν is 2r+2, or 2r if the test was failure-terminated.
func (o Outcome) LowerMTBF(confidence float64) (float64, error) {
	if err := cmp.Or(o.Validate(), checkFraction("the confidence", confidence)); err != nil {
		return 0, err
	}
	return finite(o.ExposureH / halfChiSquare(confidence, o.events()))
}

// MTBFInterval returns two-sided bounds with equal tails. With no failures the upper one is +Inf.
func (o Outcome) MTBFInterval(confidence float64) (lowerH, upperH float64, err error) {
	if err := checkFraction("the confidence", confidence); err != nil {
		return 0, 0, err
	}
	if lowerH, err = o.LowerMTBF((1 + confidence) / 2); err != nil {
		return 0, 0, err
	}
	if o.Failures == 0 {
		return lowerH, math.Inf(1), nil
	}
	upperH, err = finite(o.ExposureH / halfChiSquare((1-confidence)/2, o.Failures))
	return lowerH, upperH, err
}

// Confidence returns the one-sided confidence with which the test has shown an MTBF of at least mtbfH.
func (o Outcome) Confidence(mtbfH float64) (float64, error) {
	if err := cmp.Or(o.Validate(), checkPositive("the MTBF", mtbfH)); err != nil {
		return 0, err
	}
	expected, err := finite(o.ExposureH / mtbfH)
	return mathext.GammaIncReg(float64(o.events()), expected), err
}
