package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/selection/catalog"
	"github.com/gxpipe/gxpipe/ordering"
)

func methodsCommand() *cli.Command {
	return &cli.Command{
		Name:      "methods",
		Usage:     "describe every procedure: its error rate, assumptions and source",
		ArgsUsage: "[NAME...]",
		Action: func(c *cli.Context) error {
			var b strings.Builder
			var known []string
			for _, section := range []struct {
				heading    string
				procedures []*catalog.Procedure
			}{
				{"The lists of gxpipe run", []*catalog.Procedure{catalog.MDFDR, catalog.KFWER, catalog.KFWERCalibrated, catalog.KFWERAnyDependence}},
				{"gxpipe permute --method", []*catalog.Procedure{catalog.MaxT, catalog.MinP}},
				{"gxpipe adjust --method", catalog.Methods},
			} {
				if c.NArg() == 0 {
					fmt.Fprintf(&b, "%s\n%s\n\n", section.heading, strings.Repeat("=", len(section.heading)))
				}
				for _, p := range section.procedures {
					if known = append(known, p.Name); c.NArg() == 0 || slices.Contains(c.Args().Slice(), p.Name) {
						describe(&b, p)
					}
				}
			}
			for _, name := range c.Args().Slice() {
				if _, err := names.Find("method", name, known); err != nil {
					return refusal.Wrap(err)
				}
			}
			_, err := io.WriteString(c.App.Writer, b.String()+errorRates)
			return err
		},
	}
}

const errorRates = `FWER: the chance of any false call. k-FWER: the chance of k or more. FDP: the share of the calls
that is false. FDR: its average. With "md", a wrong direction counts as a false call.
`

func describe(b *strings.Builder, p *catalog.Procedure) {
	fmt.Fprintf(b, "%s: %s (%s)\n", p.Name, p.Title, p.Source)
	b.WriteString(words.Wrap("  Controls   ", p.ErrorRate) + words.Wrap("  Assumes    ", p.Assumes))
	for _, dependence := range []ordering.Dependence{ordering.Positive, ordering.Any} {
		if form, ok := p.Forms[dependence]; ok {
			b.WriteString(words.Wrap("             ", fmt.Sprintf("with --dependence %s: %s", dependence, form)))
		}
	}
	b.WriteString(words.Wrap("  Best when  ", p.BestWhen))
	if len(p.Flags) > 0 {
		options := "--" + strings.Join(p.Flags, ", --")
		if p.Walk != nil {
			options += "; also in gxpipe stream"
		}
		b.WriteString(words.Wrap("  Options    ", options))
	}
	b.WriteByte('\n')
}
