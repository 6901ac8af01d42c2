package main

import (
	"regexp"
	"runtime"

	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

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
