package dut

import (
	"math"
	"strconv"
	"strings"
)

// parseNumber reads a measurement as instruments write it: 5.01, +5.010E+00, 5.01V
// if V is its unit, 0x1F or #H1F, #B101. SCPI's codes for overload and "no number" become Inf and NaN.
func parseNumber(text, unit string) (value float64, isNumber bool) {
	text = strings.TrimSpace(text)
	if bare := strings.TrimSpace(strings.TrimSuffix(text, unit)); bare != "" {
		text = bare
	}
	if len(text) > 2 {
		if base, prefixed := bases[strings.ToUpper(text[:2])]; prefixed {
			whole, err := strconv.ParseUint(text[2:], base, 53)
			return float64(whole), err == nil
		}
	}
	value, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil || strings.ContainsAny(text, "_xX"):
		return 0, false
	case value == 9.91e37:
		return math.NaN(), true
	case math.Abs(value) >= 9.9e37:
		return math.Inf(int(math.Copysign(1, value))), true
	}
	return value, true
}

var bases = map[string]int{"0X": 16, "#H": 16, "#Q": 8, "#B": 2}
