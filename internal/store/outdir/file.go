package outdir

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
)

// WriteFile writes one file, whole or not at all, and refuses to overwrite one of the inputs. If path is a link, the
// file behind it is replaced. "-" is standard output; that, pipes and devices are written directly.
func WriteFile(ctx context.Context, path string, inputs []string, write func(io.Writer) error) error {
	if path == "-" {
		return unwritable("standard output", buffered(ctx, os.Stdout, write))
	}
	if err := checkTarget(path, inputs); err != nil {
		return err
	}
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		return unwritable(path, create(ctx, path, write))
	}
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		target = path
	}
	return unwritable(path, replaceFile(ctx, target, write))
}

// replaceFile writes a hidden file beside target, and renames it.
func replaceFile(ctx context.Context, target string, write func(io.Writer) error) error {
	folder := filepath.Dir(target)
	undo, err := makeFolders(folder)
	if err != nil {
		return err
	}
	// A fixed name lets a rerun clear what a kill left.
	partial := filepath.Join(folder, "."+filepath.Base(target)+".partial")
	err = create(ctx, partial, write)
	if err == nil {
		err = os.Rename(partial, target)
	}
	if err != nil {
		_ = os.Remove(partial) // It may never have been made.
		undo()
	}
	return err
}

func create(ctx context.Context, path string, write func(io.Writer) error) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return err
	}
	err = buffered(ctx, f, write)
	return cmp.Or(err, f.Close())
}

// buffered calls write with a buffer in front of to. Writing fails once ctx is cancelled.
func buffered(ctx context.Context, to io.Writer, write func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(cancellable{ctx, to}, 32<<10)
	if err := write(buffer); err != nil {
		return errors.Join(ctx.Err(), err)
	}
	return errors.Join(buffer.Flush(), ctx.Err())
}

type cancellable struct {
	ctx context.Context
	to  io.Writer
}

func (c cancellable) Write(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.to.Write(p)
}
