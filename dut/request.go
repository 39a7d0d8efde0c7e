package dut

import (
	"math"
	"regexp"
	"strings"

	"github.com/stressbench/stressbench/procedures"
)

// request is a line step, made ready for one unit.
type request struct {
	command string
	pattern *regexp.Regexp // nil if no reply is due
	limits  map[string]procedures.Limit
	tagged  bool // the reply names its unit
}

func newRequest(step *procedures.Step, unit Unit, limits map[string]procedures.Limit) (*request, error) {
	made := &request{command: step.Command(unit.Slot, unit.Serial), limits: limits}
	if step.Expect == "" {
		return made, nil
	}
	made.tagged = strings.Contains(step.Expect, "{slot}") || strings.Contains(step.Expect, "{serial}")
	var err error
	made.pattern, err = step.Pattern(unit.Slot, unit.Serial)
	return made, err
}

// match reports whether a line is the reply, and gives its measurements.
// A line with a word where a bounded number belongs is not the reply.
func (r *request) match(text string) (values []float64, matches bool) {
	if r.pattern == nil {
		return nil, false
	}
	groups := r.pattern.FindStringSubmatch(text)
	if groups == nil {
		return nil, false
	}
	for i, name := range r.pattern.SubexpNames() {
		if name == "" {
			continue
		}
		value, isNumber := parseNumber(groups[i], r.limits[name].Unit)
		if !isNumber && r.limits[name].Bounded() {
			return nil, false
		}
		if !isNumber {
			value = math.NaN()
		}
		values = append(values, value)
	}
	return values, true
}
