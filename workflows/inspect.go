package workflows

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// Inspect reads the input as Run would, and describes to w how it was understood.
func Inspect(ctx context.Context, in Input, w io.Writer) error {
	sheet, reader, err := openMatrix(in, Shard{})
	if err != nil {
		return err
	}
	defer reader.Close()
	v, err := survey(ctx, reader)
	if err != nil {
		return err
	}
	remarks := newRemarks()
	if sheet != nil {
		remarks.add(sheet.Remarks)
	}
	remarks.add(reader.Remarks)
	distinctIDs(v.Genes, v.Rows, &remarks)
	warnOfScale(v.sample, Processing{}, &remarks)

	var b strings.Builder
	row := func(label, format string, args ...any) {
		fmt.Fprintf(&b, "%-12s %s\n", label, fmt.Sprintf(format, args...))
	}
	row("Matrix", "%s", describeFile(reader.Files[0], len(reader.Files)))
	row("Layout", "%s", strings.ReplaceAll(string(reader.Layout), "-", " "))
	row("Size", "%s by %s", words.Count(len(v.Genes), "gene"), words.Count(len(reader.Samples), "sample"))
	if reader.IDColumn != "" {
		row("Gene ids", "column %s: %s", words.Quote(reader.IDColumn), examples(v.Genes))
	} else {
		row("Gene ids", "%s", examples(v.Genes))
	}
	row("Annotation", "%s", words.List((&ingest.Table{Columns: v.Annotation}).Names()))
	if len(reader.Skipped) > 0 {
		row("Not used", "%s", words.List(reader.Skipped))
	}
	row("Samples", "%s", words.List(reader.Samples))
	row("Missing", "%s (%s)", words.Count(v.missing, "value"), percent(float64(v.missing)/float64(len(v.Genes)*len(reader.Samples))))
	if v.lowest <= v.highest {
		row("Range", "%.6g to %.6g", v.lowest, v.highest)
	}
	if reader.Sheet != nil {
		b.WriteByte('\n')
		if sheet != nil {
			row("Sample sheet", "%s", describeFile(sheet.File, 1))
		} else {
			row("Sample sheet", "from the matrix's own metadata")
		}
		describeSheet(&b, reader)
	}
	for _, note := range remarks.Notes {
		fmt.Fprintf(&b, "\nNote: %s", note)
	}
	for _, warning := range remarks.Warnings {
		fmt.Fprintf(&b, "\nWarning: %s", warning)
	}
	if len(remarks.Notes)+len(remarks.Warnings) > 0 {
		b.WriteByte('\n')
	}
	fmt.Fprintf(&b, "\nA command to start from; fill in the words in capitals:\n  %s\n", suggestRun(in, reader, v).Command())
	_, err = io.WriteString(w, words.Printable(b.String()))
	return err
}

// surveyed is a matrix without its values, and what they were like.
type surveyed struct {
	*ingest.Matrix
	missing         int
	lowest, highest float64
	sample          [][]float64
}

func survey(ctx context.Context, reader *ingest.Reader) (*surveyed, error) {
	v := &surveyed{lowest: math.Inf(1), highest: math.Inf(-1)}
	sample := &shortlist{quota: fairSample(len(reader.Samples))}
	var blocks []*ingest.Matrix
	for {
		m, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		for g, row := range m.Rows {
			values := m.Values.RawRowView(g)
			for _, x := range values {
				if math.IsNaN(x) {
					v.missing++
				} else {
					v.lowest, v.highest = min(v.lowest, x), max(v.highest, x)
				}
			}
			offer([]*shortlist{sample}, g, row, &stats.Fit{N: series.Present(values)}, values)
		}
		m.Values, blocks = nil, append(blocks, m)
	}
	v.Matrix = ingest.Concatenate(blocks)
	for _, c := range sample.candidates {
		v.sample = append(v.sample, c.values)
	}
	return v, nil
}

func describeFile(f ingest.File, files int) string {
	parts := slices.DeleteFunc([]string{f.Format, f.Compression, f.Encoding}, func(s string) bool { return s == "" })
	if files > 1 {
		f.Path += " and " + words.Count(files-1, "more file")
	}
	return f.Path + " (" + strings.Join(parts, ", ") + ")"
}

func describeSheet(b *strings.Builder, reader *ingest.Reader) {
	var constant, unique []string
	for i, column := range reader.Sheet.Columns {
		levels, codes := names.Distinct(column.Values)
		var what []string
		switch {
		case column.Name == reader.SampleColumn:
			what = []string{"the samples' names"}
		case len(levels) == 1:
			constant = append(constant, column.Name)
			continue
		case len(levels) > 8 && reader.Sheet.Numeric(i):
			what = []string{"numbers, such as " + examples(levels)}
		case len(levels) == len(codes):
			unique = append(unique, column.Name)
			continue
		case len(levels) > 12:
			what = []string{words.Count(len(levels), "level") + ", such as " + words.Quote(levels[0])}
		default:
			for code, level := range levels {
				what = append(what, fmt.Sprintf("%s (%d)", words.Quote(level), series.Count(codes, code)))
			}
		}
		fmt.Fprintf(b, "  %s: %s\n", column.Name, strings.Join(what, ", "))
	}
	if unique != nil {
		fmt.Fprintf(b, "  Different in every sample: %s\n", words.List(unique))
	}
	if constant != nil {
		fmt.Fprintf(b, "  The same in every sample: %s\n", words.List(constant))
	}
}

// suggestRun proposes the column with the fewest replicated levels for the groups. It never proposes a reference.
func suggestRun(in Input, reader *ingest.Reader, v *surveyed) RunOptions {
	opt := RunOptions{Input: in, Design: Design{Group: "COLUMN", Reference: "LEVEL"}, Output: Output{Dir: "results"}}
	if reader.Sheet == nil {
		opt.Samples = "SHEET"
	} else {
		fewest := len(reader.Samples)
		for _, column := range reader.Sheet.Columns {
			if levels, _ := names.Distinct(column.Values); len(levels) > 1 && len(levels) < fewest {
				opt.Group, fewest = column.Name, len(levels)
			}
		}
	}
	switch scale := guessScale(v.sample); {
	case scale == rawCounts:
		opt.Counts = true
	case scale == intensities && v.lowest < 0:
		opt.Transform = "cube-root"
	case scale == intensities:
		if opt.Transform = "log2"; v.lowest == 0 {
			opt.Offset = 1
		}
	}
	return opt
}
