package planner

import (
	"cmp"
	"fmt"
	"math"
)

// maxSequentialFailures keeps the tuning of a sequential plan to about a second.
const maxSequentialFailures = 300

// ValidateDiscrimination reports a discrimination ratio, a good board's MTBF over the target, that is out of range.
func ValidateDiscrimination(ratio float64) error {
	if !(ratio > 1 && ratio <= 1000) {
		return fmt.Errorf("the discrimination ratio is %v; give a good board's MTBF over the target, above 1 and up to 1000", ratio)
	}
	return nil
}

// ShortestFixedRule returns the shortest fixed plan that passes a board at mtbfH
// with a chance of at most consumerRisk, and fails a board at discrimination
// times mtbfH with a chance of at most producerRisk.
func ShortestFixedRule(mtbfH, discrimination, consumerRisk, producerRisk float64) (Rule, error) {
	if err := cmp.Or(checkFraction("the consumer's risk", consumerRisk), checkFraction("the producer's risk", producerRisk), ValidateDiscrimination(discrimination)); err != nil {
		return Rule{}, err
	}
	for failures := range maxFailures + 1 {
		if least, most := fixedRange(failures, discrimination, consumerRisk, producerRisk); least <= most {
			return FixedRule(mtbfH, 1-consumerRisk, failures)
		}
	}
	return Rule{}, tooManyFailures(maxFailures)
}

func tooManyFailures(limit int) error {
	return fmt.Errorf("the plan would have to allow more than %d failures; raise the discrimination ratio or the risks", limit)
}

// fixedRange returns the exposures, in multiples of the target, between which a fixed plan keeps both risks.
func fixedRange(failures int, discrimination, consumerRisk, producerRisk float64) (least, most float64) {
	return halfChiSquare(1-consumerRisk, failures+1), discrimination * halfChiSquare(producerRisk, failures+1)
}

// SequentialRule returns a truncated probability ratio plan whose exact risks,
// as ShortestFixedRule defines them, are both within those given.
//
// The boundaries are Wald's parallel lines. They are cut off by a fixed plan that
// allows about a fifth more failures than the shortest, and then moved together
// for as long as the exact risks allow.
func SequentialRule(mtbfH, discrimination, consumerRisk, producerRisk float64) (Rule, error) {
	fixed, err := ShortestFixedRule(mtbfH, discrimination, consumerRisk, producerRisk)
	if err != nil {
		return Rule{}, err
	}
	failures := len(fixed.AcceptH) + len(fixed.AcceptH)/5
	if failures > maxSequentialFailures {
		return Rule{}, tooManyFailures(maxSequentialFailures)
	}
	least, most := fixedRange(failures, discrimination, consumerRisk, producerRisk)
	step := math.Log(discrimination) / (1 - 1/discrimination)
	// A generous discrimination ratio must not stretch the cut-off far past what the consumer needs.
	cutOff := min(math.Sqrt(least*most), 1.25*least)
	if _, err := finite(mtbfH * cutOff * discrimination); err != nil {
		return Rule{}, err
	}
	lines := func(acceptOffset, rejectOffset float64) Rule {
		rule := Rule{AcceptH: make([]float64, failures+1), RejectH: make([]float64, failures+1)}
		for r := range rule.AcceptH {
			rule.AcceptH[r] = mtbfH * min(float64(r)*step+acceptOffset, cutOff)
			rule.RejectH[r] = mtbfH * min(max(float64(r)*step-rejectOffset, 0), cutOff)
		}
		return rule
	}

	// Moving one line inward spends one risk and lowers the other, so every step keeps both.
	const rounds, bits = 6, 20
	acceptOffset, rejectOffset := cutOff, float64(failures)*step
	for range rounds {
		acceptOffset = bisect(0, acceptOffset, bits, func(offset float64) bool {
			return lines(offset, rejectOffset).PassProbability(mtbfH) <= consumerRisk
		})
		rejectOffset = bisect(0, rejectOffset, bits, func(offset float64) bool {
			return 1-lines(acceptOffset, offset).PassProbability(discrimination*mtbfH) <= producerRisk
		})
	}
	return lines(acceptOffset, rejectOffset), nil
}
