package chamber

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/stressbench/stressbench/internal/link"
	"github.com/stressbench/stressbench/internal/modbus"
)

// Diagnosis is what a look at a chamber found.
type Diagnosis struct {
	Reading  Reading
	Problems []error  // each stops a run
	Warnings []string // each deserves a look
}

// Diagnose looks for the usual mistakes before a run at setpointC. It never heats: to
// prove that writes take, it lowers the set point by a kelvin and puts it back.
// An error means that the chamber could not be read at all.
func (c *Chamber) Diagnose(ctx context.Context, setpointC float64) (Diagnosis, error) {
	reading, err := c.Read(ctx)
	if err != nil {
		return Diagnosis{}, c.explain(err)
	}
	found := Diagnosis{Reading: reading}
	problem := func(err error) {
		if err != nil {
			found.Problems = append(found.Problems, err)
		}
	}
	problem(c.checkWordOrder(ctx))
	if reading.SensorFault != "" && found.Problems == nil {
		problem(fmt.Errorf("sensor fault: %s; check the sensor%s", reading.SensorFault, c.signHint()))
	}
	if reading.NotInCharge != "" {
		problem(errors.New(reading.NotInCharge))
	}
	if found.Problems != nil {
		return found, nil
	}
	found.Warnings = c.doubts(reading.TempC)
	if c.device.Echoes() {
		found.Warnings = append(found.Warnings, "echoing adapter: it repeats each request, as two-wire RS-485 adapters do; the echo is discarded")
	}
	problem(c.checkScale(reading.TempC))
	problem(c.checkRange(ctx, setpointC))
	// With a wrong scale, even a lower set point may mean more heat.
	if found.Problems == nil {
		problem(c.tryWrite(ctx, reading.SetpointC))
	}
	return found, nil
}

func (c *Chamber) explain(err error) error {
	switch {
	case errors.Is(err, modbus.IllegalAddress):
		return fmt.Errorf("%w; check the profile, and whether addresses are off by one (manuals often count from 1, the wire from 0)", err)
	case errors.Is(err, link.ErrTimeout) && c.device.Echoes():
		return fmt.Errorf("%w; an echoing adapter repeats the request, but the controller is silent: check unit_id, the serial settings and the A and B wires", err)
	case errors.Is(err, link.ErrTimeout):
		return fmt.Errorf("%w; check unit_id, the serial settings, and that the panel is set to Modbus", err)
	}
	return err
}

func (c *Chamber) signHint() string {
	if c.profile.Temperature.Type == "uint16" {
		return ", and the type: temperatures below zero need int16, not uint16"
	}
	return ", the profile's addresses and the scale"
}

// checkWordOrder uses the fact that a float with its words swapped is almost always tiny or huge.
func (c *Chamber) checkWordOrder(ctx context.Context) error {
	for _, register := range []Register{c.profile.Temperature, c.profile.Setpoint} {
		register = c.profile.order(register)
		if register.Words() == 1 {
			continue
		}
		words, err := c.device.ReadWords(ctx, register)
		if err != nil {
			return err
		}
		likely := func(raw float64) bool { return math.Abs(raw) > 0.001 && plausible(c.scale.celsius(register, raw)) }
		asGiven, swapped := register.Decode(words), register.Decode([]uint16{words[1], words[0]})
		if !likely(asGiven) && likely(swapped) {
			other := map[string]string{modbus.HighFirst: modbus.LowFirst, modbus.LowFirst: modbus.HighFirst}[register.WordOrder]
			return fmt.Errorf(`wrong word order: register %d reads %.4g, but %.4g with its words swapped; write "word_order: %s"`, register.Address, asGiven, swapped, other)
		}
	}
	return nil
}

// Units are loaded at about room temperature, which is what gives a wrong setting away.
func roomLike(tempC float64) bool { return tempC >= 10 && tempC <= 35 }

func (c *Chamber) checkScale(tempC float64) error {
	if sent := tempC*1.8 + 32; c.profile.Units == "F" && roomLike(sent) {
		return fmt.Errorf(`wrong units, it seems: the controller sends %.1f, which is room temperature in °C, and set points sent as °F would cook the units; write "units: C", or bring the chamber to room temperature`, sent)
	}
	if c.profile.DecimalsRegister != nil || c.profile.Temperature.IsFloat() {
		return nil
	}
	for _, shift := range []int{1, -1, 2, -2} {
		other := scale{c.scale.units, c.scale.decimals + shift}
		otherC := other.celsius(c.profile.Temperature, c.scale.raw(c.profile.Temperature, tempC))
		if !roomLike(tempC) && roomLike(otherC) && other.decimals >= 0 && other.decimals <= maxDecimals {
			return fmt.Errorf(`wrong scale, it seems: the chamber reads %g °C, but %g °C with "decimals: %d"; compare with the panel, or bring the chamber to room temperature`, tempC, otherC, other.decimals)
		}
	}
	return nil
}

func (c *Chamber) doubts(tempC float64) (warnings []string) {
	told := c.profile.UnitsRegister != nil
	switch asFahrenheit := (tempC - 32) / 1.8; {
	case told && c.scale.units == "F":
		warnings = append(warnings, "the controller speaks °F; readings and set points are converted")
	case !told && c.scale.units == "C" && roomLike(asFahrenheit):
		warnings = append(warnings, fmt.Sprintf(`the controller may be sending °F: it reads %g, which as °F is %.1f °C; if the chamber is at room temperature, write "units: F"`, tempC, asFahrenheit))
	}
	if !c.profile.Temperature.IsFloat() && c.scale.decimals == 0 {
		warnings = append(warnings, "the controller reads in whole degrees, so a steady chamber can look frozen; set one decimal at the panel, or lengthen frozen_after")
	}
	return warnings
}

func (c *Chamber) checkRange(ctx context.Context, setpointC float64) error {
	for i, register := range []*Register{c.profile.SetpointMin, c.profile.SetpointMax} {
		if register == nil {
			continue
		}
		raw, err := c.read(ctx, "set-point limit", *register)
		if err != nil {
			return err
		}
		if limitC := c.scale.celsius(*register, raw); i == 0 && setpointC < limitC || i == 1 && setpointC > limitC {
			return fmt.Errorf("the controller's set-point limit of %g °C shuts out %g °C; change the limit at the panel", limitC, setpointC)
		}
	}
	return nil
}

func (c *Chamber) tryWrite(ctx context.Context, setpointC float64) error {
	setpointC = min(setpointC, c.limitC)
	_, err := c.Set(ctx, setpointC-1)
	// Half a thousandth undoes the rounding of a reading in °F.
	_, restoreErr := c.Set(context.WithoutCancel(ctx), min(setpointC+0.0005, c.limitC))
	if err != nil {
		return err
	}
	return restoreErr
}
