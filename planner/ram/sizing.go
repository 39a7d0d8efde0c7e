package ram

import (
	"errors"
	"fmt"
)

// Sizing asks how many alike units to fit when K of them must work.
type Sizing struct {
	K               int
	UnitReliability float64 // over the mission
	UnitCost        float64
	LossCost        float64 // of the system failing during the mission
	Floor           float64 // the least reliability allowed; zero for none
}

// Option is one number of units. Its cost is N·UnitCost + LossCost·Unreliability.
type Option struct {
	N                          int
	Reliability, Unreliability float64
	Cost                       float64
}

// Choice answers a Sizing. Of options that cost the same, it takes the smaller.
type Choice struct {
	Options            []Option // from K units to two past the larger choice
	Cheapest           Option
	CheapestAboveFloor Option
}

func (s Sizing) check() error {
	const maxCost = 1e30
	switch {
	case s.K < 1 || s.K > maxCount:
		return fmt.Errorf("k is %d; give 1 to %d", s.K, maxCount)
	case !(s.UnitReliability > 0 && s.UnitReliability <= 1):
		return errors.New("a unit's reliability must be above 0 and at most 1")
	case !(s.UnitCost > 0 && s.UnitCost <= maxCost):
		return fmt.Errorf("the unit cost is %g; give a positive one, up to %g", s.UnitCost, maxCost)
	case !within(s.LossCost, 0, maxCost):
		return fmt.Errorf("the loss cost is %g; give 0 to %g", s.LossCost, maxCost)
	case !(s.Floor >= 0 && s.Floor < 1):
		return errors.New("the reliability floor must be below 1")
	}
	return nil
}

// Size finds the cheapest number of units. Cost can rise before it falls, so
// the search goes on until the units alone cost more than the best so far.
func Size(s Sizing) (Choice, error) {
	if err := s.check(); err != nil {
		return Choice{}, err
	}
	var choice Choice
	keepCheaper := func(best *Option, option Option) {
		if best.N == 0 || option.Cost < best.Cost {
			*best = option
		}
	}
	for n := s.K; n <= 2*maxCount; n++ {
		system := binomial(s.K, n, odds{s.UnitReliability, 1 - s.UnitReliability})
		hardware := float64(n) * s.UnitCost
		option := Option{n, system.up, system.down, hardware + s.LossCost*system.down}
		choice.Options = append(choice.Options, option)
		keepCheaper(&choice.Cheapest, option)
		if system.up >= s.Floor {
			keepCheaper(&choice.CheapestAboveFloor, option)
		}
		if best := choice.CheapestAboveFloor; best.N > 0 && n >= best.N+2 && hardware >= best.Cost {
			choice.Options = choice.Options[:best.N+3-s.K]
			return choice, nil
		}
	}
	return Choice{}, fmt.Errorf("no answer within %d units; check the unit's reliability and the costs", 2*maxCount)
}
