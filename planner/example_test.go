package planner_test

import (
	"fmt"
	"log"

	"github.com/stressbench/stressbench/planner"
)

// How long must four units stay at 70 °C to show an MTBF of 131,866 h with 60% confidence?
func Example() {
	board := planner.Acceleration{
		Use:   []planner.UseTemp{{TempC: 25, Share: 1}},
		Parts: []planner.Part{{Weight: 2525.5, EaEV: 0.45}, {Weight: 5058, EaEV: 0.80419}},
	}
	if err := board.Validate(); err != nil {
		log.Fatal(err)
	}
	exposureH, err := planner.RequiredExposure(131_866, 0.6, 0)
	if err != nil {
		log.Fatal(err)
	}
	factor := board.Factor(70)
	fmt.Printf("factor %.3f, %.1f h\n", factor, exposureH/factor/4)
	// Output: factor 43.746, 690.5 h
}

func ExampleRule_PassProbability() {
	rule, err := planner.FixedRule(1000, 0.6, 0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("at the target %.3f, at twice the target %.3f\n", rule.PassProbability(1000), rule.PassProbability(2000))
	// Output: at the target 0.400, at twice the target 0.632
}

func ExampleShortestFixedRule() {
	rule, err := planner.ShortestFixedRule(1000, 2, 0.1, 0.2)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f h with up to %d failures\n", rule.AcceptH[0], len(rule.AcceptH)-1)
	// Output: 14205.99 h with up to 9 failures
}

func ExampleSequentialRule() {
	rule, err := planner.SequentialRule(1000, 2, 0.2, 0.2)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("risks %.2f and %.2f\n", rule.PassProbability(1000), 1-rule.PassProbability(2000))
	fmt.Println("no failure in 3,000 h passes:", rule.Accepts(0, 3000))
	fmt.Println("a third failure at 1,000 h fails:", rule.Rejects(3, 1000))
	// Output:
	// risks 0.20 and 0.20
	// no failure in 3,000 h passes: true
	// a third failure at 1,000 h fails: true
}

func ExampleOutcome_MTBFInterval() {
	lowerH, upperH, err := planner.Outcome{ExposureH: 800, Failures: 2}.MTBFInterval(0.9)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f to %.0f h\n", lowerH, upperH)
	// Output: 127 to 2251 h
}

// How many units, tested for 48 h, show a reliability of 0.9 over 100 h?
func ExampleSuccessRun_Units() {
	units, err := planner.SuccessRun{Reliability: 0.9, Confidence: 0.95, Shape: 1.5}.Units(48.0 / 100)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(units)
	// Output: 86
}
