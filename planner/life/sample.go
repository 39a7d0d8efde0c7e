package life

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
)

// Status says what is known of a unit's life.
type Status int

// The kinds of observation.
const (
	Suspended     Status = iota // still working at Time
	Failed                      // failed at Time
	FailedBetween               // working at After, found failed at Time
)

// Observation is what was seen of one unit, or of several alike.
type Observation struct {
	Status Status
	Time   float64
	After  float64 // for FailedBetween; 0 if the unit was failed when first looked at
	Count  int64   // units; 0 stands for 1
	TempC  float64 // for FitArrhenius
}

// These limits keep sums of times finite and sums of counts exact.
const (
	maxTime  = 1e100
	maxUnits = 1e15
)

func (o Observation) check() error {
	switch {
	case o.Status < Suspended || o.Status > FailedBetween:
		return fmt.Errorf("unknown status %d", o.Status)
	case !(o.Time >= 0 && o.Time <= maxTime):
		return fmt.Errorf("time %g is not from 0 to %g; give the unit's age", o.Time, maxTime)
	case o.Time == 0 && o.Status != Suspended:
		return errors.New("a failure at time 0 has no life to fit; leave out units that were dead on arrival, or give the time by which the failure was found")
	case o.Status == FailedBetween && !(o.After >= 0 && o.After <= o.Time):
		return fmt.Errorf("after %g is not from 0 to the time, %g; give the age at which the unit was last seen working", o.After, o.Time)
	case o.Count < 0:
		return fmt.Errorf("count %d is negative; give the number of units", o.Count)
	case !(o.TempC > -zeroCelsiusK && o.TempC <= math.MaxFloat64):
		return fmt.Errorf("temperature %g is not above absolute zero; give it in °C", o.TempC)
	}
	return nil
}

// Sample is a set of observations, kept in about 8 bytes each. The zero value
// is empty and ready to use. It must not be added to while a Fit of it is in use.
type Sample struct {
	blocks          []*block
	open            map[blockKey]*block
	latest          [FailedBetween + 1]*block // spares most rows the map
	units, failures int64
	totalTime       float64
}

type blockKey struct {
	status Status
	tempC  float64
}

// block holds observations of one kind at one temperature. Blocks are bounded, so
// that a large sample is never copied as it grows and can be shared among cores.
type block struct {
	blockKey
	times  []float64
	afters []float64 // only for FailedBetween
	counts weights
}

const blockSize = 1 << 15

// weights is nil while every weight is 1.
type weights []float64

func (w weights) at(i int) float64 {
	if w == nil {
		return 1
	}
	return w[i]
}

// Add adds an observation, or says what is impossible about it.
func (s *Sample) Add(o Observation) error {
	if err := o.check(); err != nil {
		return err
	}
	if o.Count > maxUnits-s.units {
		return fmt.Errorf("the counts add up to more than %g units; check them", maxUnits)
	}
	s.add(o)
	return nil
}

func (s *Sample) add(o Observation) {
	if o.Status == FailedBetween && o.After == o.Time {
		o.Status = Failed
	}
	count, lived := max(o.Count, 1), o.Time
	b := s.blockFor(blockKey{o.Status, o.TempC})
	if count != 1 && b.counts == nil {
		b.counts = slices.Repeat(weights{1}, len(b.times))
	}
	if b.counts != nil {
		b.counts = append(b.counts, float64(count))
	}
	b.times = append(b.times, o.Time)
	if o.Status == FailedBetween {
		b.afters = append(b.afters, o.After)
		lived = o.After
	}
	s.units += count
	s.totalTime += float64(count) * lived
	if o.Status != Suspended {
		s.failures += count
	}
}

func (s *Sample) blockFor(key blockKey) *block {
	b := s.latest[key.status]
	if b == nil || b.tempC != key.tempC {
		b = s.open[key]
	}
	if b == nil || len(b.times) == blockSize {
		next := &block{blockKey: key}
		if b != nil {
			next.times = make([]float64, 0, blockSize)
		}
		if s.open == nil {
			s.open = map[blockKey]*block{}
		}
		b, s.open[key], s.blocks = next, next, append(s.blocks, next)
	}
	s.latest[key.status] = b
	return b
}

// Units returns the number of units, failed or not.
func (s *Sample) Units() int64 { return s.units }

// Failures returns the number of failed units.
func (s *Sample) Failures() int64 { return s.failures }

// TotalTime returns the time that the units are known to have worked, summed.
func (s *Sample) TotalTime() float64 { return s.totalTime }

// Span returns the least and the greatest time observed, leaving out time 0.
func (s *Sample) Span() (first, last float64) {
	first = math.Inf(1)
	for _, b := range s.blocks {
		for _, time := range b.times {
			if time > 0 && time < first {
				first = time
			}
			if time > last {
				last = time
			}
		}
	}
	return min(first, last), last
}

// Temperatures lists the sample's temperatures in °C, lowest first.
func (s *Sample) Temperatures() []float64 {
	seen := map[float64]bool{}
	for _, b := range s.blocks {
		seen[b.tempC] = true
	}
	return slices.Sorted(maps.Keys(seen))
}

// At returns a copy of the observations at one temperature.
func (s *Sample) At(tempC float64) *Sample {
	part := &Sample{}
	for _, b := range s.blocks {
		if b.tempC != tempC {
			continue
		}
		for i, time := range b.times {
			o := Observation{Status: b.status, Time: time, Count: int64(b.counts.at(i)), TempC: tempC}
			if b.afters != nil {
				o.After = b.afters[i]
			}
			part.add(o)
		}
	}
	return part
}
