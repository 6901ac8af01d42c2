package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/workflows"
)

func permuteCommand() *cli.Command {
	var opt workflows.PermuteOptions
	var part workflows.Shard
	return &cli.Command{
		Name:      "permute",
		Usage:     "Westfall–Young: FWER control for correlated genes, without normality",
		ArgsUsage: "MATRIX...",
		Description: `  gxpipe permute expression.tsv --samples samples.tsv --group status --reference healthy --out results
  gxpipe permute twins.tsv --samples samples.tsv --group status --reference healthy --pair family --k 5 --out results

Labels move between the groups, within pairs and blocks, or by sign flips, as the design implies.
With more than two groups the statistic is F, which has no direction.`,
		Flags: flagsFor(&opt, outputGroup.parsed("shard",
			"count only part `I/N` of the relabellings; --out is then a Parquet file for gxpipe decide", shard(&part))),
		Action: action(func(c *cli.Context, out *console) error {
			opt.Matrix = c.Args().Slice()
			if part.Count > 0 {
				if opt.Format != "" {
					return refusal.Errorf("a shard is always Parquet; give --format to gxpipe decide")
				}
				return out.remarksOr(workflows.PermuteShard(c.Context, opt, part, opt.Dir))
			}
			summary, err := workflows.Permute(c.Context, opt)
			if err == nil {
				out.summarisePermutations(summary)
			}
			return err
		}),
	}
}

func (c *console) summarisePermutations(s *workflows.PermuteSummary) {
	from := words.Count(s.Relabellings-1, "random relabelling")
	if s.Complete {
		from = "all " + words.Count(s.Relabellings, "relabelling")
	}
	headline := fmt.Sprintf("Selected %s, from %s.", words.Count(s.Selected, "gene"), from)
	c.summarise(&s.Record, s.Options.Dir, nil, words.Wrap("", headline))
}
