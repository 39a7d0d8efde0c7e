//go:build !windows

package main

import (
	"context"

	"github.com/spf13/cobra"
)

// Other systems' service managers need nothing of the program but that it heeds SIGTERM.

func addService(*cobra.Command) {}

func launch(args []string) int { return execute(context.Background(), args) }
