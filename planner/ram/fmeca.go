package ram

import (
	"cmp"
	"slices"
)

// FailureMode is a row of a FMECA.
type FailureMode struct {
	Unit     string // the replaceable unit
	Class    string // of severity
	RatePerH float64
}

// Total sums the failure modes of one class or unit.
type Total struct {
	Name     string
	Modes    int
	RatePerH float64
	Share    float64 // of the rate of all the modes given
}

// ByClass totals failure modes by severity class, highest rate first.
func ByClass(modes []FailureMode) []Total {
	return rollUp(modes, func(mode FailureMode) string { return mode.Class })
}

// ByUnit totals failure modes by replaceable unit, highest rate first.
func ByUnit(modes []FailureMode) []Total {
	return rollUp(modes, func(mode FailureMode) string { return mode.Unit })
}

func rollUp(modes []FailureMode, nameOf func(FailureMode) string) []Total {
	var totals []Total
	places := map[string]int{}
	whole := 0.0
	for _, mode := range modes {
		name := nameOf(mode)
		if _, seen := places[name]; !seen {
			places[name] = len(totals)
			totals = append(totals, Total{Name: name})
		}
		total := &totals[places[name]]
		total.Modes++
		total.RatePerH += mode.RatePerH
		whole += mode.RatePerH
	}
	if whole > 0 {
		for i := range totals {
			totals[i].Share = totals[i].RatePerH / whole
		}
	}
	slices.SortStableFunc(totals, func(a, b Total) int { return cmp.Compare(b.RatePerH, a.RatePerH) })
	return totals
}
