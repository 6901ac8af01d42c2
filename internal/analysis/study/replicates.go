package study

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

const mergeFlag = "--merge-samples"

// Replicates says which columns of the matrix measure one and the same sample, as the lanes of a library do.
// A sample is known by its first column, whose row of the sheet speaks for all.
type Replicates struct {
	Column  string   // The sheet's column that names the samples.
	Names   []string // For each column of the matrix, its sample's name.
	Members [][]int  // For each column of the matrix, all the columns of its sample.
}

// readReplicates reads the column of --merge-samples, and keeps only the first replicate of each sample.
func (b *modelBuilder) readReplicates(column string) error {
	if b.sheet == nil {
		return noSheetFor(mergeFlag)
	}
	read, err := b.readTerm(flaggedColumn{mergeFlag, column})
	if err != nil {
		return err
	}
	if unnamed := series.Where(len(b.samples), read.lacks); len(unnamed) > 0 {
		return b.refuse("%s: the column %s has no value for %s; give each a name, which it shares only with its "+
			"technical replicates", mergeFlag, words.Quote(read.name), words.List(series.Pick(b.samples, unnamed)))
	}
	samples, codes := names.Distinct(read.cells)
	if len(samples) == len(codes) {
		if !slices.Equal(samples, b.samples) { // Else the matrix has them merged already.
			b.review.MergedNothing = read.name
		}
		return nil
	}
	members := series.Pick(series.Members(codes, len(samples)), codes)
	b.replicates = &Replicates{Column: read.name, Names: read.cells, Members: members}
	b.kept = b.replicates.Firsts()
	b.replicateNames, b.samples = b.samples, read.cells
	return nil
}

// Firsts returns the first column of each sample.
func (r *Replicates) Firsts() []int {
	return series.Where(len(r.Members), func(column int) bool { return r.Members[column][0] == column })
}

// disagreement returns two replicates of one of the samples that differ in a column of the sheet, or nil.
func (r *Replicates) disagreement(sheet *ingest.Table, column int, samples []int, mergeCase bool) []int {
	cells := names.Labels(sheet.Columns[column].Values)
	numbers, err := sheet.Numbers(column)
	for _, first := range samples {
		for _, other := range r.Members[first] {
			sameText := cells[other] == cells[first] || mergeCase && strings.EqualFold(cells[other], cells[first])
			sameNumber := err == nil && numbers[other] == numbers[first]
			if !sameText && !sameNumber {
				return []int{first, other}
			}
		}
	}
	return nil
}

// findColumn finds a column that the design uses, and refuses it if a sample's replicates disagree in it.
func (b *modelBuilder) findColumn(named flaggedColumn) (int, error) {
	column, err := b.sheet.Find(named.name)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", named.flag, err)
	}
	if b.replicates == nil {
		return column, nil
	}
	pair := b.replicates.disagreement(b.sheet, column, b.kept, b.spec.MergeCase)
	if pair == nil {
		return column, nil
	}
	cells, first, other := b.sheet.Columns[column].Values, pair[0], pair[1]
	return 0, b.refuse("%s would make %s and %s one sample, %s, but in the column %s (%s) they have %s and %s. "+
		"Technical replicates must agree in all that the design uses: correct the sheet, or leave that column out. "+
		"For different samples of one subject, use --pair or --random in place of %s",
		mergeFlag, words.Quote(b.replicateNames[first]), words.Quote(b.replicateNames[other]),
		words.Quote(b.samples[first]), words.Quote(b.sheet.Columns[column].Name), named.flag,
		words.Quote(cells[first]), words.Quote(cells[other]), mergeFlag)
}

// describesSamples reports whether a column of the sheet says something of the samples that take part.
// Their names do not, and nor does what differs between replicates, such as the lane.
func (s *Study) describesSamples(column int) bool {
	name := s.data.Sheet.Columns[column].Name
	if s.Replicates == nil || name == s.data.SampleColumn {
		return name != s.data.SampleColumn
	}
	return name != s.Replicates.Column && s.Replicates.disagreement(s.data.Sheet, column, s.Columns, true) == nil
}

// SheetOfSamples returns the sheet, which may be nil, with a row for each sample even where replicates are merged.
func (s *Study) SheetOfSamples() *ingest.Table {
	sheet := s.data.Sheet
	if s.Replicates == nil {
		return sheet
	}
	merged := &ingest.Table{File: sheet.File}
	for index, column := range sheet.Columns {
		if s.describesSamples(index) {
			column.Values = series.Pick(column.Values, s.Replicates.Firsts())
			merged.Columns = append(merged.Columns, column)
		}
	}
	return merged
}
