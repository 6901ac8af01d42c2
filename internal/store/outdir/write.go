package outdir

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

// stagingName is the subfolder that holds the new files until all are written.
const stagingName = ".gxpipe-staging"

// Write replaces the result in dir by the files, which it writes in parallel, and by the manifest, which it asks for
// once they are written. If it fails before it has them all, dir is as it was.
func Write(ctx context.Context, dir string, inputs []string, files []File,
	manifest func(names []string) ([]byte, error)) error {
	r := &replacement{dir: dir, inputs: inputs, earlier: earlierFiles(dir)}
	for _, file := range files {
		r.names = append(r.names, file.Name)
	}
	r.names = append(r.names, Manifest)
	for _, name := range r.names {
		if err := checkTarget(filepath.Join(dir, name), inputs); err != nil {
			return err
		}
	}
	undo, err := makeFolders(dir)
	if err != nil {
		return unwritable(dir, err)
	}
	err = r.stageAll(ctx, files, manifest)
	if err == nil {
		err = unwritable(dir, r.commit())
	}
	_ = os.RemoveAll(filepath.Join(dir, stagingName)) // The next run removes what this cannot.
	if err != nil {
		undo()
	}
	return err
}

// A replacement puts a new result in the place of an earlier one.
type replacement struct {
	dir     string
	inputs  []string // The paths that must stay.
	earlier []string // The names of the earlier result's files.
	names   []string // Those of the new one, with the manifest last.
}

// staged returns where the i-th file waits.
func (r *replacement) staged(i int) string {
	return filepath.Join(r.dir, stagingName, strconv.Itoa(i)+".partial")
}

func (r *replacement) stageAll(ctx context.Context, files []File, manifest func([]string) ([]byte, error)) error {
	staging := filepath.Join(r.dir, stagingName)
	if err := errors.Join(os.RemoveAll(staging), os.Mkdir(staging, 0o777)); err != nil {
		return unwritable(r.dir, err)
	}
	if err := parallel.Each(len(files), func(i int) error { return r.stage(ctx, i, files[i]) }); err != nil {
		return err
	}
	content, err := manifest(slices.Clone(r.names[:len(files)]))
	if err != nil {
		return err
	}
	return r.stage(ctx, len(files), Bytes(Manifest, content))
}

// stage writes the i-th file into the staging folder, and refuses if it would replace a file of the user's.
func (r *replacement) stage(ctx context.Context, i int, file File) error {
	target := filepath.Join(r.dir, file.Name)
	if err := create(ctx, r.staged(i), file.Write); err != nil {
		return unwritable(target, err)
	}
	inSubfolder := strings.Contains(file.Name, "/")
	if slices.Contains(r.earlier, file.Name) || inSubfolder || startsAlike(target, r.staged(i)) {
		return nil
	}
	return refusal.Errorf("%s: gxpipe did not write this file, and would replace it; move it, or choose another --out",
		target)
}

// commit swaps the earlier files for the staged ones. The earlier ones all go first, so that a kill never leaves a
// mixture of two runs.
func (r *replacement) commit() error {
	if err := r.writeJournal(); err != nil {
		return err
	}
	if err := r.removeEarlier(); err != nil {
		return err
	}
	for i, name := range r.names {
		target := filepath.Join(r.dir, name)
		if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
			return err
		}
		if err := os.Rename(r.staged(i), target); err != nil {
			return err
		}
	}
	return os.Remove(filepath.Join(r.dir, journalName))
}

func (r *replacement) writeJournal() error {
	content, err := json.Marshal(listing{Files: slices.Concat(r.earlier, r.names)})
	if err != nil {
		return err
	}
	staged := r.staged(len(r.names))
	if err := os.WriteFile(staged, content, 0o666); err != nil {
		return err
	}
	return os.Rename(staged, filepath.Join(r.dir, journalName))
}

// removeEarlier removes the earlier result, starting with its manifest. A file that is now an input stays.
func (r *replacement) removeEarlier() error {
	for _, name := range slices.Concat([]string{Manifest}, r.earlier) {
		target := filepath.Join(r.dir, name)
		if checkTarget(target, r.inputs) != nil {
			continue
		}
		err := os.Remove(target)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		removeEmptyParents(r.dir, name)
	}
	return nil
}
