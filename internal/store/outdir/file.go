package outdir

import (
	"bufio"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

// WriteFile writes one file, whole or not at all. "-" is standard output; that,
// pipes and devices are written directly.
func WriteFile(ctx context.Context, path string, inputs []string, write func(io.Writer) error) (err error) {
	if path == "-" {
		return unwritable("standard output", buffered(ctx, os.Stdout, write))
	}
	if err := checkTarget(path, inputs); err != nil {
		return err
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return unwritable(path, create(ctx, path, write))
	}
	target := path
	if linked, err := filepath.EvalSymlinks(path); err == nil {
		target = linked
	}
	undo, err := makeFolders(filepath.Dir(target))
	if err != nil {
		return unwritable(path, err)
	}
	// A fixed name lets a rerun clear what a kill left.
	partial := filepath.Join(filepath.Dir(target), "."+filepath.Base(target)+".partial")
	if err = create(ctx, partial, write); err == nil {
		err = os.Rename(partial, target)
	}
	if err != nil {
		_ = os.Remove(partial) // It may never have been made.
		undo()
	}
	return unwritable(path, err)
}

func create(ctx context.Context, path string, write func(io.Writer) error) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return err
	}
	err = buffered(ctx, f, write)
	if closeErr := f.Close(); err == nil {
		return closeErr
	}
	return err
}

func buffered(ctx context.Context, to io.Writer, write func(io.Writer) error) error {
	w := bufio.NewWriterSize(cancellable{ctx, to}, 32<<10)
	if err := write(w); err != nil {
		return errors.Join(ctx.Err(), err)
	}
	return errors.Join(w.Flush(), ctx.Err())
}

type cancellable struct {
	ctx context.Context
	w   io.Writer
}

func (c cancellable) Write(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.w.Write(p)
}

// checkTarget refuses a path that is a folder or one of the inputs.
func checkTarget(path string, inputs []string) error {
	target, err := os.Stat(path)
	if err != nil {
		return nil
	}
	if target.IsDir() {
		return refusal.Errorf("%s: this is a folder, and a file must be written there; choose another --out", path)
	}
	for _, input := range inputs {
		info, err := os.Stat(input)
		if input == "-" {
			info, err = os.Stdin.Stat()
		}
		if err == nil && target.Mode().IsRegular() && os.SameFile(info, target) {
			return refusal.Errorf("%s: this output would overwrite an input; choose another --out", path)
		}
	}
	return nil
}

// makeFolders makes dir, and returns a function that removes the folders it made, if they are empty.
func makeFolders(dir string) (undo func(), err error) {
	var made []string
	for at := filepath.Clean(dir); at != filepath.Dir(at); at = filepath.Dir(at) {
		if _, err := os.Lstat(at); err == nil {
			break
		}
		made = append(made, at)
	}
	undo = func() {
		for _, folder := range made {
			removeEmpty(folder)
		}
	}
	if err = os.MkdirAll(dir, 0o777); err != nil {
		undo()
	}
	return undo, err
}

func unwritable(path string, err error) error {
	if err == nil || errors.Is(err, context.Canceled) || refusal.Is(err) {
		return err
	}
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
		return refusal.Errorf("%s: cannot write it: %w; check the permissions and the free space, or choose another --out", path, pathErr.Err)
	}
	return refusal.Errorf("%s: cannot write it: %w", path, err)
}
