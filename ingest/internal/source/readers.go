package source

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"

	"github.com/gxpipe/gxpipe/internal/base/progress"
)

// Every byte of input passes through one of the readers here, so that a cancelled context ends any format's reading.

// A cancellableFile fails once its context is cancelled, even in the middle of a long read.
type cancellableFile struct {
	ctx  context.Context
	file io.ReaderAt
	step *progress.Step // If not nil, it counts the bytes, of so many:
	size int64
}

func (c cancellableFile) ReadAt(buffer []byte, offset int64) (filled int, err error) {
	const longestRead = 16 << 20
	for filled < len(buffer) && err == nil {
		if err := c.ctx.Err(); err != nil {
			return filled, err
		}
		var count int
		count, err = c.file.ReadAt(buffer[filled:min(filled+longestRead, len(buffer))], offset+int64(filled))
		filled += count
		if c.step != nil {
			c.step.AddBytes(count, int(c.size))
		}
	}
	return filled, err
}

// relay returns what comes through a pipe, which may keep a read waiting for ever.
// A cancelled context ends that wait. Call stop when no more is wanted.
func relay(ctx context.Context, pipe *os.File) (relayed io.Reader, stop func()) {
	if ctx.Done() == nil {
		return pipe, func() {}
	}
	out, in := io.Pipe()
	go func() {
		_, err := io.Copy(in, pipe)
		in.CloseWithError(err)
	}()
	stopWatching := context.AfterFunc(ctx, func() { in.CloseWithError(ctx.Err()) })
	return out, func() {
		stopWatching()
		_ = out.Close() // It cannot fail.
	}
}

// A countedReader tells its source's step how far the reading is, and fails once that is cancelled.
type countedReader struct {
	source *Source
	stored io.Reader
}

func (c countedReader) Read(buffer []byte) (int, error) {
	if err := c.source.Context.Err(); err != nil {
		return 0, err
	}
	count, err := c.stored.Read(buffer)
	c.source.step.AddBytes(count, int(c.source.size))
	return count, err
}

// A cappedReader fails once more than its allowance is read, or its context is cancelled. It repeats its
// first error, so that a peek cannot swallow one.
type cappedReader struct {
	ctx       context.Context
	reader    io.Reader
	bytesLeft int64
	err       error
}

// ErrTooLarge is the cause to give for content that unpacks to more than the limits allow.
var ErrTooLarge = errors.New("past the size limit")

func (c *cappedReader) Read(buffer []byte) (count int, err error) {
	c.err = cmp.Or(c.err, c.ctx.Err())
	if c.err != nil {
		return 0, c.err
	}
	count, c.err = c.reader.Read(buffer)
	c.bytesLeft -= int64(count)
	if c.bytesLeft < 0 {
		c.err = ErrTooLarge
	}
	return count, c.err
}
