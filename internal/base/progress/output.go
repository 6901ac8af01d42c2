package progress

import (
	"context"
	"io"
	"math"
	"os"

	"golang.org/x/term"
)

// Beside returns a writer to a file that keeps the line out of its way. Call end when all is written.
//
// From the first write on, a terminal is left to the output. So it is while the first megabyte goes into a pipe,
// since head or less may be showing that. A program that takes more is not showing it to anyone.
func Beside(ctx context.Context, file *os.File) (w io.Writer, end func()) {
	output := &sharedOutput{ctx: ctx, file: file, shownBytes: 1 << 20}
	info, err := file.Stat()
	switch {
	case displayIn(ctx) == nil || err != nil:
		return file, func() {}
	case IsTerminal(file):
		output.shownBytes = math.MaxInt
	case info.Mode()&(os.ModeNamedPipe|os.ModeSocket) == 0:
		return file, func() {}
	}
	return output, output.end
}

// IsTerminal reports whether a file is one.
func IsTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

// A sharedOutput may appear on the terminal that has the line.
type sharedOutput struct {
	ctx        context.Context
	file       io.Writer
	shownBytes int    // So many more may appear there.
	resume     func() // It is nil before the first write.
}

func (o *sharedOutput) Write(p []byte) (int, error) {
	if o.resume == nil {
		o.resume = Pause(o.ctx)
	}
	count, err := o.file.Write(p)
	o.shownBytes -= count
	if o.shownBytes < 0 {
		o.end()
	}
	return count, err
}

func (o *sharedOutput) end() {
	if o.resume != nil {
		o.resume()
	}
}
