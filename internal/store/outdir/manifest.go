package outdir

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
)

// Manifest is written last, and lists a run's other files under the key "files".
// A folder without it is not a finished result.
const Manifest = "run.json"

// journalName stands in for the manifest while files are being replaced, so that a rerun after a kill still knows
// which files are gxpipe's.
const journalName = ".gxpipe-replacing"

// A listing is what this package reads of a manifest or a journal.
type listing struct {
	Program string   `json:"program,omitempty"`
	Files   []string `json:"files"`
}

func readListing(path string) (found listing, ok bool) {
	content, err := os.ReadFile(path)
	ok = err == nil && json.Unmarshal(content, &found) == nil
	return found, ok
}

// earlierFiles returns the files that earlier runs say they wrote in dir.
func earlierFiles(dir string) []string {
	var names []string
	manifest, ok := readListing(filepath.Join(dir, Manifest))
	if ok && manifest.Program == "gxpipe" {
		names = slices.Concat(manifest.Files, []string{Manifest})
	}
	if journal, ok := readListing(filepath.Join(dir, journalName)); ok {
		names = slices.Concat(names, journal.Files, []string{Manifest})
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return !isPlain(name) })
}

// isPlain reports whether gxpipe could have given a file this name. No other, such as "../notes.txt", is ever removed.
func isPlain(name string) bool {
	return filepath.IsLocal(name) && path.Clean(name) == name
}

// startsAlike reports whether target is absent, empty, or starts as the staged file does. A result whose manifest was
// deleted is recognised so.
func startsAlike(target, staged string) bool {
	present, err := firstBytes(target)
	if err != nil {
		return errors.Is(err, fs.ErrNotExist)
	}
	fresh, err := firstBytes(staged)
	return err == nil && (len(present) == 0 || bytes.Equal(present, fresh))
}

func firstBytes(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	start, err := io.ReadAll(io.LimitReader(f, 20))
	return start, errors.Join(err, f.Close())
}
