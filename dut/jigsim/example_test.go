package jigsim_test

import (
	"bufio"
	"fmt"
	"log"
	"net"
	"strings"

	"github.com/stressbench/stressbench/dut"
	"github.com/stressbench/stressbench/dut/jigsim"
	"github.com/stressbench/stressbench/procedures"
)

// The jig answers whatever its procedure asks, on any connection.
func ExampleJig_Serve() {
	procedure, err := procedures.Load("CIB")
	if err != nil {
		log.Fatal(err)
	}
	ours, theirs := net.Pipe()
	defer ours.Close()
	go jigsim.New(jigsim.Config{Procedure: procedure, Settings: dut.Settings{Slots: 4}}).Serve(theirs)

	fmt.Fprintln(ours, procedure.Probe.Send)
	reply, err := bufio.NewReader(ours).ReadString('\n')
	fmt.Println(strings.TrimSpace(reply), err)
	// Output: PONG <nil>
}
