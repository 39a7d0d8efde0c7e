package ram

import "math"

// mttr weights the members' MTTRs by how often each fails. Weighting the components' instead
// would let quickly mended spares, which seldom stop a system, hide a slow repair that always does.
func (n *node) mttr() float64 {
	shortest, longest := math.Inf(1), 0.0
	for _, member := range n.members {
		shortest, longest = min(shortest, member.mttrH), max(longest, member.mttrH)
	}
	if !(shortest < longest) {
		return longest
	}
	var steady, ageing repairs
	for _, member := range n.members {
		kind := &ageing
		if member.constant {
			kind = &steady
		}
		perHour := float64(member.count()) / member.mttf()
		kind.perHour, kind.hoursPerHour = kind.perHour+perHour, kind.hoursPerHour+perHour*member.mttrH
	}
	// Each repair of a series makes its redundant members as new, so they cause only the failures that the others do not.
	share := 1.0
	if n.Kind == Series && !n.constant && ageing.perHour > 0 {
		share = max(1/n.mttf()-steady.perHour, 0) / ageing.perHour
	}
	if perHour := steady.perHour + share*ageing.perHour; perHour > 0 {
		return (steady.hoursPerHour + share*ageing.hoursPerHour) / perHour
	}
	return longest
}

// repairs is how often some blocks fail, and how much time mending them takes.
type repairs struct{ perHour, hoursPerHour float64 }
