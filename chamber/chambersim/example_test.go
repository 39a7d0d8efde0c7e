package chambersim_test

import (
	"fmt"
	"log"
	"time"

	"github.com/stressbench/stressbench/chamber"
	"github.com/stressbench/stressbench/chamber/chambersim"
)

// A heater sticks on, on a clock of the caller's. Package chamber's example drives a simulator over Modbus.
func Example() {
	profile, err := chamber.LoadProfile("watlow-f4")
	if err != nil {
		log.Fatal(err)
	}
	var elapsed time.Duration
	sim := chambersim.New(chambersim.Config{
		Profile: profile, AmbientC: 23, MaxKPerMin: 3, Elapsed: func() time.Duration { return elapsed },
	})
	sim.Inject(chambersim.Runaway)
	elapsed += 10 * time.Minute
	fmt.Printf("%.1f °C\n", sim.State().TempC)
	// Output: 53.0 °C
}
