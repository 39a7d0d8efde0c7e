package ram_test

import (
	"fmt"
	"log"

	"github.com/stressbench/stressbench/planner/ram"
)

// Two chains of train protection and train operation, either of which is enough.
func ExampleAnalyse() {
	chain := ram.Block{Kind: ram.Series, Count: 2, Members: []ram.Block{
		{Name: "ATP", RatePerH: 5.6832e-5, MTTRH: 0.0650},
		{Name: "ATO", RatePerH: 2.1975e-5, MTTRH: 0.0675},
	}}
	result, err := ram.Analyse(ram.Block{Kind: ram.KOutOfN, K: 1, Members: []ram.Block{chain}}, 360)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("MTTF %.1f h, availability %.6f%%\n", result.MTTFH, 100*result.Availability)
	// Output: MTTF 19033.8 h, availability 99.999655%
}

func ExampleAllocate() {
	system := ram.Block{Kind: ram.Series, Members: []ram.Block{
		{Name: "power supply", RatePerH: 1e-5, Fixed: true},
		{Name: "input board", RatePerH: 1e-5, Count: 4},
	}}
	factor, err := ram.Allocate(system, ram.Target{MTTFH: 50_000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("each input board needs %.0f h\n", factor/1e-5)
	// Output: each input board needs 400000 h
}

func ExampleSize() {
	choice, err := ram.Size(ram.Sizing{K: 2, UnitReliability: 0.9458, UnitCost: 1, LossCost: 20, Floor: 0.999})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d units cost %.4f; the floor takes %d\n", choice.Cheapest.N, choice.Cheapest.Cost, choice.CheapestAboveFloor.N)
	// Output: 3 units cost 3.1699; the floor takes 4
}

func ExampleByClass() {
	for _, class := range ram.ByClass([]ram.FailureMode{
		{Unit: "power supply", Class: "G1", RatePerH: 4e-6},
		{Unit: "changeover", Class: "G2", RatePerH: 1e-6},
		{Unit: "output", Class: "G1", RatePerH: 3e-6},
	}) {
		fmt.Printf("%s %.0e per hour, %.1f%%\n", class.Name, class.RatePerH, 100*class.Share)
	}
	// Output:
	// G1 7e-06 per hour, 87.5%
	// G2 1e-06 per hour, 12.5%
}
