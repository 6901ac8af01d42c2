package outdir

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/gxpipe/gxpipe/internal/base/progress"
)

// WriteFile writes one file, whole or not at all, and refuses to overwrite one of the inputs. If path is a link, the
// file behind it is replaced. "-" is standard output; that, pipes and devices are written directly.
// Of two calls for one path, the second waits.
func WriteFile(ctx context.Context, path string, inputs []string, write func(io.Writer) error) error {
	if path == "-" {
		return unwritable("standard output", writeDirectly(ctx, os.Stdout, write))
	}
	if err := checkTarget(path, inputs); err != nil {
		return err
	}
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		device, err := open(path)
		if err != nil {
			return unwritable(path, err)
		}
		return unwritable(path, cmp.Or(writeDirectly(ctx, device, write), device.Close()))
	}
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		target = path
	}
	return unwritable(path, replaceFile(ctx, target, write))
}

// writeDirectly writes to standard output, a pipe or a device, any of which may lead to the terminal.
func writeDirectly(ctx context.Context, to *os.File, write func(io.Writer) error) error {
	step := progress.Begin(ctx, "Writing the output")
	defer step.End()
	output, end := progress.Beside(ctx, to)
	defer end()
	return buffered(ctx, step, output, write)
}

// replaceFile writes a hidden file beside target, and renames it.
func replaceFile(ctx context.Context, target string, write func(io.Writer) error) error {
	folder := filepath.Dir(target)
	hidden := filepath.Join(folder, "."+filepath.Base(target))
	// A fixed name lets a rerun clear what a kill left, and the lock keeps two runs from sharing it.
	partial := hidden + ".partial"
	release, err := temporary(func() (func(), error) { return lock(ctx, hidden+".lock") })
	if errors.Is(err, errNoLocks) {
		partial = hidden + "." + rand.Text()[:8] + ".partial"
		release, err = temporary(func() (func(), error) { return makeFolders(folder) })
	}
	if err != nil {
		return err
	}
	defer release()
	return writeAndRename(ctx, partial, target, write)
}

func open(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
}

// create writes a file, and returns it still open, with its checksum.
func create(
	ctx context.Context, step *progress.Step, path string, write func(io.Writer) error,
) (*os.File, string, error) {
	var file *os.File
	err := keepWhole(func() (err error) {
		if err := ctx.Err(); err != nil {
			return err
		}
		file, err = open(path)
		return err
	})
	if err != nil {
		return nil, "", err
	}
	sum := newChecksum()
	if err := buffered(ctx, step, io.MultiWriter(&steadyFile{file: file}, sum), write); err != nil {
		_ = file.Close() // The first failure is the one to report.
		return nil, "", err
	}
	return file, checksumText(sum), nil
}

// writeAndRename writes a file at partial, takes it to the disk, and renames it to target, which survives a power cut.
func writeAndRename(ctx context.Context, partial, target string, write func(io.Writer) error) error {
	step := progress.Begin(ctx, "Writing "+filepath.Base(target))
	defer step.End()
	removePartial, _ := temporary(func() (func(), error) {
		return func() { _ = os.Remove(partial) }, nil // It may never be made, or be renamed by then.
	})
	defer removePartial()
	file, _, err := create(ctx, step, partial, write)
	if err != nil {
		return err
	}
	if err := cmp.Or(syncAndClose(file), ctx.Err()); err != nil {
		return err
	}
	return keepWhole(func() error {
		if err := os.Rename(partial, target); err != nil {
			return err
		}
		return syncFolders(filepath.Dir(target))
	})
}

// buffered calls write with a buffer in front of to, and tells the step of the bytes.
// Writing fails once ctx is cancelled.
func buffered(ctx context.Context, step *progress.Step, to io.Writer, write func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(cancellable{ctx, step, to}, 32<<10)
	if err := write(buffer); err != nil {
		return errors.Join(ctx.Err(), err)
	}
	return errors.Join(buffer.Flush(), ctx.Err())
}

type cancellable struct {
	ctx  context.Context
	step *progress.Step
	to   io.Writer
}

func (c cancellable) Write(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	c.step.AddBytes(len(p), 0)
	return c.to.Write(p)
}
