package outdir

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/progress"
)

// Write replaces the result in dir by the files, which it writes in parallel, and by the manifest, which it asks for
// once they are written. The manifest must be a JSON object that has the keys "program" and "files".
//
// It waits while another run writes to dir. If it is refused, or fails before it has every file, dir is as it was.
func Write(ctx context.Context, dir string, inputs []string, files []File,
	manifest func(names []string) ([]byte, error)) error {
	return replace(ctx, dir, func(r *replacement) error {
		return r.stageResult(ctx, "", inputs, files, manifest)
	})
}

// A replacement puts a new result in the place of an earlier one. Names are within dir, with forward slashes.
type replacement struct {
	dir    string
	inputs []string // The paths that must stay.

	staged    []stagedFile
	families  []string            // The new result's subfolders, in order.
	manifests map[string]manifest // The new manifest of each of those, and under "" that of dir.

	owned           claims            // What gxpipe has written here before.
	keepsSimulation bool              // That is simulate's data, which an analysis leaves in place, and does not claim.
	outgoing        map[string]string // The files to remove, each with its checksum.

	locks []heldLock // That of dir comes first. No run waits for a folder above one that it holds.
}

type heldLock struct {
	folder  string
	release func()
}

func (r *replacement) lock(ctx context.Context, folder string) error {
	release, err := lockFolder(ctx, folder)
	if err == nil {
		r.locks = append(r.locks, heldLock{folder, release})
	}
	return err
}

// hasLocked reports whether r holds the folder's lock under any name. Asking for it again would wait for ever.
func (r *replacement) hasLocked(folder string) bool {
	return slices.ContainsFunc(r.locks, func(held heldLock) bool { return sameFile(folder, held.folder) })
}

// path returns where the named file belongs.
func (r *replacement) path(name string) string { return filepath.Join(r.dir, name) }

// replace makes what stage stages the result in dir.
func replace(ctx context.Context, dir string, stage func(*replacement) error) error {
	r := &replacement{dir: dir, manifests: map[string]manifest{}, owned: claims{}, outgoing: map[string]string{}}
	if err := r.lock(ctx, dir); err != nil {
		return err
	}
	defer r.unlockAllBut(0)

	removeStaging, err := temporary(r.makeStaging)
	if err != nil {
		return unwritable(dir, err)
	}
	defer removeStaging()
	if err := stage(r); err != nil {
		return err
	}
	defer progress.Begin(ctx, "Putting the results in place").End()
	if err := r.claimEarlier(ctx); err != nil {
		return err
	}
	if err := r.chooseOutgoing(); err != nil {
		return err
	}
	return keepWhole(func() error { return r.swap(ctx) })
}

func (r *replacement) makeStaging() (remove func(), err error) {
	staging := r.path(stagingName)
	remove = func() { _ = os.RemoveAll(staging) } // The next run removes what this cannot.
	return remove, errors.Join(os.RemoveAll(staging), os.Mkdir(staging, 0o777))
}

// swap puts the staged files in the place of the outgoing ones.
func (r *replacement) swap(ctx context.Context) error {
	if err := r.checkFolders(); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil { // This is the last moment at which to stop.
		return err
	}
	err := r.commit(context.WithoutCancel(ctx))
	r.unlockAllBut(1)
	removeDeadLocks(r.dir)
	for name := range r.owned { // A lock, or a kill, may have kept a folder that has no files.
		removeEmptyParents(r.dir, name)
	}
	return unwritable(r.dir, err)
}

// unlockAllBut releases the locks, the newest first, until so many are left.
func (r *replacement) unlockAllBut(kept int) {
	for _, held := range slices.Backward(r.locks[kept:]) {
		held.release()
	}
	r.locks = r.locks[:kept]
}
