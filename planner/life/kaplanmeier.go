package life

import (
	"cmp"
	"math"
	"slices"
)

// Step is a row of a Kaplan–Meier table: a time at which units failed.
type Step struct {
	Time           float64
	AtRisk, Failed int64
	// Reliability has Greenwood bounds on the log(−log) scale, which are NaN once it is 0.
	Reliability Estimate
	// MedianRank is the fraction failed to draw on probability paper: Benard's
	// (i − 0.3)/(n + 0.4), for Johnson's rank i of the last unit to fail at Time.
	MedianRank float64
}

// KaplanMeier estimates reliability without assuming a distribution. A failure
// known to an interval counts at the interval's end, and a unit suspended at the
// time of a failure is still at risk of it.
func (s *Sample) KaplanMeier(confidence float64) []Step {
	deviations := standardDeviations(confidence)
	var steps []Step
	reliability, greenwood := 1.0, 0.0
	s.eachFailureTime(func(step Step) {
		atRisk, failed := float64(step.AtRisk), float64(step.Failed)
		reliability *= 1 - failed/atRisk
		greenwood += failed / (atRisk * (atRisk - failed))
		power := math.Exp(deviations * math.Sqrt(greenwood) / -math.Log(reliability))
		step.Reliability = Estimate{reliability, math.Pow(reliability, power), math.Pow(reliability, 1/power)}
		steps = append(steps, step)
	})
	return steps
}

// eachFailureTime visits the steps in order, without their Reliability.
func (s *Sample) eachFailureTime(visit func(Step)) {
	type exit struct {
		time   float64
		change int64 // units that failed or, if negative, were suspended
	}
	rows := 0
	for _, b := range s.blocks {
		rows += len(b.times)
	}
	exits := make([]exit, 0, rows)
	for _, b := range s.blocks {
		for i, time := range b.times {
			change := int64(b.counts.at(i))
			if b.status == Suspended {
				change = -change
			}
			exits = append(exits, exit{time, change})
		}
	}
	slices.SortFunc(exits, func(a, b exit) int { return cmp.Compare(a.time, b.time) })

	units, left, rank := float64(s.units), s.units, 0.0
	for i := 0; i < len(exits); {
		step := Step{Time: exits[i].time, AtRisk: left}
		for ; i < len(exits) && exits[i].time == step.Time; i++ {
			step.Failed += max(exits[i].change, 0)
			left -= max(exits[i].change, -exits[i].change)
		}
		if step.Failed > 0 {
			rank += (units + 1 - rank) * float64(step.Failed) / float64(step.AtRisk+1)
			step.MedianRank = (rank - 0.3) / (units + 0.4)
			visit(step)
		}
	}
}
