package webhook

import (
	"crypto/rand"
	"fmt"
	"strings"
	"time"

	"github.com/stressbench/stressbench/internal/ledger"
	"github.com/stressbench/stressbench/internal/run"
	"github.com/stressbench/stressbench/internal/texttable"
)

// Message is what is posted. Its JSON names are promised.
type Message struct {
	ID   string           `json:"id"` // the same in every retry
	Kind ledger.EventKind `json:"kind"`
	// Text is the whole message in a line, which is what chat services show.
	Text      string    `json:"text"`
	At        time.Time `json:"at"`
	Bench     string    `json:"bench,omitempty"`
	Run       string    `json:"run,omitempty"`
	Board     string    `json:"board,omitempty"`
	Simulated bool      `json:"simulated"`
	Name      string    `json:"name,omitempty"` // the kind of alarm, or the verdict
	Subject   string    `json:"subject,omitempty"`
	AlarmID   int       `json:"alarm_id,omitempty"`
	Detail    string    `json:"detail,omitempty"`
}

// inert keeps what a user or a jig wrote from becoming a link or a mention in a chat.
var inert = strings.NewReplacer("<", "‹", ">", "›", "@", "＠", "](", "] (")

func line(format string, args ...any) string {
	return inert.Replace(texttable.Clean(fmt.Sprintf(format, args...)))
}

func testMessage(by string) Message {
	return Message{ID: rand.Text(), Kind: "test", At: time.Now(), Text: line("stressbench: a test of the webhook, sent by %s", by)}
}

// messageOf returns the message for an event, if it is one that is posted.
func messageOf(plan *ledger.Plan, event ledger.Event) (message Message, posted bool) {
	alarm := strings.TrimSpace(strings.ReplaceAll(event.Name, "_", " ") + " " + event.Subject)
	var news string
	switch event.Kind {
	case ledger.RaisedEvent:
		news = "ALARM " + alarm + ": " + event.Text
	case ledger.ClearedEvent:
		news = "cleared: " + alarm
	case ledger.VerdictEvent:
		news = event.Text
	default:
		return message, false
	}
	if plan.Bench.Simulated {
		news += " (simulated)"
	}
	return Message{
		ID: rand.Text(), Kind: event.Kind, Text: line("%s, %s: %s", plan.Bench.Name, plan.Procedure.Board, news), At: event.At,
		Bench: plan.Bench.Name, Run: plan.ID, Board: plan.Procedure.Board, Simulated: plan.Bench.Simulated,
		Name: event.Name, Subject: event.Subject, AlarmID: event.AlarmID, Detail: event.Text,
	}, true
}

// Observe queues the alarms and the verdict in an update. It never waits.
func (s *Sender) Observe(bench string, update run.Update) {
	events := update.Events
	// A store that takes no records cannot raise its own alarm.
	if s.newlyTroubled(bench, update.Trouble != nil) {
		events = append([]ledger.Event{{Kind: ledger.RaisedEvent, At: time.Now(), Name: string(ledger.StorageError), Text: update.Trouble.Error()}}, events...)
	}
	for _, event := range events {
		if message, posted := messageOf(update.Ledger.Plan, event); posted {
			s.enqueue(message)
		}
	}
}

func (s *Sender) newlyTroubled(bench string, troubled bool) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	was := s.troubled[bench]
	s.troubled[bench] = troubled
	return troubled && !was
}
