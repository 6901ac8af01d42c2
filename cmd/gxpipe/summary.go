package main

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/workflows"
)

// mostContrasts is the number of contrasts that the summary shows.
const mostContrasts = 12

// summariseRun shows the closing summary of run and decide.
func (c *console) summariseRun(s *workflows.Summary) {
	c.summarise(&s.Record, s.Options.Dir, s.Resampled, words.Wrap("", s.Advice)+describeSets(s.GeneSets))
}

func describeSets(sets *workflows.GeneSets) string {
	if sets == nil {
		return ""
	}
	text := "\n" + words.Wrap("", "Gene sets: "+sets.Legend)
	for _, of := range sets.Contrasts[:min(len(sets.Contrasts), mostContrasts)] {
		text += words.Wrap("  ", of.Contrast+": "+of.Statement)
	}
	return text
}

// summarise shows what matters most first: the warnings, the lists with their guarantees, and some closing lines.
// Then it says what was compared, and where the results are.
func (c *console) summarise(r *workflows.Record, dir string, bounds []workflows.Resampled, closing string) {
	c.warnings(r.Warnings)
	if len(r.Warnings) > 0 {
		c.print("\n")
	}

	answers := slices.DeleteFunc(slices.Clone(r.Lists), func(list workflows.List) bool {
		return selection.Role(list.Role) == selection.Ordered
	})
	if len(answers[0].Counts) > 0 {
		c.print(countTable(answers) + words.Wrap("", r.Design.Up()) + "\n")
	}
	boundAtRisk := slices.ContainsFunc(answers, func(list workflows.List) bool {
		return selection.Role(list.Role) == selection.Short && list.AtRisk
	})
	for _, list := range answers {
		c.print(words.Wrap("", heading(list)+": "+guarantee(list)))
		if selection.Role(list.Role) == selection.Broad && !boundAtRisk {
			c.print(describeBounds(bounds))
		}
	}
	c.print(closing + "\n")

	c.print(words.Wrap("", r.Design.Description+" "+testedGenes(r)))
	c.notes(r.Notes)
	c.print(whereToLook(r, dir))
}

func testedGenes(r *workflows.Record) string {
	tested := "Tested " + words.Count(r.M, "gene")
	if r.M == r.Genes {
		return tested + "."
	}
	var reasons []string
	for _, status := range slices.Sorted(maps.Keys(r.NotTested)) {
		reasons = append(reasons, words.Int(r.NotTested[status])+" "+status)
	}
	return fmt.Sprintf("%s of %s (not tested: %s).", tested, words.Int(r.Genes), strings.Join(reasons, ", "))
}

// heading names a list, as in "Broad list (mdfdr)".
func heading(list workflows.List) string {
	switch selection.Role(list.Role) {
	case selection.Broad:
		return "Broad list (" + list.Procedure + ")"
	case selection.Short:
		return "Short list (" + list.Procedure + ")"
	}
	return list.Procedure
}

// countTable has a row for each contrast and a column for each list.
func countTable(lists []workflows.List) string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 3, ' ', 0)
	fmt.Fprint(table, "Genes up / down")
	for _, list := range lists {
		fmt.Fprint(table, "\t", heading(list))
	}
	contrasts := lists[0].Counts
	for row, count := range contrasts[:min(len(contrasts), mostContrasts)] {
		fmt.Fprint(table, "\n", strings.Join(strings.Fields(count.Contrast), " "))
		for _, list := range lists {
			fmt.Fprintf(table, "\t%s / %s", words.Int(list.Counts[row].Up), words.Int(list.Counts[row].Down))
		}
	}
	fmt.Fprintln(table)
	_ = table.Flush() // A Builder cannot fail.
	if more := len(contrasts) - mostContrasts; more > 0 {
		fmt.Fprintf(&text, "… and %s in run.json\n", words.Count(more, "more contrast"))
	}
	return text.String()
}

// guarantee returns a list's promise in one sentence.
func guarantee(list workflows.List) string {
	if list.AtRisk {
		list.Provisos = append(list.Provisos, "but see the warnings")
	}
	if list.Provisos == nil {
		return list.Guarantee
	}
	return strings.TrimSuffix(list.Guarantee, ".") + " (" + strings.Join(list.Provisos, "; ") + ")."
}

// describeBounds gives each contrast's bound a line, which is not wrapped, so that logs can be searched.
func describeBounds(bounds []workflows.Resampled) string {
	var text strings.Builder
	for _, bound := range bounds[:min(len(bounds), mostContrasts)] {
		if bound.TrueAtLeast > 0 {
			fmt.Fprintf(&text, "  %s: %s\n", strings.Join(strings.Fields(bound.Contrast), " "), bound.Statement)
		}
	}
	return text.String()
}

// whereToLook names the folder of the results, and the file that has the lists' full assumptions.
func whereToLook(r *workflows.Record, dir string) string {
	file := "run.json"
	if slices.Contains(r.Files, "report.html") {
		file = "report.html"
	}
	return fmt.Sprintf("Results are in %s%c; %s has every list, with all that it assumes.\n",
		filepath.Clean(dir), filepath.Separator, file)
}
