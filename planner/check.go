package planner

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// maxFailures keeps the search for a plan, and a Rule's tables, small.
const maxFailures = 10_000

func checkPositive(name string, value float64) error {
	if !(value > 0) || math.IsInf(value, 0) {
		return fmt.Errorf("%s is %v; give a number above 0", name, value)
	}
	return nil
}

func checkFraction(name string, value float64) error {
	return cmp.Or(checkPositive(name, value), checkBelowOne(name, value))
}

func checkBelowOne(name string, value float64) error {
	if value >= 1 {
		return fmt.Errorf("%s is %v; give a fraction below 1", name, value)
	}
	return nil
}

func checkRange(name string, value, least, most float64, unit string) error {
	if !(value >= least && value <= most) {
		return fmt.Errorf("%s is %v; give from %v to %v%s", name, value, least, most, unit)
	}
	return nil
}

func checkFailures(failures int) error {
	return checkRange("the number of failures", float64(failures), 0, maxFailures, "")
}

// finite refuses a result that has overflowed.
func finite(value float64) (float64, error) {
	if math.IsInf(value, 0) || math.IsNaN(value) {
		return 0, errors.New("the result is too large to compute; check the sizes of the inputs")
	}
	return value, nil
}

// bisect returns the least x in [low, high] that is enough, to the given number
// of bits and never too low. Every x above one that is enough must be enough too.
func bisect(low, high float64, bits int, enough func(x float64) bool) float64 {
	for range bits {
		if middle := (low + high) / 2; enough(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}
