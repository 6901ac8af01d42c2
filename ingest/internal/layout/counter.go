package layout

import (
	"slices"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/ingest/internal/transcripts"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// RecogniseCounts recognises a read counter's file of one sample, and names
// its column of counts after the file. It reports whether it did.
func (c *Columns) RecogniseCounts() (bool, error) {
	if len(c.Names) < 2 {
		return false, nil
	}
	numeric := c.numericColumns()
	counts, err := c.countsColumn(numeric)
	if err != nil || counts == none {
		return false, err
	}
	for column := 1; column < len(numeric); column++ {
		if numeric[column] {
			c.Names[column] = ""
		}
	}
	c.Names[counts] = names.Stem(c.source.File.Path)
	c.labelColumn = c.leadingColumn()
	c.onlySample = counts
	return true, nil
}

// countsColumn returns the column of counts in a file of one sample, and none for any other file.
func (c *Columns) countsColumn(numeric []bool) (int, error) {
	if c.grid.Headerless {
		return c.headerlessCounts(numeric)
	}
	estimated := heading.EstimatedCount.Find(c.Names)
	_, notFound := names.Find("column", c.options.ValueColumn, c.Names)
	namesValues := c.options.ValueColumn != "" && notFound == nil
	mayBeLong := c.options.IsLong || slices.ContainsFunc(c.Names, heading.Sample.Has)
	unstranded := slices.Index(c.Names, gdcStrands[0])
	switch {
	case namesValues && c.grid.Purpose.OneOfSeveral && !mayBeLong:
		return c.headedCounts(none)
	case unstranded > 0 && slices.Equal(c.Names[unstranded:min(len(c.Names), unstranded+3)], gdcStrands):
		return c.gdcCounts(unstranded)
	case estimated > 0 && slices.ContainsFunc(c.Names, heading.Position.Has): // From salmon, kallisto or RSEM.
		transcripts.NoteIfTranscripts(c.grid)
		return c.headedCounts(estimated)
	case len(c.Names) == 2 && heading.Value.Has(c.Names[1]):
		return c.headedCounts(1)
	case slices.Equal(c.Names[:min(len(c.Names), len(featureCountsHeader))], featureCountsHeader):
		c.source.File.Format = "featureCounts" // It is read as any other matrix.
		c.HoldsCounts = true
	}
	return none, nil
}

var featureCountsHeader = []string{"Geneid", "Chr", "Start", "End", "Strand", "Length"}

// gdcStrands are the Genomic Data Commons' names for STAR's three columns.
var gdcStrands = []string{"unstranded", "stranded_first", "stranded_second"}

// gdcCounts chooses among STAR's columns, of which the first is given, unless the user has named another.
func (c *Columns) gdcCounts(unstranded int) (int, error) {
	if c.options.ValueColumn != "" {
		return c.headedCounts(none)
	}
	strand, err := c.starCounts()
	if err != nil {
		return none, err
	}
	return c.headedCounts(unstranded + strand - 1)
}

// headedCounts returns the usual column of counts, unless the user has named another.
func (c *Columns) headedCounts(usual int) (counts int, err error) {
	counts = usual
	if c.options.ValueColumn != "" {
		counts, err = c.findColumn("--value-column", c.options.ValueColumn)
		if err != nil {
			return none, err
		}
	}
	c.HoldsCounts = heading.EstimatedCount.Has(c.Names[counts]) || slices.Contains(gdcStrands, c.Names[counts])
	c.source.Remarks.Notef("took each sample's values from the column %s", words.Quote(c.Names[counts]))
	return counts, nil
}

// headerlessCounts recognises the files of STAR and HTSeq. No other matrix may lack a header.
func (c *Columns) headerlessCounts(numeric []bool) (int, error) {
	ids := c.grid.Preview(0)
	last := len(c.Names) - 1
	endsInLoneNumbers := numeric[last] && (last == 1 || !numeric[last-1])
	switch {
	case c.options.ValueColumn != "":
		return c.numberedCounts(numeric)
	case len(c.Names) == 4 && slices.Contains(ids, "N_unmapped"):
		c.source.File.Format = "STAR ReadsPerGene"
		c.HoldsCounts = true
		c.Names = []string{"gene", "", "", ""}
		return c.starCounts()
	case endsInLoneNumbers:
		c.source.File.Format = "HTSeq counts"
		c.Names[0] = "gene"
		return last, nil
	}
	return none, c.source.Errorf("the first line holds numbers where the samples' names should be; " +
		"add a header, or if the samples are numbered, call the first column gene. " +
		"If the file is one sample, give its column's number with --value-column")
}

// numberedCounts returns the column that --value-column names by its number, from 1, in a file with no header.
func (c *Columns) numberedCounts(numeric []bool) (int, error) {
	number, _ := strconv.Atoi(c.options.ValueColumn) // A name gives 0.
	if number < 2 || number > len(c.Names) || !numeric[number-1] {
		return none, c.source.Errorf("it has no header, so --value-column must be the number of a column of values, "+
			"from 2 to %d, and not %s", len(c.Names), words.Quote(c.options.ValueColumn))
	}
	c.Names[0] = "gene"
	c.source.Remarks.Notef("took each sample's values from column %s", words.Int(number))
	return number - 1, nil
}

// starCounts chooses among the three columns of counts that STAR writes after the ids.
func (c *Columns) starCounts() (int, error) {
	if c.options.Strand == "" {
		c.source.Remarks.Warnf("took STAR's unstranded counts; " +
			"for a stranded library give --strand reverse (most kits) or --strand forward")
		return 1, nil
	}
	strands := []string{"unstranded", "forward", "reverse"}
	if !slices.Contains(strands, c.options.Strand) {
		return none, c.source.Errorf("--strand is %s, but must be %s", words.Quote(c.options.Strand), words.Or(strands))
	}
	return 1 + slices.Index(strands, c.options.Strand), nil
}

// IsSummaryRow recognises the totals that read counters put among the genes, in any case and punctuation,
// and behind the X that R puts before an underscore.
func IsSummaryRow(id string) bool {
	if strings.HasPrefix(id, "X_") || strings.HasPrefix(id, "X.") {
		id = id[1:]
	}
	switch {
	case strings.HasPrefix(id, "__ambiguous"): // HTSeq may add the genes in question.
		return true
	case strings.ContainsAny(id, "0123456789"): // Most ids end here.
		return false
	case id == "*", id == "_empty": // Of samtools idxstats, and of DEXSeq.
		return true
	case strings.HasPrefix(id, "__"), strings.HasPrefix(id, "Unassigned_"):
		return true
	}
	return summaryNames.Has(id)
}

// summaryNames are the totals of STAR, HTSeq, DEXSeq, featureCounts and HUMAnN.
var summaryNames = heading.Words(`nunmapped nmultimapping nnofeature nambiguous nofeature ambiguous toolowaqual
	notaligned alignmentnotunique ambiguousreadpairposition lowaqual unmapped multimapping unassigned unintegrated
	ungrouped`)
