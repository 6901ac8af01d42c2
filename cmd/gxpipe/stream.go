package main

import (
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/internal/adjust"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/workflows"
)

func streamCommand() *cli.Command {
	var opt workflows.StreamOptions
	return &cli.Command{
		Name:  "stream",
		Usage: "decide p-values as they arrive on standard input",
		Description: `  monitor | gxpipe stream --method fallback-fdr --tests 5000

A line is "p", "id p" or "id p sign". With --p, the first line is a header instead. Each line is
written back at once, with its level, its decision and, with a sign, its direction.
The order must be blind to the results. If the p-values arrive sorted, a warning says so at the end.

` + strings.TrimSpace(words.Wrap("", "The methods are "+words.And(adjust.StreamMethods())+".")),
		Flags: append(walkFlags(&opt.Method, &opt.Alpha, &opt.Tuning),
			methodGroup.parsed("tests", "the planned `NUMBER` of tests", count(&opt.Tests)),
			tableGroup.text(&opt.P, "p", "the header's `COLUMN` of p-values"),
			tableGroup.text(&opt.Sign, "sign", "the header's `COLUMN` whose sign is the direction"),
		),
		Action: action(func(c *cli.Context, out *console) error {
			if err := noArguments(c); err != nil {
				return err
			}
			return out.selection(workflows.Stream(c.Context, opt, os.Stdin, out.stdout))
		}),
	}
}
