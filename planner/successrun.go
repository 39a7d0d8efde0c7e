package planner

import (
	"cmp"
	"fmt"
	"math"
	"sort"

	"gonum.org/v1/gonum/mathext"
)

const maxUnits = 10_000_000

// SuccessRun is a plan that shows a reliability over a mission by testing units
// for a set time, with few failures or none.
type SuccessRun struct {
	Reliability     float64
	Confidence      float64
	AllowedFailures int
	// Shape is the known Weibull shape, which trades test time against units. It
	// is 1 for a constant failure rate, and has no effect on a test of one mission.
	Shape float64
}

func (s SuccessRun) validate() error {
	return cmp.Or(checkFraction("the reliability", s.Reliability), checkFraction("the confidence", s.Confidence),
		checkFailures(s.AllowedFailures), checkRange("the Weibull shape", s.Shape, 0.1, 50, ""))
}

// PassProbability returns the chance that units tested for so many missions
// pass, if their reliability over one mission is trueReliability. It is NaN for inputs out of range.
func (s SuccessRun) PassProbability(units int, missions, trueReliability float64) float64 {
	survives := math.Pow(trueReliability, math.Pow(missions, s.Shape))
	switch {
	case !(survives >= 0 && survives <= 1) || s.AllowedFailures < 0:
		return math.NaN()
	case units <= s.AllowedFailures:
		return 1
	}
	return mathext.RegIncBeta(float64(units-s.AllowedFailures), float64(s.AllowedFailures+1), survives)
}

// Units returns the fewest units that show the reliability when each is tested for so many missions.
func (s SuccessRun) Units(missions float64) (int, error) {
	if err := cmp.Or(s.validate(), checkPositive("the test's length", missions)); err != nil {
		return 0, err
	}
	// Rounding must not cost a unit where the risk is met exactly, as with 0.5² for 75%.
	risk := (1 - s.Confidence) * (1 + 1e-12)
	units := sort.Search(maxUnits+1, func(units int) bool { return s.PassProbability(units, missions, s.Reliability) <= risk })
	if units > maxUnits {
		return 0, fmt.Errorf("the test would need more than %d units; test each for longer", maxUnits)
	}
	return units, nil
}

// Missions returns how many missions long the test of each of so many units must be.
func (s SuccessRun) Missions(units int) (float64, error) {
	if err := cmp.Or(s.validate(), checkRange("the number of units", float64(units), float64(s.AllowedFailures+1), maxUnits, "")); err != nil {
		return 0, err
	}
	fails := mathext.InvRegIncBeta(float64(s.AllowedFailures+1), float64(units-s.AllowedFailures), s.Confidence)
	return finite(math.Pow(math.Log1p(-fails)/math.Log(s.Reliability), 1/s.Shape))
}
