// Package outdir writes results so that each file appears whole or not at all, no input is overwritten, and a rerun
// replaces only what gxpipe wrote.
//
// Write fills a folder, WriteFamilies a folder with a subfolder for each family of contrasts, and WriteFile writes a
// single file. A folder is replaced in four steps, a file for each:
//
//	lock.go       wait until no other run writes here
//	stage.go      write the new files under other names, and take them to the disk
//	ownership.go  find from the manifest which files may go, or refuse; so far nothing has changed
//	commit.go     remove those, and rename the new ones
//
// A program that cannot wait for cancelled work to return calls Abandon before it ends.
package outdir

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/files"
)

// A File is a result yet to be written.
type File = files.File

// Bytes returns a file with the given content.
func Bytes(name string, content []byte) File {
	return File{Name: name, Write: func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	}}
}

// Check finds the common reasons why a folder cannot be written, before any work is done.
func Check(dir string) error {
	if dir == "" {
		return refusal.Errorf("say where the results should go with --out FOLDER")
	}
	for at := filepath.Clean(dir); at != filepath.Dir(at); at = filepath.Dir(at) {
		info, err := os.Stat(at)
		if err != nil {
			continue
		}
		if !info.IsDir() {
			return refusal.Errorf("%s: this is a file, so it cannot hold the results; give --out a folder", at)
		}
		break
	}
	return nil
}

// checkTarget refuses a path that is a folder, or one of the inputs under any name. The input "-" is standard input.
func checkTarget(path string, inputs []string) error {
	target, err := os.Stat(path)
	if err != nil {
		return nil // Nothing is there to lose.
	}
	if target.IsDir() {
		return refusal.Errorf("%s: this is a folder, and a file must be written there; choose another --out", path)
	}
	for _, input := range inputs {
		source, err := os.Stat(input)
		if input == "-" {
			source, err = os.Stdin.Stat()
		}
		if err == nil && target.Mode().IsRegular() && os.SameFile(source, target) {
			return refusal.Errorf("%s: this output would overwrite an input; choose another --out", path)
		}
	}
	return nil
}

// unwritable turns a failure to write path into a refusal. It leaves nil, a cancellation and a refusal as they are.
func unwritable(path string, err error) error {
	if err == nil || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) || refusal.Is(err) {
		return err
	}
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) { // Its own path may be a temporary one, which means nothing to the user.
		return refusal.Errorf("%s: cannot write it: %w; check the permissions and the free space, "+
			"or choose another --out", path, pathErr.Err)
	}
	return refusal.Errorf("%s: cannot write it: %w", path, err)
}
