package outdir

import (
	"cmp"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"

	"golang.org/x/sync/errgroup"
)

// makeFolders makes dir and its parents. undo removes those that it made, if they are empty.
func makeFolders(dir string) (undo func(), err error) {
	var made []string // The deepest first.
	for at := filepath.Clean(dir); at != filepath.Dir(at) && !exists(at); at = filepath.Dir(at) {
		made = append(made, at)
	}
	undo = func() {
		for _, folder := range made {
			removeIfEmpty(folder)
		}
	}
	err = os.MkdirAll(dir, 0o777)
	for _, folder := range made {
		err = cmp.Or(err, syncFolders(filepath.Dir(folder)))
	}
	if err != nil {
		undo()
	}
	return undo, err
}

// exists reports whether anything has this path, even a link that leads nowhere.
func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// removeIfEmpty removes a folder that is empty and is no link.
func removeIfEmpty(folder string) {
	info, err := os.Lstat(folder)
	if err == nil && info.IsDir() {
		_ = os.Remove(folder) // It fails unless the folder is empty.
	}
}

// removeEmptyParents removes the subfolders of dir that held nothing but the named file, which is gone.
func removeEmptyParents(dir, name string) {
	for folder := path.Dir(name); folder != "."; folder = path.Dir(folder) {
		removeIfEmpty(filepath.Join(dir, folder))
	}
}

// foldersAbove returns dir, and each of its subfolders on the way to one of the named files.
func foldersAbove(dir string, names []string) []string {
	folders := map[string]bool{dir: true}
	for _, name := range names {
		for folder := path.Dir(name); folder != "."; folder = path.Dir(folder) {
			folders[filepath.Join(dir, folder)] = true
		}
	}
	return slices.Sorted(maps.Keys(folders))
}

// sameFile reports whether two paths lead to one file or folder.
func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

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
