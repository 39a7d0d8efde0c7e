//go:build unix

package main

import (
	"os/signal"
	"syscall"
)

// ignoreBackgroundReads keeps "sim &" from being stopped for reading its terminal.
func ignoreBackgroundReads() { signal.Ignore(syscall.SIGTTIN) }
