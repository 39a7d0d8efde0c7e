package model

import (
	"fmt"

	"github.com/stressbench/stressbench/internal/input"
	"github.com/stressbench/stressbench/internal/ledger"
	"github.com/stressbench/stressbench/internal/store"
	"github.com/stressbench/stressbench/planner/ram"
)

// fromRun makes a component whose MTBF is the lower bound that a finished run demonstrated.
func (b *builder) fromRun(keys runKeys, key string) (*Block, error) {
	if keys.Data == "" {
		keys.Data = b.dataDir
	} else {
		keys.Data = b.file.Resolve(keys.Data)
	}
	run, read := b.runs[keys]
	if !read {
		var err error
		if run, err = readRun(keys); input.IsError(err) {
			return nil, b.file.Errorf(key, "%v", err)
		} else if err != nil {
			return nil, fmt.Errorf("%s:%d: %s: %w", b.file.Name, b.file.Line(key), key, err)
		}
		b.runs[keys] = run
	}
	switch {
	case run.State != ledger.Finished:
		return nil, b.file.Errorf(key, "run %s has not finished, so it has demonstrated nothing yet; wait for its verdict, or give mtbf_h", run.ID)
	case !(run.MTBFLowerH > 0):
		return nil, b.file.Errorf(key, "run %s earned no exposure, so it bounds no MTBF; name another run, or give mtbf_h", run.ID)
	case *run.Verdict != ledger.Pass:
		b.warn(key, "run %s did not pass (%s), so its bound shows only how far it got", run.ID, run.Why)
	}
	kind := "run"
	if run.Simulated {
		kind = "SIMULATED run"
		b.warn(key, "run %s was simulated, and is no evidence about real boards", run.ID)
	}
	return &Block{
		Block:     ram.Block{Name: run.Board, RatePerH: 1 / run.MTBFLowerH, Fixed: true},
		Simulated: run.Simulated,
		Source: fmt.Sprintf("MTBF is the %.6g%% lower bound from %s %s of %s (verdict %s, exposure %.1f h, failures %d)",
			100*run.Confidence, kind, run.ID, run.Board, *run.Verdict, run.ExposureH, run.Failures),
	}, nil
}

func readRun(keys runKeys) (ledger.Status, error) {
	run, err := store.Open(keys.Data, keys.ID)
	if err != nil {
		return ledger.Status{}, err
	}
	defer run.Close()
	return run.Status()
}
