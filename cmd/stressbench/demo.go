package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/stressbench/stressbench/internal/clock"
	"github.com/stressbench/stressbench/internal/console"
	"github.com/stressbench/stressbench/internal/run"
	"github.com/stressbench/stressbench/internal/simlab"
)

const (
	demoPollEvery = 20 * time.Minute
	demoSpeed     = 300_000 // so that four weeks can be watched in under ten seconds
)

func newDemoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Watch a four-week test run to its verdict in seconds, on simulators",
		Long: `Demo runs the CIB procedure with 4 units at 70 °C through the real drivers, loop and store, on
simulators and a fast clock, polling every 20 simulated minutes. The units fail at random, and
the verdict comes from the run.

With --web, it shows the station's pages on six simulated benches instead.`,
		Example: examples("demo --true-mtbf 30000 --seed 2", "demo --web"),
		Args:    cobra.NoArgs,
	}
	flags := addDriving(cmd)
	data := cmd.Flags().Lookup("data")
	data.Usage, data.DefValue, *flags.data = "`folder` to keep the run in (default: it is not kept)", "", ""
	trueMTBF := cmd.Flags().Float64("true-mtbf", 0, "the units' true MTBF in `hours` (default: ten times the target; with --web, they never fail)")
	seed := cmd.Flags().Uint64("seed", 1, "`seed` of the units' lives and the noise")
	onWeb := cmd.Flags().Bool("web", false, "serve the station's pages, on several simulated benches")
	station := serving{web: addListen(cmd), metricsListen: flags.metricsListen, webhook: addWebhook(cmd)}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := checkTrueMTBF(*trueMTBF); err != nil {
			return err
		}
		if err := refuseFlags(cmd, "--web", "listen", "webhook"); err != nil && !*onWeb {
			return err
		}
		scratch, err := os.MkdirTemp("", "stressbench-demo-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(scratch)
		if *onWeb {
			// The laboratory's own webhook, from the environment, is not to hear of simulated faults.
			if !cmd.Flags().Changed("webhook") {
				station.webhook = nil
			}
			return serveDemo(cmd, station, cmp.Or(*flags.data, filepath.Join(scratch, "data")), scratch, *trueMTBF, *seed)
		}
		if *flags.data == "" {
			*flags.data = filepath.Join(scratch, "data")
			defer fmt.Fprintln(cmd.ErrOrStderr(), "\nAdd --data FOLDER to keep the run for status, verify and report; add --true-mtbf 30000 to try a bad board.")
		}
		return runDemo(cmd, flags, scratch, *trueMTBF, *seed)
	}
	return cmd
}

func runDemo(cmd *cobra.Command, flags driving, scratch string, trueMTBFH float64, seed uint64) error {
	procedure, err := simlab.SlowPolled("CIB", demoPollEvery, scratch)
	if err != nil {
		return err
	}
	trueMTBFH = cmp.Or(trueMTBFH, 10*procedure.Target.MTBFH)
	fast := clock.NewFast(time.Now(), demoSpeed)
	lab, err := simlab.Start(simlab.Config{
		BenchPath: filepath.Join(scratch, "bench.yaml"), Procedure: procedure, TrueMTBFH: trueMTBFH, Seed: seed, Elapsed: fast.Elapsed,
		// Each demo has a bench of its own, so that one left paused is not in the way of the next.
		Name: fmt.Sprint("demo-", os.Getpid()), Timeout: 500 * time.Millisecond,
	})
	if err != nil {
		return err
	}
	defer lab.Close()
	fmt.Fprintf(cmd.ErrOrStderr(), "Everything here is simulated. The units' true MTBF is %s, which the controller does not know.\n\n", console.Hours(trueMTBFH))
	order := run.Order{Bench: lab.Bench, Procedure: procedure, Serials: []string{"CIB-001", "CIB-002", "CIB-003", "CIB-004"}, Operator: "demo"}
	if err := showPlan(cmd, order); err != nil {
		return err
	}
	return flags.start(cmd, fast, order)
}
