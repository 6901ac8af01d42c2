// Package outdir writes results so that each file appears whole or not at all,
// no input is overwritten, and a rerun replaces only what gxpipe wrote.
package outdir

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

// Manifest is written last, and lists a run's other files under the key "files".
// A folder without it is not a finished result.
const Manifest = "run.json"

const (
	// stagingName holds the new files until all are written.
	stagingName = ".gxpipe-staging"
	// journalName stands in for the manifest while files are being replaced, so
	// that a rerun after a kill still knows which files are gxpipe's.
	journalName = ".gxpipe-replacing"
)

// A File is a result yet to be written.
type File struct {
	Name  string // Within the folder, with forward slashes.
	Write func(w io.Writer) error
}

// Bytes returns a file with the given content.
func Bytes(name string, content []byte) File {
	return File{name, func(w io.Writer) error {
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
		if info, err := os.Stat(at); err == nil && info.IsDir() {
			break
		} else if err == nil {
			return refusal.Errorf("%s: this is a file, so it cannot hold the results; give --out a folder", at)
		}
	}
	return nil
}

// Write writes the files into dir, and then the manifest that the function
// makes once the others are written. If it fails before that, dir is as it was.
func Write(ctx context.Context, dir string, inputs []string, files []File, manifest func(names []string) ([]byte, error)) (err error) {
	names := make([]string, len(files))
	for i, f := range files {
		names[i] = f.Name
	}
	earlier := listed(dir)
	for _, name := range slices.Concat(names, []string{Manifest}) {
		if err := checkTarget(filepath.Join(dir, name), inputs); err != nil {
			return err
		}
	}
	undo, err := makeFolders(dir)
	if err != nil {
		return unwritable(dir, err)
	}
	staging := filepath.Join(dir, stagingName)
	defer func() {
		if _ = os.RemoveAll(staging); err != nil { // The next run removes what this cannot.
			undo()
		}
	}()
	if err := errors.Join(os.RemoveAll(staging), os.Mkdir(staging, 0o777)); err != nil {
		return unwritable(dir, err)
	}
	staged := func(i int) string { return filepath.Join(staging, fmt.Sprintf("%d.partial", i)) }
	stage := func(i int, f File) error {
		target := filepath.Join(dir, f.Name)
		if err := create(ctx, staged(i), f.Write); err != nil {
			return unwritable(target, err)
		}
		if !slices.Contains(earlier, f.Name) && !strings.Contains(f.Name, "/") && !alike(target, staged(i)) {
			return refusal.Errorf("%s: gxpipe did not write this file, and would replace it; move it, or choose another --out", target)
		}
		return nil
	}
	if err := parallel.Each(len(files), func(i int) error { return stage(i, files[i]) }); err != nil {
		return err
	}
	content, err := manifest(names)
	if err != nil {
		return err
	}
	if err := stage(len(files), Bytes(Manifest, content)); err != nil {
		return err
	}
	return unwritable(dir, replace(dir, inputs, earlier, append(names, Manifest), staged))
}

// replace swaps the earlier files for the staged ones. The old ones all go
// first, so a kill never leaves a mixture of two runs.
func replace(dir string, inputs, earlier, names []string, staged func(int) string) error {
	journal, err := json.Marshal(map[string][]string{"files": slices.Concat(earlier, names)})
	if err != nil {
		return err
	}
	if err := os.WriteFile(staged(len(names)), journal, 0o666); err != nil {
		return err
	}
	if err := os.Rename(staged(len(names)), filepath.Join(dir, journalName)); err != nil {
		return err
	}
	for _, name := range slices.Concat([]string{Manifest}, earlier) {
		target := filepath.Join(dir, name)
		if checkTarget(target, inputs) != nil {
			continue
		}
		if err := os.Remove(target); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		for folder := path.Dir(name); folder != "." && removeEmpty(filepath.Join(dir, folder)); {
			folder = path.Dir(folder)
		}
	}
	for i, name := range names {
		target := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
			return err
		}
		if err := os.Rename(staged(i), target); err != nil {
			return err
		}
	}
	return os.Remove(filepath.Join(dir, journalName))
}

// removeEmpty removes a folder if it is empty, and is no link.
func removeEmpty(folder string) bool {
	info, err := os.Lstat(folder)
	return err == nil && info.IsDir() && os.Remove(folder) == nil
}

// listed returns the files that an earlier run says it wrote. Names that gxpipe never gives are ignored.
func listed(dir string) []string {
	var names []string
	for _, list := range []string{Manifest, journalName} {
		var record struct {
			Program string   `json:"program"`
			Files   []string `json:"files"`
		}
		content, err := os.ReadFile(filepath.Join(dir, list))
		if err == nil && json.Unmarshal(content, &record) == nil && (list == journalName || record.Program == "gxpipe") {
			names = append(append(names, record.Files...), Manifest)
		}
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return !filepath.IsLocal(name) || path.Clean(name) != name })
}

// alike reports whether target is absent, or starts as the staged file does. A
// result whose manifest was deleted is recognised so.
func alike(target, staged string) bool {
	start := func(name string) ([]byte, error) {
		f, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		head, err := io.ReadAll(io.LimitReader(f, 20))
		return head, errors.Join(err, f.Close())
	}
	old, err := start(target)
	if err != nil {
		return errors.Is(err, fs.ErrNotExist)
	}
	fresh, err := start(staged)
	return err == nil && (len(old) == 0 || bytes.Equal(old, fresh))
}
