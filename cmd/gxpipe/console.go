package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/workflows"
)

// A console shows messages on standard error, and keeps them and standard output apart from the line of progress.
type console struct {
	ctx    context.Context
	quiet  bool
	stdout io.Writer
}

// action makes a command's action, which shows its progress on a terminal.
func action(do func(c *cli.Context, out *console) error) cli.ActionFunc {
	return func(c *cli.Context) error {
		stdout, end := progress.Beside(c.Context, os.Stdout)
		defer end()
		out := &console{ctx: c.Context, quiet: c.Bool("quiet"), stdout: stdout}
		readsInput := c.Command.Name == "stream" || slices.Contains(c.Args().Slice(), "-")
		isTyped := readsInput && progress.IsTerminal(os.Stdin)
		if !out.quiet && !isTyped {
			progress.Show(c.Context)
		}
		return do(c, out)
	}
}

// withDisplay gives the context a line of progress, if standard error is a terminal.
func withDisplay(ctx context.Context) context.Context {
	if !progress.IsTerminal(os.Stderr) {
		return ctx
	}
	return progress.WithDisplay(ctx, os.Stderr, func() int {
		columns, _, err := term.GetSize(int(os.Stderr.Fd()))
		if err != nil || columns <= 0 {
			return 80
		}
		return columns
	})
}

// print shows whole lines, unless the console is quiet.
func (c *console) print(text string) {
	if !c.quiet {
		c.printAlways(text)
	}
}

func (c *console) printAlways(text string) {
	resume := progress.Pause(c.ctx)
	defer resume()
	fmt.Fprint(os.Stderr, words.Printable(text))
}

// Warnings and notes are not wrapped, so that logs can be searched. Warnings are shown even when quiet.

func (c *console) remarks(r *workflows.Remarks) {
	c.warnings(r.Warnings)
	c.notes(r.Notes)
}

func (c *console) warnings(warnings []string) {
	for _, warning := range warnings {
		c.printAlways("Warning: " + warning + "\n")
	}
}

func (c *console) notes(notes []string) {
	for _, note := range notes {
		c.print("Note: " + note + "\n")
	}
}

// remarksOr shows the remarks of a step that succeeded, or returns its error.
func (c *console) remarksOr(r *workflows.Remarks, err error) error {
	if err == nil {
		c.remarks(r)
	}
	return err
}
