package chamber_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stressbench/stressbench/chamber"
)

// The words that reach the controller are turned into °C here, in exact fractions.
func TestNoSetpointAboveTheLimitIsWritten(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	b := newBank(words{}, nil)
	_, url := listen(t, "tcp", b.serve)
	connect(t, "watlow-f4", url) // keeps the connection open from one case to the next
	for range 600 {
		kind, units, decimals := []string{"int16", "uint16", "int32", "float32"}[random.IntN(4)], []string{"C", "F", "K"}[random.IntN(3)], random.IntN(4)
		limit := big.NewRat(random.Int64N(150_000), 1000)
		if random.IntN(2) == 0 {
			limit = big.NewRat(random.Int64N(150), 1)
		}
		limitC, _ := limit.Float64()
		profile := chamber.Profile{
			Name: "own", Temperature: chamber.Register{Address: 1}, Setpoint: chamber.Register{Address: 10, Type: kind},
			Format: chamber.Format{Units: units, Decimals: &decimals, WordOrder: "high_first"},
		}
		c, err := chamber.New(profile, chamber.Settings{URL: url, UnitID: 1, Timeout: patient}, limitC)
		must(t, err)
		b.change(words{10: 0, 11: 0})
		for _, refused := range []float64{math.Nextafter(limitC, 1000), limitC + 1, math.Inf(1), math.Inf(-1), math.NaN()} {
			if _, err := c.Set(t.Context(), refused); err == nil {
				t.Fatalf("%g was taken under a limit of %g", refused, limitC)
			}
		}
		b.wantWrites(t)
		_, err = c.Set(t.Context(), limitC)
		c.Close()
		if err != nil {
			wantError(t, err, "does not fit")
		}
		for _, sent := range b.takeWrites() {
			shortK, _ := new(big.Rat).Sub(limit, celsiusOf(sent.values, kind, units, decimals)).Float64()
			if stepK := math.Pow10(-decimals); shortK < 0 || shortK >= stepK {
				t.Fatalf("%s in %s with %d decimals was sent %v, which is %g K below the limit of %g", kind, units, decimals, sent.values, shortK, limitC)
			}
		}
	}
}

func celsiusOf(values []uint16, kind, units string, decimals int) *big.Rat {
	value, perDegree := new(big.Rat), int64(math.Pow10(decimals))
	switch kind {
	case "int16":
		value.SetFrac64(int64(int16(values[0])), perDegree)
	case "uint16":
		value.SetFrac64(int64(values[0]), perDegree)
	case "int32":
		value.SetFrac64(int64(int16(values[0]))<<16|int64(values[1]), perDegree)
	default:
		value.SetFloat64(float64(math.Float32frombits(uint32(values[0])<<16 | uint32(values[1]))))
	}
	switch units {
	case "F":
		value.Mul(value.Sub(value, big.NewRat(32, 1)), big.NewRat(5, 9))
	case "K":
		value.Sub(value, big.NewRat(27315, 100))
	}
	return value
}

func TestASetpointJustAboveTheLimitIsNotLeft(t *testing.T) {
	t.Parallel()
	c, b := onBank(t, "watlow-pm", "tcp", words{2160: 0x428C, 2161: 0x1000}) // 70.03125
	set(t, c, limitC)
	b.wantWrites(t, write{16, 2160, []uint16{0x428C, 0}})
}
