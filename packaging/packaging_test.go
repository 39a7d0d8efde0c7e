package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDebVersion(t *testing.T) {
	for version, want := range map[string]string{
		"v1.2.0":                               "1.2.0",
		"v1.2.0-rc.1":                          "1.2.0~rc.1",
		"v1.2.1-0.20260102030405-abcdef+dirty": "1.2.1~0.20260102030405.abcdef+dirty",
		"(devel)":                              "0.0.0~0devel",
	} {
		if got := debVersion(version); got != want {
			t.Errorf("%s gives %s, want %s", version, got, want)
		}
	}
}

// The sum is that of "abc" in FIPS 180.
func TestChecksums(t *testing.T) {
	file, sums := filepath.Join(t.TempDir(), "program"), filepath.Join(t.TempDir(), "sums")
	if err := os.WriteFile(file, []byte("abc"), 0o600); err != nil {
		t.Fatal(err)
	}
	err := writeChecksums(sums, []string{file})
	if got, _ := os.ReadFile(sums); err != nil || string(got) != "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad  program\n" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestUnknownPlatform(t *testing.T) {
	if err := release([]string{"linux/mips"}, t.TempDir()); err == nil || !strings.Contains(err.Error(), "linux/arm64") {
		t.Errorf("got %v", err)
	}
}
