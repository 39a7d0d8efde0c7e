// Package jigsim simulates a jig for any procedure: it makes up replies that fit the
// procedure's checks, until a unit fails at a seeded, random age.
package jigsim

import (
	"io"
	"math"
	"math/rand/v2"
	"sync"

	"github.com/stressbench/stressbench/dut"
	"github.com/stressbench/stressbench/procedures"
)

// Config describes a simulated jig.
type Config struct {
	Procedure *procedures.Procedure
	// Settings give the slots, the protocol and the jig's manners, as in a bench.
	Settings dut.Settings
	// Serials are the units', by slot. They are needed only where a reply has one that its command lacks.
	Serials []string

	// MTBFH is the units' true MTBF at the use temperature; if 0, they never fail by themselves.
	MTBFH float64
	Seed  uint64
	// Climate gives the temperature, and the hours at the use temperature that the time so far is worth.
	// If it is nil, units do not age.
	Climate func() (tempC, ageH float64)
	// WireSpeed makes each exchange of lines take as long as it would at the Settings' baud rate.
	WireSpeed bool
}

// Fault is something that can go wrong with a jig, as opposed to its units.
type Fault string

// The faults. The last two happen once; the others last until they are mended.
const (
	Silent      Fault = "silent"
	Garbage     Fault = "garbage"
	EndlessLine Fault = "endless_line"
	BadChecksum Fault = "bad_checksum"
	Chatter     Fault = "chatter"    // a log line comes before each reply
	Swapped     Fault = "swapped"    // another jig answers
	NaN         Fault = "nan"        // every measurement reads NaN, which is a miss
	LateReply   Fault = "late_reply" // the next check's reply is held back until the request after it
	Reboot      Fault = "reboot"     // it forgets its set-up, and prints its banner
)

// Faults lists every fault.
func Faults() []Fault {
	return []Fault{Silent, Garbage, EndlessLine, BadChecksum, Chatter, Swapped, NaN, LateReply, Reboot}
}

// Life is the truth about the unit in a slot, in the hours of Config.Climate.
type Life struct {
	SeatedH float64
	FailsH  float64 // +Inf if never
}

type symptom int

const (
	wrongValue symptom = iota
	errorReply
	noReply
	symptoms
)

type unit struct {
	Life
	symptom symptom
	powered bool
	next    int // the check that is likely to come
}

// Jig is a simulated jig. It is safe for concurrent use.
type Jig struct {
	mu           sync.Mutex
	config       Config
	noise, lives *rand.Rand
	units        []unit // by slot − 1
	faults       map[Fault]bool
	steps        []*step
}

// New returns a jig with a new unit in every slot.
func New(config Config) *Jig {
	if config.Climate == nil {
		config.Climate = func() (float64, float64) { return 25, 0 }
	}
	j := &Jig{config: config, faults: map[Fault]bool{}, units: make([]unit, config.Settings.Slots), steps: stepsOf(config)}
	// Lives have a stream of their own, so that a seed gives the same ones however often the jig is polled.
	j.noise, j.lives = rand.New(rand.NewPCG(config.Seed, 2)), rand.New(rand.NewPCG(config.Seed, 3))
	for slot := range j.units {
		j.Replace(slot + 1)
	}
	return j
}

// Serve answers on a line or connection until it fails.
func (j *Jig) Serve(conn io.ReadWriter) {
	if j.config.Settings.IsModbus() {
		j.serveModbus(conn)
	} else {
		j.serveLines(conn)
	}
}

// Replace puts a new unit in a slot, which counts from 1 and must exist.
func (j *Jig) Replace(slot int) {
	j.mu.Lock()
	defer j.mu.Unlock()
	_, ageH := j.config.Climate()
	fresh := unit{Life: Life{SeatedH: ageH, FailsH: math.Inf(1)}, symptom: symptom(j.lives.IntN(int(symptoms)))}
	if j.config.MTBFH > 0 {
		fresh.FailsH = ageH + j.config.MTBFH*j.lives.ExpFloat64()
	}
	j.units[slot-1] = fresh
}

// Fail makes the unit in a slot fail now, if it has not already.
func (j *Jig) Fail(slot int) {
	j.mu.Lock()
	defer j.mu.Unlock()
	_, ageH := j.config.Climate()
	j.units[slot-1].FailsH = min(j.units[slot-1].FailsH, ageH)
}

// Life returns the truth about the unit in a slot.
func (j *Jig) Life(slot int) Life {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.units[slot-1].Life
}

// Inject starts a fault.
func (j *Jig) Inject(fault Fault) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.faults[fault] = true
	for i := 0; fault == Reboot && i < len(j.units); i++ {
		j.units[i].powered = false
	}
}

// Mend ends a fault.
func (j *Jig) Mend(fault Fault) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if fault != Reboot {
		delete(j.faults, fault)
	}
}

func (j *Jig) takeFault(fault Fault) bool {
	defer delete(j.faults, fault)
	return j.faults[fault]
}

func (j *Jig) garbage(length int) []byte {
	noise := make([]byte, length)
	for i := range noise {
		noise[i] = byte(0xF5 + j.noise.IntN(11)) // in no UTF-8 text
	}
	return noise
}
