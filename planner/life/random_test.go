package life_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stressbench/stressbench/planner/life"
)

var (
	fisher95 = life.Bounds{Confidence: 0.95}
	ratio95  = life.Bounds{Confidence: 0.95, Method: life.LikelihoodRatio}
)

func sampleOf(tb testing.TB, observations ...life.Observation) *life.Sample {
	tb.Helper()
	sample := &life.Sample{}
	for _, o := range observations {
		if err := sample.Add(o); err != nil {
			tb.Fatal(err)
		}
	}
	return sample
}

func mustFit(tb testing.TB, sample *life.Sample, distribution life.Distribution) *life.Fit {
	tb.Helper()
	fit, err := life.FitDistribution(sample, distribution)
	if err != nil {
		tb.Fatalf("%s: %v", distribution, err)
	}
	return fit
}

func near(tb testing.TB, name string, got, want, relative float64) {
	tb.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		tb.Errorf("%s = %.10g, want %.10g", name, got, want)
	}
}

// mixture says what a random sample holds besides exact failures and suspensions.
type mixture struct{ intervals, counts, temperatures bool }

func randomObservations(random *rand.Rand, rows int, with mixture) []life.Observation {
	model := life.Model{Distribution: life.Weibull, Mu: 3 + 6*random.Float64(), Sigma: 0.25 + random.Float64()}
	horizon := model.Quantile(0.6 + 0.39*random.Float64())
	observations := make([]life.Observation, rows)
	for i := range observations {
		o := life.Observation{Status: life.Failed, Time: model.Quantile(random.Float64()), Count: 1}
		if with.temperatures {
			o.TempC = 85 + 20*float64(i%3)
			o.Time /= math.Pow(2.5, float64(i%3))
		}
		if end := horizon * (0.2 + random.Float64()); o.Time > end {
			o.Status, o.Time = life.Suspended, end
		} else if with.intervals && random.IntN(3) > 0 {
			period := horizon / 8
			o.Status, o.After = life.FailedBetween, period*math.Floor(o.Time/period)
			o.Time = o.After + period
		}
		if with.counts {
			o.Count += random.Int64N(4)
		}
		observations[i] = o
	}
	return observations
}
