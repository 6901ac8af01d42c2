package outdir

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

const (
	// lockName is the file that a run locks while it writes a folder. It is a file, and not the folder itself, because
	// only a file's lock reaches the other machines of a network file system. The system frees it when its holder dies,
	// so the file that a kill leaves is harmless.
	lockName = ".gxpipe-lock"
	// busyName is the subfolder whose presence stands in for the lock, where the file system has none.
	busyName = ".gxpipe-busy"

	// retryAfter is how long a waiting run sleeps. It polls because a call that blocks cannot be cancelled.
	retryAfter = 20 * time.Millisecond
	// mostMishaps is how often a lock's file may fail to open, for a reason that should pass, before that is an error.
	mostMishaps = 50
)

var (
	errLocked  = errors.New("another run has the lock")
	errNoLocks = errors.New("the file system has no locks")
)

// tryLock locks an open file until it is closed, or returns errLocked or errNoLocks. Tests replace it.
var tryLock = trySystemLock

// lockFolder makes dir, and waits until no other run writes to it. release leaves no trace: it also removes the
// folders that were made, if they are still empty.
func lockFolder(ctx context.Context, dir string) (release func(), err error) {
	release, err = temporary(func() (func(), error) { return lock(ctx, filepath.Join(dir, lockName)) })
	if errors.Is(err, errNoLocks) {
		release, err = temporary(func() (func(), error) { return markBusy(dir) })
	}
	return release, unwritable(dir, err)
}

// markBusy is lockFolder for a file system without locks. Nothing there tells a live run from a killed one, so it
// refuses where lockFolder would wait.
func markBusy(dir string) (release func(), err error) {
	undo, err := makeFolders(dir)
	if err != nil {
		return nil, err
	}
	marker := filepath.Join(dir, busyName)
	err = os.Mkdir(marker, 0o777)
	if errors.Is(err, fs.ErrExist) {
		return nil, refusal.Errorf("%s: another run is writing here, or was killed while it did; this file system has "+
			"no locks to tell which. If none is running, remove %s; or choose another --out", dir, marker)
	}
	if err != nil {
		undo()
		return nil, err
	}
	return func() {
		removeIfEmpty(marker)
		undo()
	}, nil
}

// lock makes the file at path, with its folders, and waits for its lock. release removes what it made.
func lock(ctx context.Context, path string) (release func(), err error) {
	waiting := progress.Begin(ctx, "Waiting until no other run writes there")
	defer waiting.End()
	undoFolders := func() {}
	for mishaps := 0; ; {
		var file *os.File
		// Each attempt makes the folders, because a run that fails removes those that it made.
		undo, err := makeFolders(filepath.Dir(path))
		if err == nil {
			undoFolders = undo
			file, err = openLocked(path)
		}
		switch {
		case err == nil:
			return func() {
				removeLocked(file)
				undoFolders()
			}, nil
		case errors.Is(err, errLocked):
			mishaps = 0
		case mayPass(err) && mishaps < mostMishaps:
			mishaps++
		default:
			undoFolders()
			return nil, err
		}
		select {
		case <-ctx.Done():
			undoFolders()
			return nil, ctx.Err()
		case <-time.After(retryAfter):
		}
	}
}

// openLocked makes one attempt at the lock.
func openLocked(path string) (*os.File, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if errors.Is(err, fs.ErrPermission) && exists(path) { // It is another user's, in a shared folder.
		file, err = os.Open(path)
	}
	if err != nil {
		return nil, err
	}
	err = tryLock(file)
	if err == nil && !stillNamed(file) {
		err = errLocked // Its holder has just removed it, and a third run may hold a new one.
	}
	if errors.Is(err, errNoLocks) {
		removeLocked(file)
		return nil, err
	}
	if err != nil {
		_ = file.Close() // Nothing was written.
		return nil, err
	}
	return file, nil
}

// stillNamed reports whether an open file is still the one at its path.
func stillNamed(file *os.File) bool {
	opened, openedErr := file.Stat()
	named, namedErr := os.Stat(file.Name())
	return openedErr == nil && namedErr == nil && os.SameFile(opened, named)
}

// removeDeadLocks removes the locks' files that killed runs left in the subfolders of dir, and each subfolder that
// held nothing else.
func removeDeadLocks(dir string) {
	entries, _ := os.ReadDir(dir) // They are harmless if they stay.
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name(), lockName)
		if !entry.IsDir() || !exists(path) {
			continue
		}
		if file, err := openLocked(path); err == nil {
			removeLocked(file)
			removeIfEmpty(filepath.Dir(path))
		}
	}
}
