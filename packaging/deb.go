package main

import (
	"bytes"
	"compress/gzip"
	"debug/buildinfo"
	"errors"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// nfpm is run by its version, which keeps its many dependencies out of go.mod.
const nfpm = "github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0"

func packDeb(built, arch, licences, out string) (string, error) {
	info, err := buildinfo.ReadFile(built)
	if err != nil {
		return "", err
	}
	version := debVersion(info.Main.Version)
	path := filepath.Join(out, "stressbench_"+version+"_"+arch+".deb")
	log.Print("building ", path)

	stage, err := os.MkdirTemp("", "stressbench-manuals")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(stage)
	if err := writeManuals(stage); err != nil {
		return "", err
	}
	_, err = runGo(
		[]string{"DEB_VERSION=" + version, "DEB_ARCH=" + arch, "PROGRAM=" + built, "LICENCES=" + licences, "STAGE=" + filepath.ToSlash(stage)},
		"run", nfpm, "package", "--config", "packaging/deb/nfpm.yaml", "--packager", "deb", "--target", path,
	)
	return path, err
}

// debVersion rewrites a Go module's version so that dpkg sorts it as Go does:
// a "~" puts a pre-release before its release.
func debVersion(version string) string {
	number, tagged := strings.CutPrefix(version, "v")
	if !tagged {
		return "0.0.0~0devel"
	}
	return strings.ReplaceAll(strings.Replace(number, "-", "~", 1), "-", ".")
}

// writeManuals fills a folder with completions and compressed man pages.
func writeManuals(folder string) error {
	// Flags that match the release's own let the two builds share a cache.
	if _, err := runGo(staticFor(runtime.GOOS+"/"+runtime.GOARCH), "run", "-trimpath", "-tags=manuals", program, folder); err != nil {
		return err
	}
	pages, err := filepath.Glob(filepath.Join(folder, "*.1"))
	if err != nil {
		return err
	}
	for _, page := range pages {
		text, err := os.ReadFile(page)
		if err != nil {
			return err
		}
		var packed bytes.Buffer
		packer := gzip.NewWriter(&packed)
		_, err = packer.Write(text)
		if err := errors.Join(err, packer.Close(), os.WriteFile(page+".gz", packed.Bytes(), 0o644)); err != nil {
			return err
		}
	}
	return nil
}
