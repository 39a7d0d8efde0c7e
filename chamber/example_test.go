package chamber_test

import (
	"context"
	"fmt"
	"log"
	"net"
	"time"

	"github.com/stressbench/stressbench/chamber"
	"github.com/stressbench/stressbench/chamber/chambersim"
)

// Drive a simulated Watlow F4 whose panel is set to °F.
func Example() {
	profile, err := chamber.LoadProfile("watlow-f4")
	if err != nil {
		log.Fatal(err)
	}
	sim := chambersim.New(chambersim.Config{Profile: profile, AmbientC: 23})
	sim.Inject(chambersim.Fahrenheit)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	go func() {
		defer listener.Close()
		if conn, err := listener.Accept(); err == nil {
			defer conn.Close()
			chambersim.ServeTCP(conn, sim)
		}
	}()

	const designLimitC = 70
	settings := chamber.Settings{URL: "tcp://" + listener.Addr().String(), UnitID: 1, Timeout: 10 * time.Second}
	oven, err := chamber.New(profile, settings, designLimitC)
	if err != nil {
		log.Fatal(err)
	}
	defer oven.Close()

	ctx := context.Background()
	fmt.Println(oven.Set(ctx, 65))
	fmt.Println(oven.Set(ctx, 85))
	reading, err := oven.Read(ctx)
	fmt.Println(reading.TempC, reading.Scale, err)
	// Output:
	// 65 <nil>
	// 0 a set point of 85 °C is above the design limit of 70 °C
	// 65 steps of 0.1 °F <nil>
}

func ExampleSettings_Check() {
	profile, err := chamber.LoadProfile("watlow-pm")
	if err != nil {
		log.Fatal(err)
	}
	settings := chamber.Settings{URL: "rtu://COM3", UnitID: 1, Serial: chamber.Serial{Baud: 9600}}
	fmt.Println(settings.Check(profile))
	settings.Units, settings.WordOrder = "C", "low_first"
	fmt.Println(settings.Check(profile))
	// Output:
	// units: a watlow-pm does not tell its units; add "units: C" or "units: F", as the controller sends them
	// <nil>
}
