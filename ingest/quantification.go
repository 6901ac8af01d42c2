package ingest

import (
	"math"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

// The columns of salmon, kallisto and RSEM, beside estimatedCountNames.
var (
	transcriptIDNames    = vocabularyOf(`name targetid transcriptid`)
	abundanceNames       = vocabularyOf(`tpm`)
	effectiveLengthNames = vocabularyOf(`effectivelength efflength`)
)

// What only RSEM's files have: the name of its counts, and a column of its table of genes.
const (
	rsemCounts      = "expected_count"
	rsemTranscripts = "transcript_id(s)"
)

// A quantification is what salmon, kallisto or RSEM estimated of each transcript in one sample.
type quantification struct {
	source *source
	files  []File

	transcripts []string
	reads       []float64
	abundances  []float64 // In transcripts per million.
	lengths     []float64 // The effective ones.
}

// readQuantification reads a file whole.
func readQuantification(path string, options Options, remarks *Remarks) (*quantification, error) {
	options.CheckSize = nil // It is about the genes.
	g, err := openGrid(path, options, purpose{matrix: true}, remarks)
	if err != nil {
		return nil, err
	}
	defer g.close()
	p, err := g.quantificationPlan()
	if err != nil {
		return nil, err
	}
	// RSEM gives a transcript that is shorter than the fragments a length under 1, which tximport counts as 1.
	shortest := 0.0
	if slices.Contains(g.names, rsemCounts) {
		shortest = 1
	}
	q := &quantification{source: g.source}
	err = g.eachBatch(p, func(rows *batch) error {
		q.transcripts = append(q.transcripts, rows.text[0]...)
		for row := range slices.Chunk(rows.numbers, len(p.numbers)) {
			q.reads = append(q.reads, row[0])
			q.abundances = append(q.abundances, row[1])
			q.lengths = append(q.lengths, max(row[2], shortest))
		}
		return g.checkEstimates(p, rows)
	})
	if err != nil {
		return nil, err
	}
	q.files, err = g.finish()
	return q, err
}

// quantificationPlan reads the transcripts' ids, and their reads, abundances and lengths in that order.
func (g *grid) quantificationPlan() (*plan, error) {
	if err := g.checkNotEmpty(); err != nil {
		return nil, err
	}
	if slices.Contains(g.names, rsemTranscripts) {
		return nil, g.source.errorf("this is RSEM's table of genes; leave out --transcripts, " +
			"or give the files that end in isoforms.results")
	}
	find := func(known vocabulary) int { return slices.IndexFunc(g.names, known.has) }
	p := &plan{
		text:    []int{find(transcriptIDNames)},
		numbers: []int{find(estimatedCountNames), find(abundanceNames), find(effectiveLengthNames)},
	}
	if slices.Contains(p.columns(), none) {
		return nil, g.source.errorf("--transcripts needs each transcript's reads, TPM and effective length, "+
			"but the columns are %s. Give the file of each sample: salmon's quant.sf, kallisto's abundance.tsv or "+
			"RSEM's isoforms.results. To add up a plain matrix with no regard to length, "+
			"give it a column of gene ids, and use --id with --merge-duplicates sum", words.List(g.names))
	}
	return p, nil
}

// checkEstimates refuses a number that no quantifier writes.
func (g *grid) checkEstimates(p *plan, rows *batch) error {
	bad := slices.IndexFunc(rows.numbers, func(value float64) bool { return !(value >= 0) || math.IsInf(value, 0) })
	if bad == none {
		return nil
	}
	transcript := rows.text[0][bad/len(p.numbers)]
	column := g.names[p.numbers[bad%len(p.numbers)]]
	return g.source.errorf("transcript %s, column %s: the value is missing, negative or infinite; "+
		"give the file as the program wrote it, or quantify this sample again",
		words.Quote(transcript), words.Quote(column))
}

// noteIfTranscripts tells of --transcripts, for a quantifier's file that is read without it.
func (g *grid) noteIfTranscripts() error {
	ids, err := g.rows.preview(0)
	if err != nil {
		return err
	}
	ofGenes := slices.Contains(g.names, rsemTranscripts) || strings.Contains(g.source.file.Path, "quant.genes.sf") ||
		mostlyGeneAccessions(ids)
	if !ofGenes && slices.ContainsFunc(g.names, effectiveLengthNames.has) {
		g.source.remarks.note("the rows seem to be transcripts, and each counts as a gene here; to sum them to genes, " +
			"add --transcripts FILE, with the GTF, GFF3 or table of transcripts and genes that the index was made from")
	}
	return nil
}
