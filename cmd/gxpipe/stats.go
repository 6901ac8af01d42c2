package main

import (
	"errors"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/workflows"
)

func statsCommand() *cli.Command {
	var opt workflows.StatsOptions
	return &cli.Command{
		Name:      "stats",
		Usage:     "the first stage of run: store the per-gene fits, or a shard of them",
		ArgsUsage: "MATRIX...",
		Description: "  gxpipe stats expression.parquet --samples samples.tsv --group size --reference normal " +
			`--shard 1/3 --out s1.parquet
  gxpipe decide s1.parquet s2.parquet s3.parquet --out results

The options of the tests are stored with the fits, and decide can change most of them.`,
		Flags: flagsFor(&opt,
			outputGroup.file(&opt.Out, "out", "the Parquet `FILE` to write", "o"),
			outputGroup.parsed("shard", "fit only part `I/N` of the genes, such as 1/3", shard(&opt.Shard)),
		),
		Action: action(func(c *cli.Context, out *console) error {
			opt.Matrix = c.Args().Slice()
			return out.remarksOr(workflows.Stats(c.Context, opt))
		}),
	}
}

// shard reads I/N: part I of N.
func shard(to *workflows.Shard) func(string) error {
	return func(value string) error {
		index, count, _ := strings.Cut(value, "/")
		to.Index, _ = strconv.Atoi(index) // What is no number stays 0.
		to.Count, _ = strconv.Atoi(count)
		if to.Index < 1 || to.Index > to.Count {
			return errors.New("it must be I/N with I from 1 to N, such as 1/3")
		}
		return nil
	}
}
