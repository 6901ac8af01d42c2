package outdir

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"
)

// WriteFile writes one file, whole or not at all, and refuses to overwrite one of the inputs. If path is a link, the
// file behind it is replaced. "-" is standard output; that, pipes and devices are written directly.
// Of two calls for one path, the second waits.
func WriteFile(ctx context.Context, path string, inputs []string, write func(io.Writer) error) error {
	if path == "-" {
		return unwritable("standard output", buffered(ctx, os.Stdout, write))
	}
	if err := checkTarget(path, inputs); err != nil {
		return err
	}
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		device, _, err := create(ctx, path, write)
		if err != nil {
			return unwritable(path, err)
		}
		return unwritable(path, device.Close())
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
	hidden := filepath.Join(folder, "."+filepath.Base(target))
	// A fixed name lets a rerun clear what a kill left, and the lock keeps two runs from sharing it.
	partial := hidden + ".partial"
	release, err := lock(ctx, hidden+".lock")
	if errors.Is(err, errNoLocks) {
		partial = hidden + "." + rand.Text()[:8] + ".partial"
		release, err = makeFolders(folder)
	}
	if err != nil {
		return err
	}
	defer release()
	return writeAndRename(ctx, partial, target, write)
}

// create writes a file, and returns it still open, with its checksum.
func create(ctx context.Context, path string, write func(io.Writer) error) (*os.File, string, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return nil, "", err
	}
	sum := newChecksum()
	if err := buffered(ctx, io.MultiWriter(file, sum), write); err != nil {
		_ = file.Close() // The first failure is the one to report.
		return nil, "", err
	}
	return file, checksumText(sum), nil
}

// writeAndRename writes a file at partial, takes it to the disk, and renames it to target, which survives a power cut.
func writeAndRename(ctx context.Context, partial, target string, write func(io.Writer) error) error {
	file, _, err := create(ctx, partial, write)
	if err == nil {
		err = syncAndClose(file)
	}
	if err == nil {
		err = os.Rename(partial, target)
	}
	if err != nil {
		_ = os.Remove(partial) // It may never have been made.
		return err
	}
	return syncFolders(filepath.Dir(target))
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
