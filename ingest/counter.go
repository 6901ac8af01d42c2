package ingest

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// nameSingleSample recognises a read counter's file of one sample, and names
// its column of counts after the file. It reports whether it did.
func (g *grid) nameSingleSample(opt Options) (bool, error) {
	if len(g.names) < 2 {
		return false, nil
	}
	numeric, err := g.numericColumns()
	if err != nil {
		return false, err
	}
	ids, err := g.preview(0)
	if err != nil {
		return false, err
	}
	counts := slices.IndexFunc(g.names, estimatedCountNames.has)
	switch last := len(g.names) - 1; {
	case g.headerless && len(g.names) == 4 && slices.Contains(ids, "N_unmapped"):
		g.Format = "STAR ReadsPerGene"
		counts = 1 + slices.Index([]string{"unstranded", "forward", "reverse"}, opt.Strand)
		if opt.Strand == "" {
			counts, g.remarks.Warnings = 1, appendNew(g.remarks.Warnings, "took STAR's unstranded counts; for a stranded library give --strand reverse (most kits) or --strand forward")
		} else if counts == 0 {
			return false, g.errorf("--strand is %s, but must be unstranded, forward or reverse", words.Quote(opt.Strand))
		}
		g.names = []string{"gene", "", "", ""}
	case g.headerless && numeric[last] && (last == 1 || !numeric[last-1]):
		g.Format, counts, g.names[0] = "HTSeq counts", last, "gene"
	case g.headerless:
		return false, g.errorf("the first line holds numbers where the samples' names should be; add a header, or if the samples are numbered, call the first column gene")
	case counts > 0 && slices.ContainsFunc(g.names, positionNames.has), len(g.names) == 2 && valueNames.has(g.names[1]):
		if counts = max(counts, 1); opt.ValueColumn != "" {
			if counts, err = g.column("--value-column", opt.ValueColumn); err != nil {
				return false, err
			}
		}
		g.remarks.Notes = appendNew(g.remarks.Notes, "took each sample's values from the column "+words.Quote(g.names[counts]))
	default:
		if slices.Equal(g.names[:min(len(g.names), 6)], []string{"Geneid", "Chr", "Start", "End", "Strand", "Length"}) {
			g.Format = "featureCounts"
		}
		return false, nil
	}
	g.names = slices.Clone(g.names)
	for _, i := range series.Where(len(numeric), func(i int) bool { return numeric[i] && i > 0 }) {
		g.names[i] = ""
	}
	g.names[counts], g.index, g.only = names.Stem(g.Path), 0, counts
	return true, nil
}
