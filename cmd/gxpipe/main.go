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
	"regexp"
	"runtime"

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

// badValue matches how the flag package begins its complaint about a value. It captures the value and the flag.
var badValue = regexp.MustCompile(`^invalid (?:boolean )?value (".*") for (?:flag )?-(\S+): `)

// addCommonFlags gives a command the flags and the behaviour that all share.
func addCommonFlags(command *cli.Command) {
	command.HideHelpCommand = true // A matrix may be called help.
	for _, sub := range command.Subcommands {
		addCommonFlags(sub)
	}
	if command.Subcommands != nil {
		return
	}
	const g group = "Running"
	threads := 0
	command.Flags = append(command.Flags,
		g.parsed("threads", "use at most `N` cores; results do not depend on it (default: all)", count(&threads)),
		g.file(new(string), "config", "read options from a YAML `FILE`; flags override it"),
		g.toggle(new(bool), "quiet", "show only warnings and errors", "q"),
	)
	command.Before = func(*cli.Context) error {
		if threads > 0 {
			runtime.GOMAXPROCS(min(threads, 1024))
		}
		return nil
	}
	command.OnUsageError = func(_ *cli.Context, err error, _ bool) error {
		return refusal.Errorf("%s", badValue.ReplaceAllString(err.Error(), "--$2 is $1, but "))
	}
}

// oneArgument returns a command's only positional argument.
func oneArgument(c *cli.Context, what string) (string, error) {
	if c.NArg() != 1 {
		return "", refusal.Errorf("%[1]s takes %[2]s, but was given %[3]d; see gxpipe %[1]s --help",
			c.Command.Name, what, c.NArg())
	}
	return c.Args().First(), nil
}

func noArguments(c *cli.Context) error {
	if c.NArg() > 0 {
		return refusal.Errorf("%[1]s takes no argument such as %[2]q; see gxpipe %[1]s --help",
			c.Command.Name, c.Args().First())
	}
	return nil
}
