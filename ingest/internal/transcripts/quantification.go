package transcripts

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/formats"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// The columns of salmon, kallisto and RSEM, beside that of the counts.
var (
	transcriptIDNames    = heading.Words(`name targetid transcriptid`)
	abundanceNames       = heading.Words(`tpm`)
	effectiveLengthNames = heading.Words(`effectivelength efflength`)
)

// What only RSEM's files have: the name of its counts, and a column of its table of genes.
const (
	rsemCounts      = "expected_count"
	rsemTranscripts = "transcript_id(s)"
)

// A quantification is what salmon, kallisto or RSEM estimated of each transcript in one sample.
type quantification struct {
	source *source.Source
	files  []source.File

	transcripts []string
	reads       []float64
	abundances  []float64 // In transcripts per million.
	lengths     []float64 // The effective ones.
}

// readQuantification reads a file whole.
func readQuantification(
	ctx context.Context, path string, options grid.Options, log *remarks.Log,
) (*quantification, error) {
	g, err := formats.Open(ctx, path, options, grid.Purpose{Matrix: true}, log)
	if err != nil {
		return nil, err
	}
	defer g.Close()
	p, err := quantificationPlan(g)
	if err != nil {
		return nil, err
	}
	// RSEM gives a transcript that is shorter than the fragments a length under 1, which tximport counts as 1.
	shortest := 0.0
	if slices.Contains(g.Names, rsemCounts) {
		shortest = 1
	}
	q := &quantification{source: g.Source}
	err = g.EachBatch(p, func(rows *grid.Batch) error {
		q.transcripts = append(q.transcripts, rows.Text[0]...)
		for row := range slices.Chunk(rows.Numbers, len(p.Numbers)) {
			q.reads = append(q.reads, row[0])
			q.abundances = append(q.abundances, row[1])
			q.lengths = append(q.lengths, max(row[2], shortest))
		}
		return checkEstimates(g, p, rows)
	})
	if err != nil {
		return nil, err
	}
	q.files, err = g.Finish()
	return q, err
}

// quantificationPlan reads the transcripts' ids, and their reads, abundances and lengths in that order.
func quantificationPlan(g *grid.Grid) (*grid.Plan, error) {
	if err := g.CheckNotEmpty(); err != nil {
		return nil, err
	}
	if slices.Contains(g.Names, rsemTranscripts) {
		return nil, g.Source.Errorf("this is RSEM's table of genes; leave out --transcripts, " +
			"or give the files that end in isoforms.results")
	}
	find := func(known heading.Vocabulary) int { return known.Find(g.Names) }
	p := &grid.Plan{
		Text:    []int{find(transcriptIDNames)},
		Numbers: []int{find(heading.EstimatedCount), find(abundanceNames), find(effectiveLengthNames)},
	}
	if slices.Contains(p.Columns(), none) {
		return nil, g.Source.Errorf("--transcripts needs each transcript's reads, TPM and effective length, "+
			"but the columns are %s. Give the file of each sample: salmon's quant.sf, kallisto's abundance.tsv or "+
			"RSEM's isoforms.results. To add up a plain matrix with no regard to length, "+
			"give it a column of gene ids, and use --id with --merge-duplicates sum", words.List(g.Names))
	}
	return p, nil
}

// checkEstimates refuses a number that no quantifier writes.
func checkEstimates(g *grid.Grid, p *grid.Plan, rows *grid.Batch) error {
	bad := slices.IndexFunc(rows.Numbers, func(value float64) bool { return !(value >= 0) || math.IsInf(value, 0) })
	if bad == none {
		return nil
	}
	transcript := rows.Text[0][bad/len(p.Numbers)]
	column := g.Names[p.Numbers[bad%len(p.Numbers)]]
	return g.Source.Errorf("transcript %s, column %s: the value is missing, negative or infinite; "+
		"give the file as the program wrote it, or quantify this sample again",
		words.Quote(transcript), words.Quote(column))
}

// NoteIfTranscripts tells of --transcripts, for a quantifier's file that is read without it.
func NoteIfTranscripts(g *grid.Grid) {
	ofGenes := slices.Contains(g.Names, rsemTranscripts) || strings.Contains(g.Source.File.Path, "quant.genes.sf") ||
		mostlyGeneAccessions(g.Preview(0))
	if !ofGenes && slices.ContainsFunc(g.Names, effectiveLengthNames.Has) {
		g.Source.Remarks.Notef("the rows seem to be transcripts, and each counts as a gene here; to sum them to genes, " +
			"add --transcripts FILE, with the GTF, GFF3 or table of transcripts and genes that the index was made from")
	}
}
