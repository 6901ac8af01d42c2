package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/internal/adjust/catalog"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/stats"
)

func methodsCommand() *cli.Command {
	return &cli.Command{
		Name:      "methods",
		Usage:     "describe every procedure: its error rate, assumptions and source",
		ArgsUsage: "[NAME...]",
		Action: func(c *cli.Context) error {
			text, err := describeMethods(c.Args().Slice())
			if err != nil {
				return err
			}
			_, err = io.WriteString(c.App.Writer, text+errorRates)
			return err
		},
	}
}

// describeMethods describes the procedures that are wanted, or else all of them under their commands.
func describeMethods(wanted []string) (string, error) {
	var ofRun []*catalog.Procedure
	for _, procedure := range selection.Procedures {
		ofRun = append(ofRun, described(procedure))
	}
	sections := []struct {
		heading    string
		procedures []*catalog.Procedure
	}{
		{"The lists of gxpipe run", ofRun},
		{"gxpipe permute --method", []*catalog.Procedure{described(selection.MaxT), described(selection.MinP)}},
		{"gxpipe adjust --method", catalog.Methods},
	}

	var text strings.Builder
	var known []string
	for _, section := range sections {
		if len(wanted) == 0 {
			fmt.Fprintf(&text, "%s\n%s\n\n", section.heading, strings.Repeat("=", len(section.heading)))
		}
		for _, procedure := range section.procedures {
			known = append(known, procedure.Name)
			if len(wanted) == 0 || slices.Contains(wanted, procedure.Name) {
				describe(&text, procedure)
			}
		}
	}
	for _, name := range wanted {
		if slices.Contains(known, name) { // A list of run may share its name with a method of adjust.
			continue
		}
		if _, err := names.Find("method", name, known); err != nil {
			return "", refusal.Wrap(err)
		}
	}
	return text.String(), nil
}

// described returns a procedure with no options of its own.
func described(d *selection.Procedure) *catalog.Procedure {
	return &catalog.Procedure{
		Name: d.Name, Title: d.Title, ErrorRate: string(d.ErrorRate), Source: d.Source, BestWhen: d.BestWhen,
		Assumes: present.Assumes(d.Assumes, stats.Model{}),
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
