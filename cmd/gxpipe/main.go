// Gxpipe turns an expression matrix and a sample sheet into gene lists with
// directions, and an error rate that covers the directions too.
//
// Run "gxpipe help" for the commands, or "gxpipe demo" to see it work.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/version"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

func main() {
	tuneMemory()
	ctx := interruptible(withDisplay(context.Background()))
	exit(ctx, execute(ctx, os.Args[1:]))
}

func newApp() *cli.App {
	return &cli.App{
		Name:    "gxpipe",
		Usage:   "gene lists with directions, and an error rate that covers the directions",
		Version: version.Number,
		Description: `Start with "gxpipe demo". For your own data, "gxpipe inspect MATRIX --samples SHEET"
shows how the files are understood and proposes a command.`,
		Commands: []*cli.Command{
			runCommand(), demoCommand(), inspectCommand(), normalizeCommand(), statsCommand(), decideCommand(),
			adjustCommand(), streamCommand(), permuteCommand(), boundCommand(), simulateCommand(),
			methodsCommand(), completionCommand(),
		},
		ExitErrHandler: func(*cli.Context, error) {}, // exitStatus decides.
	}
}

// execute runs one command line.
func execute(ctx context.Context, args []string) error {
	app := newApp()
	for _, command := range app.Commands {
		addCommonFlags(command)
	}
	args, err := arrange(app, args)
	if err != nil {
		return err
	}
	err = app.RunContext(ctx, append([]string{app.Name}, args...))
	if errors.As(err, new(cli.ExitCoder)) { // The library's own complaints about usage.
		return refusal.Wrap(err)
	}
	return err
}

// exitStatus reports err, and returns 2 for bad usage or input and 1 for anything else.
func exitStatus(err error) int {
	switch {
	case err == nil:
		return 0
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "gxpipe: interrupted")
		return 1
	}
	fmt.Fprintln(os.Stderr, "gxpipe:", words.Printable(err.Error()))
	if refusal.Is(err) {
		return 2
	}
	return 1
}
