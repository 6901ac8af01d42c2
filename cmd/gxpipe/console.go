package main

import (
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/workflows"
)

// A console shows messages and progress on standard error.
type console struct {
	quiet, terminal bool

	step    string
	started time.Time
	bar     *progressbar.ProgressBar
}

// action makes a command's action, and clears any progress bar when it ends.
func action(do func(c *cli.Context, out *console) error) cli.ActionFunc {
	return func(c *cli.Context) error {
		out := &console{quiet: c.Bool("quiet"), terminal: term.IsTerminal(int(os.Stderr.Fd()))}
		defer out.clear()
		return do(c, out)
	}
}

// progress draws a bar with the time left, on a terminal, once a step proves slow.
func (c *console) progress(step string, done, total int) {
	if c.quiet || !c.terminal {
		return
	}
	if step != c.step {
		c.clear()
		c.step, c.started = step, time.Now()
	}
	if c.bar == nil && time.Since(c.started) > 300*time.Millisecond {
		c.bar = newBar(step, total)
	}
	if c.bar != nil {
		_ = c.bar.Set(done) // A bar that cannot be drawn is no reason to stop.
	}
}

// newBar returns a progress bar, or a spinner if the total is 0, which stands for unknown.
func newBar(step string, total int) *progressbar.ProgressBar {
	if total == 0 {
		total = -1
	}
	return progressbar.NewOptions(total,
		progressbar.OptionSetWriter(os.Stderr),
		progressbar.OptionSetDescription(step),
		progressbar.OptionShowCount(),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish(),
		progressbar.OptionSetWidth(30),
		progressbar.OptionSetSpinnerChangeInterval(0),
	)
}

func (c *console) clear() {
	if c.bar != nil {
		_ = c.bar.Finish()
		c.bar = nil
	}
}

func (c *console) print(text string) {
	c.clear()
	if !c.quiet {
		fmt.Fprint(os.Stderr, words.Printable(text))
	}
}

// remarks shows notes, and warnings even when quiet. They are not wrapped, so that logs can be searched.
func (c *console) remarks(r *workflows.Remarks) {
	c.clear()
	for _, note := range r.Notes {
		c.print("Note: " + note + "\n")
	}
	for _, warning := range r.Warnings {
		fmt.Fprintln(os.Stderr, "Warning:", words.Printable(warning))
	}
}

// remarksOr shows the remarks of a step that succeeded, or returns its error.
func (c *console) remarksOr(r *workflows.Remarks, err error) error {
	if err == nil {
		c.remarks(r)
	}
	return err
}
