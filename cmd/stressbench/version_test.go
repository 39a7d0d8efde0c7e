package main

import (
	"runtime/debug"
	"strings"
	"testing"
)

func TestVersionNamesItsCommit(t *testing.T) {
	got := describeBuild(&debug.BuildInfo{
		Main: debug.Module{Version: "v1.2.0+dirty"},
		Settings: []debug.BuildSetting{
			{Key: "vcs.revision", Value: "abc123"}, {Key: "vcs.time", Value: "2026-01-02T03:04:05Z"}, {Key: "vcs.modified", Value: "true"},
		},
	}).String()
	if want := "stressbench v1.2.0+dirty\ncommit abc123 of 2026-01-02T03:04:05Z, with uncommitted changes\nbuilt with go"; !strings.HasPrefix(got, want) {
		t.Errorf("got %q", got)
	}
}
