package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/workflows"
)

func boundCommand() *cli.Command {
	var opt workflows.BoundOptions
	return &cli.Command{
		Name:      "bound",
		Usage:     "how many genes of any list, at least, truly change",
		ArgsUsage: "RESULTS LIST...",
		Description: `  gxpipe bound results pathway.txt
  gxpipe bound results results/lists/mdfdr/large_vs_normal.*.txt --contrast large_vs_normal
  gxpipe bound results hallmarks.gmt --out bounds.tsv

A list has one gene id or symbol a line, and several files make one list. Each set of a file of gene
sets (GMT, GMX, or a table with the columns term and gene) is a list of its own.
You may choose lists after seeing the results, and try as many as you like: the confidence holds for all
at once. The bound counts genes that change, whichever way, and cannot vouch for the first k - 1 of a list.
Of the short list it may say less than that list's own guarantee, which is then the one to quote.`,
		Flags: []cli.Flag{
			designGroup.text(&opt.Contrast, "contrast", "the `NAME` of one contrast (default: each)"),
			outputGroup.file(&opt.Out, "out", "write a table to `FILE`, or - for standard output, in place of sentences", "o"),
			formatFlag((*string)(&opt.Format)),
		},
		Action: action(func(c *cli.Context, out *console) error {
			opt.Results, opt.Lists = c.Args().First(), c.Args().Tail()
			bounds, err := workflows.Bound(c.Context, opt)
			if err != nil {
				return err
			}
			if opt.Out == "" {
				_, err = io.WriteString(out.stdout, boundSentences(bounds.Lists))
			}
			out.remarks(&bounds.Remarks)
			return err
		}),
	}
}

func boundSentences(bounds []workflows.ListBound) string {
	var text strings.Builder
	for _, bound := range bounds {
		severalLists := bounds[0].List != bounds[len(bounds)-1].List
		if severalLists {
			fmt.Fprintf(&text, "%s, in ", bound.List)
		}
		fmt.Fprintf(&text, "%s: %s\n", bound.Contrast, bound.Statement)
	}
	return words.Printable(text.String())
}
