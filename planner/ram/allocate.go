package ram

import (
	"errors"
	"math"
)

// Target is what a system must reach: an MTTF, or a reliability at a mission time.
type Target struct {
	MTTFH                 float64
	Reliability, MissionH float64
}

func (t Target) check() error {
	switch {
	case t.MTTFH == 0 && t.Reliability > 0 && t.Reliability < 1:
		return checkMission(t.MissionH)
	case t.MTTFH > 0 && t.MTTFH <= maxHours && t.Reliability == 0:
		return nil
	}
	return errors.New("give one target: a positive MTTF, or a reliability between 0 and 1")
}

func (t Target) metBy(system *node) bool {
	if t.MTTFH > 0 {
		return system.mttf() >= t.MTTFH
	}
	return system.hazard(t.MissionH) <= -math.Log(t.Reliability)
}

// Allocate shares a target among a system's components in proportion to their
// present rates. It returns the least factor by which the MTTF of every
// component that is not Fixed must be multiplied; below 1, there is margin.
// Changeovers, and common causes given as a rate, stay as they are.
func Allocate(system Block, target Target) (factor float64, err error) {
	if err := target.check(); err != nil {
		return 0, err
	}
	if _, err := compile(system, 1); err != nil {
		return 0, err
	}
	// A system that is sound as given is refused only for rates too high for its repair formula.
	var refusal error
	meets := func(factor float64) bool {
		scaled, err := compile(system, 1/factor)
		if err == nil && target.metBy(scaled) {
			return true
		}
		refusal = err
		return false
	}
	low, high := 1e-12, 1e12
	switch {
	case !meets(high):
		return 0, errors.New("the fixed blocks and common causes miss the target by themselves; improve them, or lower the target")
	case meets(low):
		return 0, errors.New("the target is met whatever the blocks that are not fixed do, so there is nothing to allocate")
	}
	for high > low*(1+1e-13) {
		if middle := math.Sqrt(low * high); meets(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	if refusal != nil {
		return 0, refusal
	}
	return high, nil
}
