package main

import (
	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/workflows"
)

func inspectCommand() *cli.Command {
	var in workflows.Input
	var design workflows.Design
	return &cli.Command{
		Name:      "inspect",
		Usage:     "say how the input is understood, and change nothing",
		ArgsUsage: "MATRIX...",
		Description: "  gxpipe inspect expression.tsv --samples samples.tsv\n" +
			"  gxpipe inspect expression.tsv --samples samples.tsv --formula '~ genotype * diet'\n" +
			"  gxpipe inspect GSE64763_series_matrix.txt.gz",
		Flags: flagsFor(&in, flagsFor(&design)...),
		Action: action(func(c *cli.Context, out *console) error {
			in.Matrix = c.Args().Slice()
			return workflows.InspectDesign(c.Context, in, design, out.stdout)
		}),
	}
}
