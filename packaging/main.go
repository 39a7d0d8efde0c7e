// Command packaging builds a release into dist/: a static program for each
// platform, a Debian package for each Linux one, their licences and checksums.
// Run it from the top of the repository:
//
//	go run ./packaging [-only linux/amd64,windows/amd64] [-out dist]
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

const program = "./cmd/stressbench"

var platforms = []string{"linux/amd64", "linux/arm64", "windows/amd64", "darwin/amd64", "darwin/arm64"}

func main() {
	log.SetFlags(0)
	only := flag.String("only", strings.Join(platforms, ","), "`platforms` to build")
	out := flag.String("out", "dist", "`folder` to write to")
	flag.Parse()
	if err := release(strings.Split(*only, ","), *out); err != nil {
		log.Fatal("packaging: ", err)
	}
}

func release(chosen []string, out string) error {
	for _, platform := range chosen {
		if !slices.Contains(platforms, platform) {
			return fmt.Errorf("no platform %q; use some of %s", platform, strings.Join(platforms, ","))
		}
	}
	if _, err := os.Stat(program); err != nil {
		return errors.New("run this from the top of the repository")
	}
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	licences := filepath.Join(out, "LICENCES.txt")
	if err := writeLicences(licences, chosen); err != nil {
		return err
	}
	files := []string{licences}
	for _, platform := range chosen {
		built, err := compile(platform, out)
		if err != nil {
			return err
		}
		files = append(files, built)
		if arch, isLinux := strings.CutPrefix(platform, "linux/"); isLinux {
			deb, err := packDeb(built, arch, licences, out)
			if err != nil {
				return err
			}
			files = append(files, deb)
		}
	}
	return writeChecksums(filepath.Join(out, "SHA256SUMS"), files)
}

func compile(platform, out string) (string, error) {
	path := filepath.Join(out, "stressbench-"+strings.ReplaceAll(platform, "/", "-"))
	if strings.HasPrefix(platform, "windows/") {
		path += ".exe"
	}
	log.Print("building ", path)
	_, err := runGo(staticFor(platform), "build", "-trimpath", "-buildvcs=auto", "-ldflags=-s -w", "-o", path, program)
	return path, err
}

func staticFor(platform string) []string {
	system, arch, _ := strings.Cut(platform, "/")
	return []string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + arch}
}

// runGo runs the go command with more variables in its environment, and returns its output.
func runGo(variables []string, args ...string) (string, error) {
	command := exec.Command("go", args...)
	command.Env, command.Stderr = append(os.Environ(), variables...), os.Stderr
	output, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w\n%s", strings.Join(args, " "), err, output)
	}
	return string(output), nil
}

// writeChecksums writes the form that "sha256sum --check" reads.
func writeChecksums(path string, files []string) error {
	var sums []byte
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(data), filepath.Base(file))
	}
	return os.WriteFile(path, sums, 0o644)
}
