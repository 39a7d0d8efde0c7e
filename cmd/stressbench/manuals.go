//go:build manuals

package main

import (
	"errors"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
)

// Built with this tag, the program only writes its man pages and completions
// into the folder given. The release does so, and so ships no Markdown renderer.
func init() {
	root, folder := newRootCommand(), os.Args[1]
	root.DisableAutoGenTag = true
	fenceIndented(root)
	err := errors.Join(
		doc.GenManTree(root, &doc.GenManHeader{Source: "stressbench", Manual: "stressbench manual"}, folder),
		root.GenBashCompletionFileV2(filepath.Join(folder, "completion.bash"), true),
		root.GenZshCompletionFile(filepath.Join(folder, "completion.zsh")),
		root.GenFishCompletionFile(filepath.Join(folder, "completion.fish"), true),
	)
	if err != nil {
		log.Fatal(err)
	}
	os.Exit(0)
}

// fenceIndented fences the indented paragraphs of a help text, which would otherwise be refilled.
func fenceIndented(command *cobra.Command) {
	paragraphs := strings.Split(command.Long, "\n\n")
	for i, paragraph := range paragraphs {
		if strings.Contains("\n"+paragraph, "\n  ") {
			paragraphs[i] = "```\n" + paragraph + "\n```"
		}
	}
	command.Long = strings.Join(paragraphs, "\n\n")
	for _, child := range command.Commands() {
		fenceIndented(child)
	}
}
