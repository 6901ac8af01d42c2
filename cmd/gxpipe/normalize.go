package main

import (
	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/workflows"
)

func normalizeCommand() *cli.Command {
	var opt workflows.NormalizeOptions
	return &cli.Command{
		Name:      "normalize",
		Usage:     "write the matrix as run would test it",
		ArgsUsage: "MATRIX...",
		Description: `  gxpipe normalize raw.tsv --transform log2 --normalize quantile --out expression.parquet
  gxpipe normalize counts.tsv --counts --samples samples.tsv --group dose --out logcpm.tsv

With --counts, give --group too: the expression filter needs the size of the smallest group.`,
		Flags: flagsFor(&opt, tableFlags(&opt.Out, (*string)(&opt.Format))...),
		Action: action(func(c *cli.Context, out *console) error {
			opt.Matrix = c.Args().Slice()
			return out.remarksOr(workflows.Normalize(c.Context, opt))
		}),
	}
}
