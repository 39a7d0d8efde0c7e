package planner_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stressbench/stressbench/planner"
)

func TestSequentialRulesKeepBothRisks(t *testing.T) {
	risks := []float64{0.01, 0.1, 0.2, 0.4, 0.7}
	for _, ratio := range []float64{1.8, 3, 10, 1000} {
		for _, consumer := range risks {
			for _, producer := range risks {
				rule := must(planner.SequentialRule(5000, ratio, consumer, producer))
				passBad, failGood := rule.PassProbability(5000), 1-rule.PassProbability(ratio*5000)
				if err := rule.Validate(); err != nil || passBad > consumer || failGood > producer {
					t.Errorf("ratio %v, risks %v and %v: got %v and %v, %v", ratio, consumer, producer, passBad, failGood, err)
				}
			}
		}
	}
}

func TestSequentialRuleIsShorterOnAverage(t *testing.T) {
	sequential, fixed := must(planner.SequentialRule(1000, 2, 0.1, 0.1)), must(planner.ShortestFixedRule(1000, 2, 0.1, 0.1))
	if got, limit := sequential.ExpectedExposure(2000), 0.7*fixed.ExpectedExposure(2000); got > limit {
		t.Errorf("a good board takes %v h on average, want under %v", got, limit)
	}
}

// Random tests, decided only by Accepts and Rejects, check the recursion.
func TestExactFiguresAgreeWithSimulation(t *testing.T) {
	const trials = 200_000
	random := rand.New(rand.NewPCG(1, 2))
	rule := must(planner.SequentialRule(1000, 2, 0.1, 0.2))
	for _, mtbfH := range []float64{500, 1000, 2000} {
		var passes, totalH float64
		for range trials {
			exposureH := 0.0
			for failures := 0; !rule.Rejects(failures, exposureH); failures++ {
				if exposureH += random.ExpFloat64() * mtbfH; rule.Accepts(failures, exposureH) {
					passes, exposureH = passes+1, rule.AcceptH[failures]
					break
				}
			}
			totalH += exposureH
		}
		near(t, "chance to pass", rule.PassProbability(mtbfH), passes/trials, 2/math.Sqrt(trials))
		near(t, "mean exposure", rule.ExpectedExposure(mtbfH), totalH/trials, 0.007*totalH/trials)
	}
}
