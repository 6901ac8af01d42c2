package outdir

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"runtime"
	"syscall"

	"golang.org/x/sync/errgroup"
)

// mostSyncs is the number of files that wait for the disk at a time. The disk then serves many with one flush.
const mostSyncs = 64

// toDisk returns once an open file or folder would survive a power cut. Tests replace it.
var toDisk = (*os.File).Sync

// syncAndClose takes a file to the disk, where the file system can.
func syncAndClose(file *os.File) error {
	return cmp.Or(syncIfAble(file), file.Close())
}

func syncIfAble(file *os.File) error {
	err := toDisk(file)
	if isUnsupported(err) {
		return nil
	}
	return err
}

// mostUnsynced is how many bytes of a file may wait for the disk. A sync cannot be interrupted, and a process cannot
// end during one, so none may be long.
const mostUnsynced = 32 << 20

// A steadyFile goes to the disk while it is being written, and not all at its end.
type steadyFile struct {
	file     *os.File
	unsynced int
}

func (s *steadyFile) Write(p []byte) (int, error) {
	count, err := s.file.Write(p)
	s.unsynced += count
	if err != nil || s.unsynced < mostUnsynced {
		return count, err
	}
	s.unsynced = 0
	return count, syncIfAble(s.file)
}

// isUnsupported reports whether a file system has answered that it has no such operation.
func isUnsupported(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL)
}

// syncFolders takes to the disk the names that were added to the folders, or removed. It skips a folder that is gone,
// or that may be written but not read. Windows cannot sync a folder.
func syncFolders(folders ...string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	var syncs errgroup.Group
	syncs.SetLimit(mostSyncs)
	for _, folder := range folders {
		syncs.Go(func() error {
			opened, err := os.Open(folder)
			if errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission) {
				return nil
			}
			if err != nil {
				return err
			}
			return syncAndClose(opened)
		})
	}
	return syncs.Wait()
}
