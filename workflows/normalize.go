package workflows

import (
	"context"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// NormalizeOptions are the options of Normalize. The Design says which samples
// take part, and gives the expression filter its groups.
type NormalizeOptions struct {
	Input
	Design
	Processing
	Out      string        // Empty means standard output.
	Format   export.Format // Empty means that of Out's extension.
	Progress Progress
}

// Normalize writes the matrix as Run would test it, with every digit.
func Normalize(ctx context.Context, opt NormalizeOptions) (*Remarks, error) {
	if err := checkFormat(opt.Format); err != nil {
		return nil, err
	}
	s, err := openStudy(opt.Input, opt.Design, opt.Processing, Shard{}, false)
	if err != nil {
		return nil, err
	}
	defer s.reader.Close()
	m, filtered, err := s.whole(ctx, opt.Progress)
	if err != nil {
		return nil, err
	}
	columns := []export.Column{export.Strings("gene", m.Genes)}
	samples := make([]export.Column, len(s.reader.Samples))
	for i, name := range s.reader.Samples {
		// A sample that was left out stays, empty, so that the same sheet still matches.
		samples[i] = export.Exact(name, func(int) float64 { return math.NaN() })
		if k, kept := slices.BinarySearch(s.columns, i); kept {
			samples[i] = export.Exact(name, func(g int) float64 { return m.Values.At(g, k) })
		}
	}
	columns[0].Name = freeName(samples, "gene")
	for _, c := range m.Annotation {
		columns = append(columns, export.Strings(freeName(slices.Concat(columns, samples), c.Name), c.Values))
	}
	s.notef("wrote %s of %s", words.Count(len(m.Genes), "gene"), words.Count(len(s.samples), "sample"))
	if n := len(samples) - len(s.samples); n > 0 {
		s.notef("the columns of the %s left out are empty", words.Count(n, "sample"))
	}
	if opt.Counts {
		s.notef("the expression filter dropped %s. The values are log2 CPM: run them without --counts, and with --variance trend for the tests that --counts gives",
			words.Count(len(filtered.Genes), "gene"))
	}
	table := &export.Table{Rows: len(m.Genes), Columns: append(columns, samples...)}
	if err := writeTable(ctx, table, opt.Out, opt.Format, paths(s.files()), &s.Remarks); err != nil {
		return nil, err
	}
	return &s.Remarks, nil
}
