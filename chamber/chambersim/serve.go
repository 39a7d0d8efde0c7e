package chambersim

import (
	"bufio"
	"io"

	"github.com/stressbench/stressbench/internal/modbus"
)

// ServeTCP answers Modbus TCP on a connection until it fails. Several chambers are as behind one gateway.
func ServeTCP(conn io.ReadWriter, chambers ...*Chamber) { serve(conn, false, chambers) }

// ServeRTU answers Modbus RTU on a line, or over TCP, until it fails. Several chambers share the line.
func ServeRTU(conn io.ReadWriter, chambers ...*Chamber) { serve(conn, true, chambers) }

func serve(conn io.ReadWriter, rtu bool, chambers []*Chamber) {
	from := bufio.NewReader(conn)
	var held []byte
	for {
		request, err := modbus.ReadRequest(from, rtu)
		if err != nil {
			return
		}
		var sent []byte
		for _, c := range chambers {
			echo, reply, late := c.answer(request, rtu)
			sent = append(sent, echo...)
			if reply == nil {
				continue
			}
			if sent, held = append(sent, held...), nil; late {
				held = reply
			} else {
				sent = append(sent, reply...)
			}
		}
		if _, err := conn.Write(sent); err != nil {
			return
		}
	}
}

func (c *Chamber) answer(request modbus.Incoming, rtu bool) (echo, reply []byte, late bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.faults[Echo] && rtu {
		echo = request.Frame
	}
	if request.Unit != c.config.Settings.UnitID || c.faults[Silent] {
		return echo, nil, false
	}
	c.advance()
	shifted := request.Request
	if c.faults[OffByOne] {
		shifted.Address--
	}
	var words []uint16
	refusal := request.Refusal()
	switch {
	case refusal != 0 || c.faults[Garbage]:
	case request.IsRead():
		words, refusal = c.read(shifted, rtu)
	default:
		refusal = c.write(shifted)
	}
	reply = request.Reply(words, refusal)
	if c.faults[Garbage] || c.faults[GarbleWrites] && !request.IsRead() {
		for i := range reply {
			reply[i] ^= byte(1 + c.random.IntN(255))
		}
	}
	late = c.faults[LateReply]
	delete(c.faults, LateReply)
	return echo, reply, late
}
