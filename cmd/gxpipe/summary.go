package main

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/selection"
	"github.com/gxpipe/gxpipe/workflows"
)

// mostContrasts is the number of contrasts that the summary shows.
const mostContrasts = 12

// summariseRun shows the closing summary of run and decide.
func (c *console) summariseRun(s *workflows.Summary) {
	c.summarise(&s.Record, s.Options.Dir, s.Resampled, s.Advice)
}

// summarise shows what was compared, the lists with their guarantees, a closing sentence, and where the results are.
func (c *console) summarise(r *workflows.Record, dir string, bounds []workflows.Resampled, closing string) {
	answers := slices.DeleteFunc(slices.Clone(r.Lists), func(list workflows.List) bool {
		return list.Role == selection.Ordered
	})
	paragraphs := []string{words.Wrap("", r.Design.Description+" "+testedGenes(r))}
	if len(answers[0].Counts) > 0 {
		paragraphs = append(paragraphs, countTable(answers)+words.Wrap("", r.Design.Up()))
	}
	for _, list := range answers {
		paragraph := describeList(list)
		if list.Role == selection.Broad {
			paragraph += describeBounds(bounds)
		}
		paragraphs = append(paragraphs, paragraph)
	}
	paragraphs = append(paragraphs, words.Wrap("", closing)+orderedLists(r.Lists), resultFiles(r, dir))

	c.print(strings.Join(paragraphs, "\n"))
	if len(r.Notes)+len(r.Warnings) > 0 {
		c.print("\n")
	}
	c.remarks(&r.Remarks)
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
	switch list.Role {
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

const indent = "  "

func describeList(list workflows.List) string {
	sentences := append([]string{list.Guarantee, "It assumes " + list.Assumes + "."}, list.Caveats...)
	return heading(list) + "\n" + words.Wrap(indent, strings.Join(sentences, " "))
}

// describeBounds gives each contrast's bound a line, which is not wrapped, so that logs can be searched.
func describeBounds(bounds []workflows.Resampled) string {
	var text strings.Builder
	for _, bound := range bounds[:min(len(bounds), mostContrasts)] {
		if bound.MDFDRGenes > 0 {
			fmt.Fprintf(&text, "%s%s: %s\n", indent, strings.Join(strings.Fields(bound.Contrast), " "), bound.Statement)
		}
	}
	return text.String()
}

func orderedLists(lists []workflows.List) string {
	var names []string
	for _, list := range lists {
		if list.Role == selection.Ordered {
			names = append(names, list.Procedure)
		}
	}
	if names == nil {
		return ""
	}
	return "The ordered lists " + words.And(names) + " are also written.\n"
}

// resultFiles names the files and subfolders of the results.
func resultFiles(r *workflows.Record, dir string) string {
	var names []string
	for _, name := range r.Files {
		if folder, _, nested := strings.Cut(name, "/"); nested {
			name = folder + "/"
		}
		names = append(names, name)
	}
	slices.Sort(names)
	names = append(slices.Compact(names), "run.json")
	return words.Wrap("", "Results are in "+filepath.Clean(dir)+string(filepath.Separator)+": "+strings.Join(names, ", "))
}
