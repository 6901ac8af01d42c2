package main

import (
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/workflows"
)

const (
	tableGroup      group = "1. The p-values"
	methodGroup     group = "2. The method"
	somervilleGroup group = "For --method somerville"
	threeStepGroup  group = "For --method three-step"
)

func adjustCommand() *cli.Command {
	var opt workflows.AdjustOptions
	return &cli.Command{
		Name:      "adjust",
		Usage:     "run any procedure on p-values from anywhere",
		ArgsUsage: "TABLE",
		Description: `  gxpipe adjust deseq2.csv --method guo-romano --k 5 --out adjusted.tsv
  gxpipe adjust results/genes.tsv --p p_kfwer --by m2 --method weighted-holm --eta 4 --out adjusted.tsv
  gxpipe adjust contrasts.tsv --method three-step --p p --sign logFC --screen-p p_F --out adjusted.tsv

It keeps the table, and adds p_adj, selected and, with a sign, direction. "gxpipe methods" describes the methods.

The usual mistakes, which it refuses where the table gives them away:
  A table of only the significant genes   Every procedure needs all the tests that were made.
  A table sorted by p-value               Methods that follow an order need one that is blind to the results: give --by.
  Moderated p-values in the order of M2   That order needs the ordinary test: give --p p_kfwer.
  A sign that the p-value did not test    An F or likelihood-ratio test of several coefficients has no direction.`,
		Flags: slices.Concat(
			[]cli.Flag{
				readingGroup.option(&opt.Encoding, "encoding"),
				readingGroup.option(&opt.Decimal, "decimal"),
				readingGroup.option(&opt.Worksheet, "worksheet"),
			},
			tableFlags(&opt.Out, (*string)(&opt.Format)),
			walkFlags(&opt.Method, &opt.Alpha, &opt.Tuning),
			somervilleFlags(&opt.Tuning),
			adjustFlags(&opt),
		),
		Action: action(func(c *cli.Context, out *console) error {
			table, err := oneArgument(c, "one table")
			if err != nil {
				return err
			}
			opt.Table = table
			// In the options, a 0 would pass for a flag that was not given.
			for _, flag := range []string{"rho", "mcv"} {
				if c.IsSet(flag) && opt.Method != "somerville" {
					return refusal.Errorf("only --method somerville uses --%s; leave it out", flag)
				}
			}
			return out.selection(workflows.Adjust(c.Context, opt))
		}),
	}
}

// adjustFlags are the flags that only adjust has.
func adjustFlags(opt *workflows.AdjustOptions) []cli.Flag {
	tuning := &opt.Tuning
	return []cli.Flag{
		tableGroup.text(&opt.P, "p", "the `COLUMN` of p-values (default: that of DESeq2, limma, edgeR or gxpipe)"),
		tableGroup.text(&opt.Sign, "sign", "a `COLUMN` whose sign is the direction (default: recognised with the p-values)"),
		tableGroup.text(&tuning.By, "by",
			"test from the largest value of `COLUMN` down, or weigh by it (default: the rows' order)"),
		tableGroup.toggle(&opt.TrustTable, "trust-table",
			"only warn of a table that looks unfit; the guarantee then rests on your word"),
		methodGroup.parsed("eta", "weigh by --by to the power `X`, which may be inf (default: 1)", exponent(&tuning.Eta)),
		methodGroup.parsed("gamma", "bound the chance that more than this `SHARE` of the calls is false",
			rate(&tuning.Gamma)),
		methodGroup.toggle(&tuning.SingleStep, "single-step", "use the first level throughout"),
		somervilleGroup.file(&tuning.PrintConstants, "print-constants",
			"write the critical values to `FILE`, or - for standard output"),
		threeStepGroup.text(&tuning.Gene, "gene", "the `COLUMN` of gene ids (default: gene)"),
		threeStepGroup.text(&tuning.Contrast, "contrast", "the `COLUMN` of contrasts (default: contrast)"),
		threeStepGroup.text(&tuning.ScreenP, "screen-p",
			"the `COLUMN` of each gene's screening p-value (default: Bonferroni's)"),
		threeStepGroup.text(&tuning.FDR, "fdr", "the screen's `PROCEDURE`: "+choices.FDR.String()+" (default: bh)"),
		threeStepGroup.text(&tuning.Within, "within",
			"the `PROCEDURE` within a gene: "+choices.WithinTable.String()+" (default: holm)"),
	}
}

// walkFlags are the flags that adjust and stream share.
func walkFlags(method *string, alpha *float64, tuning *workflows.Tuning) []cli.Flag {
	const g = methodGroup
	return []cli.Flag{
		g.text(method, "method", "the procedure's `NAME`"),
		g.option(alpha, "alpha"),
		g.option(&tuning.K, "k"),
		g.text((*string)(&tuning.Dependence), "dependence",
			"`WHAT` to assume: "+choices.Dependence.String()+" (default: independent)"),
		g.parsed("acceptances", "lynch stops at the `N`-th failure (default: 1)", count(&tuning.Acceptances)),
		g.text(&tuning.Constants, "constants",
			"`WHICH`: for directional-sequence, equal, two-thirds or half; for somerville, bh or a file"),
		tableGroup.text(&tuning.Weights, "weights", "a `COLUMN` of weights (default: equal ones)"),
	}
}

func somervilleFlags(tuning *workflows.Tuning) []cli.Flag {
	const g = somervilleGroup
	return []cli.Flag{
		g.parsed("df", "the `DF` of one variance that all statistics share; not for per-gene t (default: inf)",
			numberWhere(&tuning.DF, "1 or more, or inf", func(v float64) bool { return v >= 1 })),
		g.parsed("rho", "the statistics' common `CORRELATION` (default: 0)", number(&tuning.Rho)),
		g.toggle(&tuning.OneSided, "one-sided", "the tests are one-sided"),
		g.toggle(&tuning.StepUp, "step-up", "step up, not down"),
		g.parsed("unique", "use `N` distinct critical values (default: 300)", count(&tuning.Unique)),
		g.parsed("mcv", "the minimum critical `VALUE`", number(&tuning.MCV)),
		g.parsed("steps", "use only the `N` largest critical values", count(&tuning.Steps)),
	}
}

// selection shows the result of adjust or stream.
func (c *console) selection(s *workflows.Selection, err error) error {
	if err != nil {
		return err
	}
	selected := fmt.Sprintf("%s selected %s of %s.", s.Method, words.Int(s.Selected), words.Count(s.Tests, "test"))
	c.print(words.Wrap("", selected+" "+s.Guarantee))
	c.remarks(&s.Remarks)
	return nil
}
