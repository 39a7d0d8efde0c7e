package dut_test

import (
	"context"
	"fmt"
	"log"
	"net"

	"github.com/stressbench/stressbench/dut"
	"github.com/stressbench/stressbench/dut/jigsim"
	"github.com/stressbench/stressbench/procedures"
)

// A simulated jig stands in for a serial device server, and one of its units has failed.
func ExampleJig_Poll() {
	procedure, err := procedures.Load("OM")
	if err != nil {
		log.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	settings := dut.Settings{Name: "jig-1", Port: "tcp://" + listener.Addr().String(), Slots: 2}
	simulated := jigsim.New(jigsim.Config{Procedure: procedure, Settings: settings})
	simulated.Fail(2)
	go func() {
		defer listener.Close()
		if conn, err := listener.Accept(); err == nil {
			simulated.Serve(conn)
		}
	}()

	jig, err := dut.New(settings, procedure)
	if err != nil {
		log.Fatal(err)
	}
	defer jig.Close()
	results, err := jig.Poll(context.Background(), []dut.Unit{{Slot: 1, Serial: "A1"}, {Slot: 2, Serial: "A2"}})
	fmt.Println(err, results[0].Outcome == dut.Passed, results[1].Outcome == dut.Missed)
	// Output: <nil> true true
}
