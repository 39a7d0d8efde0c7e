package procedures_test

import (
	"fmt"
	"log"

	"github.com/stressbench/stressbench/procedures"
)

func ExampleLoad() {
	procedure, err := procedures.Load("CIB")
	if err != nil {
		log.Fatal(err)
	}
	rule, err := procedure.Target.Rule()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("4 units need %.1f h at %g °C\n", rule.AcceptH[0]/4/procedure.Factor(), procedure.Stress.SetpointC)
	// Output: 4 units need 690.5 h at 70 °C
}
