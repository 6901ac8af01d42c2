package progress

import (
	"context"
	"io"
	"math"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	patience = 500 * time.Millisecond // A run that is shorter shows nothing.
	interval = 100 * time.Millisecond // Between two looks at the steps.
)

// A Display keeps one line of a terminal up to date. It moves only by carriage returns, which every terminal knows.
type Display struct {
	terminal io.Writer
	columns  func() int
	began    time.Time

	mutex  sync.Mutex
	steps  []*Step // Those under way, in the order of their beginning.
	pauses int
	turns  int    // Of the spinner, which shows that the program is alive.
	shown  string // What the line holds.
}

type displayKey struct{}

// WithDisplay returns a context whose steps can be shown on a terminal, whose width may change. Nothing is shown
// before Show.
func WithDisplay(ctx context.Context, terminal io.Writer, columns func() int) context.Context {
	return context.WithValue(ctx, displayKey{}, &Display{terminal: terminal, columns: columns, began: time.Now()})
}

func displayIn(ctx context.Context) *Display {
	display, _ := ctx.Value(displayKey{}).(*Display)
	return display
}

// Show starts the clock of the context's Display, which runs until the context ends.
func Show(ctx context.Context) {
	d := displayIn(ctx)
	if d == nil {
		return
	}
	go func() {
		for wait := patience; ; wait = interval {
			select {
			case <-ctx.Done():
				return
			case <-time.After(wait):
				d.update(time.Now())
			}
		}
	}()
}

// Pause clears the line, and leaves the terminal to others until resume is called, which it need never be.
func Pause(ctx context.Context) (resume func()) {
	d := displayIn(ctx)
	if d == nil {
		return func() {}
	}
	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.pauses++
	if d.shown != "" {
		const echo = len("^C") // The terminal may have added it.
		d.write(strings.Repeat(" ", min(widthOf(d.shown)+echo, d.columns()-1)) + "\r")
		d.shown = ""
	}
	return sync.OnceFunc(func() {
		d.mutex.Lock()
		defer d.mutex.Unlock()
		d.pauses--
	})
}

func (d *Display) update(now time.Time) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.pauses > 0 {
		return
	}
	var states []state
	for _, step := range d.steps {
		states = append(states, step.now())
	}
	if states == nil {
		states = []state{{name: "Working", began: d.began}}
	}
	room := d.columns() - len("^C ") // A line that wrapped could not be taken back.
	d.turns++
	spinner := " " + string(`|/-\`[d.turns%4])
	line := choose(states, now).line(now, room-len(spinner)) + spinner
	blank := strings.Repeat(" ", max(0, min(widthOf(d.shown), room)))
	d.write(blank + "\r" + line)
	d.shown = line
}

// write writes from the start of the line.
func (d *Display) write(text string) {
	_, _ = io.WriteString(d.terminal, "\r"+text) // A line that cannot be drawn is no reason to stop.
}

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
