package main

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/workflows"
)

// summarise shows the closing summary of a run. advice says which list to prefer, and may be empty.
func (c *console) summarise(r *workflows.Record, dir, advice string) {
	var b strings.Builder
	tested := fmt.Sprintf("Tested %s", words.Count(r.M, "gene"))
	if r.M < r.Genes {
		var reasons []string
		for _, status := range slices.Sorted(maps.Keys(r.NotTested)) {
			reasons = append(reasons, words.Int(r.NotTested[status])+" "+status)
		}
		tested += fmt.Sprintf(" of %s (not tested: %s)", words.Int(r.Genes), strings.Join(reasons, ", "))
	}
	b.WriteString(words.Wrap("", r.Design.Description+" "+tested+".") + "\n")
	if len(r.Lists[0].Counts) > 0 {
		writeCounts(&b, r.Lists)
		b.WriteString(r.Design.Up() + "\n\n")
	}
	width := 0
	for _, l := range r.Lists {
		width = max(width, len(l.Procedure))
	}
	for _, l := range r.Lists {
		b.WriteString(words.Wrap(fmt.Sprintf("%-*s  ", width, l.Procedure), l.Guarantee+" It assumes "+l.Assumes+". "+strings.Join(l.Caveats, " ")))
	}
	if advice != "" {
		b.WriteString("\n" + words.Wrap("", advice))
	}
	var top []string
	for _, name := range r.Files {
		if folder, _, nested := strings.Cut(name, "/"); nested {
			name = folder + "/"
		}
		if !slices.Contains(top, name) {
			top = append(top, name)
		}
	}
	slices.Sort(top)
	b.WriteString("\n" + words.Wrap("", "Results are in "+filepath.Clean(dir)+string(filepath.Separator)+": "+strings.Join(top, ", ")+", run.json"))
	c.print(b.String())
	if len(r.Notes)+len(r.Warnings) > 0 {
		c.print("\n")
	}
	c.remarks(&r.Remarks)
}

// writeCounts writes a row for each contrast and a column for each list.
func writeCounts(b *strings.Builder, lists []workflows.List) {
	const mostRows = 12
	w := tabwriter.NewWriter(b, 0, 0, 3, ' ', 0)
	fmt.Fprint(w, "Genes up / down")
	for _, l := range lists {
		fmt.Fprint(w, "\t", l.Procedure)
	}
	contrasts := lists[0].Counts
	for c, count := range contrasts[:min(len(contrasts), mostRows)] {
		fmt.Fprint(w, "\n", strings.Join(strings.Fields(count.Contrast), " "))
		for _, l := range lists {
			fmt.Fprintf(w, "\t%s / %s", words.Int(l.Counts[c].Up), words.Int(l.Counts[c].Down))
		}
	}
	fmt.Fprintln(w)
	_ = w.Flush() // A Builder cannot fail.
	if more := len(contrasts) - mostRows; more > 0 {
		fmt.Fprintf(b, "… and %s in run.json\n", words.Count(more, "more contrast"))
	}
}
