package life_test

import (
	"fmt"
	"log"
	"math"

	"github.com/stressbench/stressbench/planner/life"
)

func ExampleFitDistribution() {
	// NIST/SEMATECH e-Handbook, 8.4.1.3: 20 units, tested for 500 hours.
	observations := []life.Observation{{Status: life.Suspended, Time: 500, Count: 10}}
	for _, hours := range []float64{55, 187, 216, 240, 244, 335, 361, 373, 375, 386} {
		observations = append(observations, life.Observation{Status: life.Failed, Time: hours})
	}
	var sample life.Sample
	for _, observation := range observations {
		if err := sample.Add(observation); err != nil {
			log.Fatal(err)
		}
	}
	fit, err := life.FitDistribution(&sample, life.Weibull)
	if err != nil {
		log.Fatal(err)
	}
	b10 := fit.Quantile(0.1, life.Bounds{Confidence: 0.95, Method: life.LikelihoodRatio})
	fmt.Printf("B10 life %.0f h (%.0f to %.0f)\n", b10.Value, b10.Lower, b10.Upper)
	// Output: B10 life 164 h (60 to 272)
}

func ExampleModel() {
	// The S-bond parameters of Choi and Kho, in days.
	model := life.Model{Distribution: life.Weibull, Mu: math.Log(4476.3), Sigma: 1 / 1.09669}
	fmt.Printf("B10 %.1f, median %.0f\n", model.Quantile(0.1), model.Quantile(0.5))
	// Output: B10 575.1, median 3205
}

func ExampleSample_KaplanMeier() {
	var sample life.Sample
	for _, observation := range []life.Observation{
		{Status: life.Failed, Time: 10},
		{Status: life.Suspended, Time: 20},
		{Status: life.Failed, Time: 30, Count: 2},
		{Status: life.Suspended, Time: 30},
	} {
		if err := sample.Add(observation); err != nil {
			log.Fatal(err)
		}
	}
	for _, step := range sample.KaplanMeier(0.95) {
		fmt.Printf("at %g, %d of %d fail: reliability %.3f\n", step.Time, step.Failed, step.AtRisk, step.Reliability.Value)
	}
	// Output:
	// at 10, 1 of 5 fail: reliability 0.800
	// at 30, 2 of 3 fail: reliability 0.267
}
