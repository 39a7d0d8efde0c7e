package run

import (
	"context"
	"errors"
	"time"

	"github.com/stressbench/stressbench/internal/clock"
	"github.com/stressbench/stressbench/internal/ledger"
)

// patience is how long a process that has been told to stop keeps trying to reach its chamber.
const patience = 30 * time.Second

// secure writes the safe set point and reads it back. It tries for as long as ctx
// lasts and for patience after that, or until the run is resumed.
func (c *Controller) secure(ctx context.Context) {
	if c.Ledger().Safe {
		return
	}
	lasting := context.WithoutCancel(ctx)
	backoff := clock.Backoff{First: 100 * time.Millisecond, Cap: 2 * time.Second}
	var toldToStop *time.Duration
	for attempt := 0; !c.running(); attempt++ {
		var cool bool
		fault := guarded(func() (err error) {
			cool, err = c.setSafe(lasting)
			return err
		})
		var warning error
		if attempt == 0 {
			warning = c.rig.teardown(lasting, c.Ledger().Units)
		}
		// A hot chamber is left running, since it cools faster than one that is off.
		if cool && c.Ledger().State == ledger.Finished {
			warning = errors.Join(warning, c.rig.chamber.Stop(lasting))
		}
		if attempt == 0 || fault == nil {
			c.recordWhenAble(ledger.Entry{Securing: &ledger.Securing{Fault: textOf(fault), Warning: textOf(warning)}})
		}
		now := c.options.Clock.Now().Mono
		if toldToStop == nil && ctx.Err() != nil {
			toldToStop = &now
		}
		if fault == nil || toldToStop != nil && (now-*toldToStop >= patience || isClosed(c.options.GiveUp)) {
			return
		}
		c.wait(c.options.GiveUp, backoff.Note(now, false))
	}
}

// secureOnce is for a process that will not stay to keep trying.
func (c *Controller) secureOnce(ctx context.Context) {
	over, cancel := context.WithCancel(ctx)
	cancel()
	c.options.GiveUp = over.Done()
	c.secure(over)
}

func (c *Controller) setSafe(ctx context.Context) (cool bool, err error) {
	if _, err := c.rig.chamber.Set(ctx, c.rig.bench.Chamber.SafeC); err != nil {
		return false, err
	}
	reading := AsReading(c.rig.chamber.Read(ctx))
	c.tell(Update{Chamber: &reading})
	cool = reading.Valid() && reading.TempC <= c.rig.bench.Chamber.OpenBelowC
	if reading.NotInCharge != "" && !cool {
		return false, errors.New("it reads back, but is not being followed: " + reading.NotInCharge)
	}
	return cool, nil
}

func textOf(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}

func isClosed(signal <-chan struct{}) bool {
	select {
	case <-signal:
		return true
	default:
		return false
	}
}
