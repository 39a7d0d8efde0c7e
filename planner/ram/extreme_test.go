package ram

import (
	"math"
	"math/rand/v2"
	"testing"
)

// extreme spreads a block's rates over the whole range allowed, and adds large counts, repair and constant rates.
func extreme(random *rand.Rand, block Block) Block {
	for i := range block.Members {
		block.Members[i] = extreme(random, block.Members[i])
	}
	switch {
	case block.Kind == Component:
		block.RatePerH, block.MTTRH = math.Pow(10, 36*random.Float64()-30), 1
	case block.Kind != Series && len(block.Members) == 1 && block.Changeover.RatePerH == 0:
		block.Members[0].Count = 1 + random.IntN(maxCount)
		block.K = 1 + random.IntN(block.N())
	}
	if block.Kind == KOutOfN {
		block.Repair, block.CommonCause = Repair(random.IntN(3)), CommonCause{}
	}
	block.ConstantRate = random.IntN(3) == 0
	return block
}

func TestExtremesStayInRange(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 1))
	analysed := 0
	for i := range 60 {
		system := extreme(random, randomBlock(random, 1+i%3))
		r, err := Analyse(system, math.Pow(10, 40*random.Float64()-10))
		if err != nil {
			continue
		}
		analysed++
		if !within(r.Reliability, 0, 1) || math.Abs(r.Reliability+r.Unreliability-1) > 1e-15 || !(r.MTTFH > 0) || !within(r.Availability, 0, 1) {
			t.Fatalf("%+v gives %+v", system, r)
		}
	}
	if analysed < 30 {
		t.Errorf("only %d systems were accepted", analysed)
	}
}
