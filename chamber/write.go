package chamber

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/stressbench/stressbench/internal/modbus"
)

// ErrWriteIgnored means that the controller was reached, but does not hold what was written.
var ErrWriteIgnored = errors.New("the write was ignored")

// Set makes setpointC the set point, rounded down to what the controller can hold,
// and returns the value that it read back. It writes only on change, since some
// controllers wear their memory out.
func (c *Chamber) Set(ctx context.Context, setpointC float64) (heldC float64, err error) {
	if !(setpointC <= c.limitC) {
		return 0, fmt.Errorf("a set point of %g °C is above the design limit of %g °C", setpointC, c.limitC)
	}
	// The scale is read afresh: tenths written to a controller just set to whole degrees would cook the units.
	register := c.profile.order(c.profile.Setpoint)
	for range 3 {
		before, err := c.readScale(ctx)
		if err != nil {
			return 0, err
		}
		held, err := c.put(ctx, "set point", register, func(float64) float64 { return before.raw(register, setpointC) })
		if err != nil {
			return 0, err
		}
		after, err := c.readScale(ctx)
		if err != nil {
			return 0, err
		}
		if after == before {
			return after.celsius(register, held), nil
		}
	}
	return 0, errors.New("the controller's units or decimals keep changing")
}

// put changes a register to want(its value), unless it holds that, and reads it back.
func (c *Chamber) put(ctx context.Context, what string, register Register, want func(held float64) float64) (float64, error) {
	held, err := c.read(ctx, what, register)
	if err != nil {
		return 0, err
	}
	value := want(held)
	// A controller may round a float to the digits that it shows.
	holds := func() bool { return held == value || register.IsFloat() && math.Abs(held-value) <= 0.051 }
	if holds() {
		return held, nil
	}
	// A garbled reply can hide a write that took, so the read-back decides.
	writeErr := c.device.Write(ctx, register, value, c.profile.WriteFunction)
	if held, err = c.read(ctx, what, register); err != nil {
		return 0, err
	}
	switch {
	case holds():
		return held, nil
	case errors.As(writeErr, new(modbus.Exception)):
		return 0, fmt.Errorf("%w: writing the %s to register %d, %w; enable writing over Modbus at the panel, and check the set-point limits", ErrWriteIgnored, what, register.Address, writeErr)
	case writeErr != nil:
		return 0, fmt.Errorf("writing the %s to register %d: %w", what, register.Address, writeErr)
	}
	return 0, fmt.Errorf("%w: register %d (the %s) was sent %g and reads back %g; check that the panel allows remote writes, its set-point limits, and the profile's write_function", ErrWriteIgnored, register.Address, what, value, held)
}

// Start switches the chamber on, as its settings or profile say.
func (c *Chamber) Start(ctx context.Context) error { return c.act(ctx, "start", c.profile.Start) }

// Stop switches the chamber off. A hot chamber then cools only by itself.
func (c *Chamber) Stop(ctx context.Context) error { return c.act(ctx, "stop", c.profile.Stop) }

func (c *Chamber) act(ctx context.Context, name string, actions []Action) error {
	for _, action := range actions {
		address, value := c.profile.target(action)
		var err error
		if action.WriteOnly {
			err = c.device.Write(ctx, word(address), float64(value), c.profile.WriteFunction)
		} else {
			_, err = c.put(ctx, name+" action", word(address), func(held float64) float64 {
				if action.Bit == nil {
					return float64(value)
				}
				return float64(uint16(held)&^(1<<*action.Bit) | value<<*action.Bit)
			})
		}
		if err != nil {
			return fmt.Errorf("cannot %s the chamber: %w", name, err)
		}
	}
	return nil
}

func (p Profile) target(action Action) (address, value uint16) {
	if action.Event == 0 {
		return *action.Address, action.Value
	}
	return p.Events.Address + (action.Event-1)*p.Events.Stride, []uint16{p.Events.Off, p.Events.On}[action.Value]
}
