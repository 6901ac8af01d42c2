package outdir

import (
	"os"
	"path"
	"path/filepath"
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

// removeIfEmpty removes a folder that is empty and is no link, and reports whether it did.
func removeIfEmpty(folder string) bool {
	info, err := os.Lstat(folder)
	return err == nil && info.IsDir() && os.Remove(folder) == nil
}

// removeEmptyParents removes the subfolders of dir that held nothing but the named file, which is gone.
func removeEmptyParents(dir, name string) {
	for folder := path.Dir(name); folder != "."; folder = path.Dir(folder) {
		if !removeIfEmpty(filepath.Join(dir, folder)) {
			return
		}
	}
}
