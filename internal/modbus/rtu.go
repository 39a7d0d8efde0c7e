package modbus

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/stressbench/stressbench/internal/link"
)

// ErrGarbled means that bytes came back, but no valid reply was among them.
var ErrGarbled = errors.New("the reply is garbled; check the baud rate, the parity and the wiring")

// lostAfter is how many timeouts of total silence prove that a reply will never come.
const lostAfter = 10

// rtu frames requests itself. The library's RTU client, after one late reply,
// answers every later read with the previous read's value, and it takes an
// adapter's echo of a write for its success.
type rtu struct {
	port    string
	framing link.Serial
	conn    *link.Conn
	echoes  bool
	heardAt time.Time
	owed    map[uint8]owedReply // by unit
	fences  uint16
}

// owedReply is a request that timed out, and whose reply may yet come.
type owedReply struct {
	request Request
	sentAt  time.Time
}

func (t *rtu) exchange(ctx context.Context, request Request, pace pacing) ([]uint16, error) {
	if err := t.settleDebt(ctx, request.Unit, pace); err != nil {
		return nil, err
	}
	words, sent, err := t.attempt(ctx, request, pace)
	if sent && !answered(err) {
		t.owed[request.Unit] = owedReply{request, time.Now()}
	}
	return words, err
}

func answered(err error) bool { return err == nil || errors.As(err, new(Exception)) }

// settleDebt makes sure that no late reply is on its way. An RTU reply does not
// name its register, but a device answers in order: once it has answered a fence,
// a read of a length that no other request has, all earlier replies are past.
func (t *rtu) settleDebt(ctx context.Context, unit uint8, pace pacing) error {
	debt, owing := t.owed[unit]
	if !owing {
		return nil
	}
	// Some devices ignore a read of registers that they lack, so silence ends a debt too.
	if min(time.Since(debt.sentAt), time.Since(t.heardAt)) < lostAfter*pace.timeout {
		t.fences++
		fence := Request{Unit: unit, Function: ReadHolding, Address: debt.request.Address, Count: 3 + t.fences%8}
		if debt.request.IsRead() {
			fence.Function = debt.request.Function
		}
		_, _, err := t.attempt(ctx, fence, pace)
		if !answered(err) {
			return err
		}
		// An exception has no length to tell it by, so it may be an older request's.
		if err != nil {
			if err := t.awaitQuiet(ctx, pace.timeout); err != nil {
				return err
			}
		}
	}
	delete(t.owed, unit)
	return nil
}

func (t *rtu) awaitQuiet(ctx context.Context, quiet time.Duration) error {
	_, err := t.conn.Receive(ctx, time.Now().Add(quiet))
	switch {
	case err == nil:
		t.heardAt = time.Now()
		return link.ErrTimeout
	case errors.Is(err, link.ErrTimeout):
		return nil
	}
	return err
}

func (t *rtu) attempt(ctx context.Context, request Request, pace pacing) (words []uint16, sent bool, err error) {
	if t.conn == nil {
		if t.conn, err = link.Open(ctx, t.port, t.framing); err != nil {
			return nil, false, err
		}
	}
	if err := pace.waitAfter(ctx, t.heardAt, t.frameGap()); err != nil {
		return nil, false, err
	}
	stale, err := t.conn.Pending()
	if len(stale) > 0 {
		t.heardAt = time.Now()
	}
	frame := rtuFrame(request.Unit, request.pdu())
	if err == nil {
		sent, err = true, t.conn.Send(frame)
	}
	if err == nil {
		words, err = t.receive(ctx, request, frame, time.Now().Add(pace.timeout))
	}
	// A silent TCP connection may be half open; a silent serial port is only silent.
	silent := errors.Is(err, link.ErrTimeout) && !link.IsTCP(t.port)
	if !answered(err) && !silent && !errors.Is(err, ErrGarbled) {
		t.close()
	}
	return words, sent, err
}

// frameGap is the three and a half characters of silence that end a frame.
func (t *rtu) frameGap() time.Duration {
	if link.IsTCP(t.port) {
		return 0
	}
	return max(1750*time.Microsecond, 39*time.Second/time.Duration(t.framing.Baud))
}

func (t *rtu) receive(ctx context.Context, request Request, frame []byte, deadline time.Time) ([]uint16, error) {
	var heard []byte
	// A function 06 reply equals its request, so only earlier reads can tell it from an echo.
	echoPossible, echoed := t.echoes || request.Function != WriteSingle, false
	for {
		chunk, err := t.conn.Receive(ctx, deadline)
		if errors.Is(err, link.ErrTimeout) && len(heard) > 0 {
			return nil, ErrGarbled
		}
		if err != nil {
			return nil, err
		}
		heard = append(heard[max(0, len(heard)-512):], chunk...)
		if at := bytes.Index(heard, frame); echoPossible && !echoed && at >= 0 {
			heard, echoed, t.echoes = slices.Clone(heard[at+len(frame):]), true, true
		}
		if len(heard) > 0 && !bytes.HasPrefix(frame, heard) {
			t.heardAt = time.Now()
		}
		if words, found, err := findReply(heard, request); found {
			t.heardAt, t.echoes = time.Now(), echoed
			return words, err
		}
	}
}

// findReply looks for the reply to request among noise and other units' frames.
func findReply(heard []byte, request Request) (words []uint16, found bool, err error) {
	start, length := request.replyStart()
	for at, unit := range heard {
		if unit != request.Unit {
			continue
		}
		frame := heard[at:]
		if len(frame) >= length+3 && bytes.HasPrefix(frame[1:], start) && intact(frame[:length+3]) {
			return wordsOf(frame[1+len(start) : 1+length]), true, nil
		}
		if len(frame) >= 5 && frame[1] == request.Function|exceptionFlag && intact(frame[:5]) {
			return nil, true, Exception(frame[2])
		}
	}
	return nil, false, nil
}

func (t *rtu) close() {
	t.conn.Close()
	t.conn = nil
}
