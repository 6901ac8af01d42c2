package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/workflows"
)

func runCommand() *cli.Command {
	var opt workflows.RunOptions
	return &cli.Command{
		Name:      "run",
		Usage:     "the main job: a matrix in, gene lists with directions out",
		ArgsUsage: "MATRIX...",
		Description: `  gxpipe run expression.parquet --samples samples.tsv --group size --reference normal --out results
  gxpipe run twins.tsv --samples samples.tsv --group status --reference healthy --pair family --out results
  gxpipe run counts/*.txt --counts --samples samples.csv --group dose --reference none --out results
  gxpipe run log_ratios.tsv --one-sample --k 5 --out results

The usual mistakes:
  Values that are not logged   Add --counts for read counts, or --transform log2 for intensities.
  Paired samples               Add --pair, or the differences between subjects hide the effect.
  Batches numbered 1, 2, 3     Use --block. As a --covariate, numbers are continuous.
  Names that do not match      gxpipe inspect MATRIX --samples SHEET shows what was read.`,
		Flags: flagsFor(&opt),
		Action: action(func(c *cli.Context, out *console) error {
			opt.Matrix = c.Args().Slice()
			return run(c, out, opt)
		}),
	}
}

func run(c *cli.Context, out *console, opt workflows.RunOptions) error {
	summaries, err := workflows.RunAll(c.Context, opt)
	if err != nil {
		return err
	}
	for i, summary := range summaries {
		if len(summaries) > 1 {
			out.print(fmt.Sprintf("\nModel %d of %d, with error rates of its own:\n", i+1, len(summaries)))
		}
		out.summariseRun(summary)
	}
	return nil
}
