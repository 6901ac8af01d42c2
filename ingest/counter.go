package ingest

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// recogniseCounts recognises a read counter's file of one sample, and names
// its column of counts after the file. It reports whether it did.
func (g *grid) recogniseCounts() (bool, error) {
	if len(g.names) < 2 {
		return false, nil
	}
	numeric, err := g.numericColumns()
	if err != nil {
		return false, err
	}
	counts, err := g.countsColumn(numeric)
	if err != nil || counts == none {
		return false, err
	}
	g.names = slices.Clone(g.names)
	for column := 1; column < len(numeric); column++ {
		if numeric[column] {
			g.names[column] = ""
		}
	}
	g.names[counts] = names.Stem(g.source.file.Path)
	g.labelColumn = g.leadingColumn()
	g.onlySample = counts
	return true, nil
}

// countsColumn returns the column of counts in a file of one sample, and none for any other file.
func (g *grid) countsColumn(numeric []bool) (int, error) {
	if g.headerless {
		return g.headerlessCounts(numeric)
	}
	estimated := slices.IndexFunc(g.names, estimatedCountNames.has)
	_, notFound := names.Find("column", g.options.ValueColumn, g.names)
	namesValues := g.options.ValueColumn != "" && notFound == nil
	mayBeLong := g.options.Layout == Long || slices.ContainsFunc(g.names, sampleNames.has)
	unstranded := slices.Index(g.names, gdcStrands[0])
	switch {
	case namesValues && g.purpose.oneOfSeveral && !mayBeLong:
		return g.headedCounts(none)
	case unstranded > 0 && slices.Equal(g.names[unstranded:min(len(g.names), unstranded+3)], gdcStrands):
		return g.gdcCounts(unstranded)
	case estimated > 0 && slices.ContainsFunc(g.names, positionNames.has): // From salmon, kallisto or RSEM.
		if err := g.noteIfTranscripts(); err != nil {
			return none, err
		}
		return g.headedCounts(estimated)
	case len(g.names) == 2 && valueNames.has(g.names[1]):
		return g.headedCounts(1)
	case slices.Equal(g.names[:min(len(g.names), len(featureCountsHeader))], featureCountsHeader):
		g.source.file.Format = "featureCounts" // It is read as any other matrix.
		g.holdsCounts = true
	}
	return none, nil
}

var featureCountsHeader = []string{"Geneid", "Chr", "Start", "End", "Strand", "Length"}

// gdcStrands are the Genomic Data Commons' names for STAR's three columns.
var gdcStrands = []string{"unstranded", "stranded_first", "stranded_second"}

// gdcCounts chooses among STAR's columns, of which the first is given, unless the user has named another.
func (g *grid) gdcCounts(unstranded int) (int, error) {
	if g.options.ValueColumn != "" {
		return g.headedCounts(none)
	}
	strand, err := g.starCounts()
	if err != nil {
		return none, err
	}
	return g.headedCounts(unstranded + strand - 1)
}

// countsInFolder returns the table in a folder that salmon or kallisto wrote. Any other path comes back as it is.
func countsInFolder(path string) string {
	for _, name := range []string{"quant.sf", "quant.sf.gz", "abundance.tsv", "abundance.tsv.gz"} {
		inside := filepath.Join(path, name)
		if _, err := os.Stat(inside); err == nil && path != standardInput {
			return inside
		}
	}
	return path
}

// headedCounts returns the usual column of counts, unless the user has named another.
func (g *grid) headedCounts(usual int) (counts int, err error) {
	counts = usual
	if g.options.ValueColumn != "" {
		counts, err = g.findColumn("--value-column", g.options.ValueColumn)
		if err != nil {
			return none, err
		}
	}
	g.holdsCounts = estimatedCountNames.has(g.names[counts]) || slices.Contains(gdcStrands, g.names[counts])
	g.source.remarks.note("took each sample's values from the column " + words.Quote(g.names[counts]))
	return counts, nil
}

// headerlessCounts recognises the files of STAR and HTSeq. No other matrix may lack a header.
func (g *grid) headerlessCounts(numeric []bool) (int, error) {
	ids, err := g.rows.preview(0)
	if err != nil {
		return none, err
	}
	last := len(g.names) - 1
	endsInLoneNumbers := numeric[last] && (last == 1 || !numeric[last-1])
	switch {
	case g.options.ValueColumn != "":
		return g.numberedCounts(numeric)
	case len(g.names) == 4 && slices.Contains(ids, "N_unmapped"):
		g.source.file.Format = "STAR ReadsPerGene"
		g.holdsCounts = true
		g.names = []string{"gene", "", "", ""}
		return g.starCounts()
	case endsInLoneNumbers:
		g.source.file.Format = "HTSeq counts"
		g.names[0] = "gene"
		return last, nil
	}
	return none, g.source.errorf("the first line holds numbers where the samples' names should be; " +
		"add a header, or if the samples are numbered, call the first column gene. " +
		"If the file is one sample, give its column's number with --value-column")
}

// numberedCounts returns the column that --value-column names by its number, from 1, in a file with no header.
func (g *grid) numberedCounts(numeric []bool) (int, error) {
	number, _ := strconv.Atoi(g.options.ValueColumn) // A name gives 0.
	if number < 2 || number > len(g.names) || !numeric[number-1] {
		return none, g.source.errorf("it has no header, so --value-column must be the number of a column of values, "+
			"from 2 to %d, and not %s", len(g.names), words.Quote(g.options.ValueColumn))
	}
	g.names[0] = "gene"
	g.source.remarks.note("took each sample's values from column " + words.Int(number))
	return number - 1, nil
}

// starCounts chooses among the three columns of counts that STAR writes after the ids.
func (g *grid) starCounts() (int, error) {
	switch g.options.Strand {
	case "":
		g.source.remarks.warn("took STAR's unstranded counts; " +
			"for a stranded library give --strand reverse (most kits) or --strand forward")
		return 1, nil
	case "unstranded":
		return 1, nil
	case "forward":
		return 2, nil
	case "reverse":
		return 3, nil
	}
	return none, g.source.errorf("--strand is %s, but must be unstranded, forward or reverse",
		words.Quote(g.options.Strand))
}

// summaryNames are the totals of STAR, HTSeq, DEXSeq, featureCounts and HUMAnN.
var summaryNames = vocabularyOf(`nunmapped nmultimapping nnofeature nambiguous nofeature ambiguous toolowaqual
	notaligned alignmentnotunique ambiguousreadpairposition lowaqual unmapped multimapping unassigned unintegrated
	ungrouped`)

// isSummaryRow recognises the totals that read counters put among the genes, in any case and punctuation,
// and behind the X that R puts before an underscore.
func isSummaryRow(id string) bool {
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
	return summaryNames.has(id)
}
