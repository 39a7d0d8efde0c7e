//go:build unix

package main

import (
	"os/signal"
	"syscall"
)

// ignoreJobControl keeps Ctrl-Z, or use of the terminal from the background, from leaving a hot chamber unwatched.
func ignoreJobControl() { signal.Ignore(syscall.SIGTSTP, syscall.SIGTTIN, syscall.SIGTTOU) }
