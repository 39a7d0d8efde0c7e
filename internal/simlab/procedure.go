package simlab

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/stressbench/stressbench/procedures"
)

var pollLine = regexp.MustCompile(`(?m)^poll: \{every: \w+, max_gap: \w+`)

// SlowPolled writes into dir a built-in procedure that polls less often, so that weeks take few cycles, and loads it.
func SlowPolled(name string, every time.Duration, dir string) (*procedures.Procedure, error) {
	builtIn, err := procedures.Load(name)
	if err != nil {
		return nil, err
	}
	path := filepath.Join(dir, strings.ToLower(builtIn.Board)+".yaml")
	text := pollLine.ReplaceAllString(builtIn.Source, fmt.Sprintf("poll: {every: %gm, max_gap: %gm", every.Minutes(), 3*every.Minutes()))
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		return nil, err
	}
	return procedures.Load(path)
}
