package main

import (
	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/workflows"
)

func inspectCommand() *cli.Command {
	var in workflows.Input
	return &cli.Command{
		Name:        "inspect",
		Usage:       "say how the input is understood, and change nothing",
		ArgsUsage:   "MATRIX...",
		Description: "  gxpipe inspect expression.tsv --samples samples.tsv\n  gxpipe inspect GSE64763_series_matrix.txt.gz",
		Flags:       inputFlags(&in),
		Action: func(c *cli.Context) error {
			in.Matrix = c.Args().Slice()
			return workflows.Inspect(c.Context, in, c.App.Writer)
		},
	}
}
