package outdir

import (
	"cmp"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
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
