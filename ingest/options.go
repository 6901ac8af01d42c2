package ingest

import (
	"context"
	"slices"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A Layout says how a file lays out a matrix.
type Layout string

// The layouts. The empty Layout is recognised from the sheet's sample names.
const (
	GenesInRows   Layout = "genes-in-rows"
	SamplesInRows Layout = "samples-in-rows"
	Long          Layout = "long" // A row for each gene and sample.
)

// Options settle what a file leaves open. Every field may be left empty.
type Options struct {
	Encoding  string // Of a text file with no byte-order mark, such as "windows-1250".
	Decimal   string // "point" or "comma". The other mark may then group thousands.
	Worksheet string // Of a workbook.

	// For matrices:
	Layout       Layout
	ID           string   // The column of gene ids.
	SampleColumn string   // The sheet's column of sample names.
	ValueColumn  string   // The column of values in a long table, or in a file of one sample.
	NotSamples   []string // Columns of numbers that are annotation.
	Strand       string   // STAR's column: "unstranded", "forward" or "reverse".
	// With Shards > 1, only the Shard-th part of the genes is read, counting from 1.
	Shard, Shards int

	// For a .cls file whose numbers do not appear in order: "number" or "appearance".
	ClassOrder string

	// CheckSize is told that a table or a matrix has at least so many rows and columns (for a matrix, genes and
	// samples), as early as that is known and again as it grows. Its error ends the reading. A sheet is not checked.
	CheckSize func(rows, columns int) error

	// For matrices again:
	Missing []string // Numbers and words that stand for a missing value.
	// Transcripts is a GTF, GFF3 or table. With it, the paths are salmon's, kallisto's or RSEM's
	// files of one sample each, and the matrix has the counts of genes, as tximport's lengthScaledTPM.
	Transcripts string
	// MergeSamples is the sheet's column that technical replicates share. The caller merges their values.
	// If the matrix has a column for each value of it, they are merged already, and so are the sheet's rows.
	MergeSamples string
	// Exclude has samples that are not read, each by its name or as COLUMN=LEVEL of the sheet.
	Exclude []string

	marks celltext.MissingMarks // Open makes them of Missing.
	ctx   context.Context       // See WithContext.
}

// WithContext returns options under which reading stops soon after ctx is cancelled, with its error.
func (o Options) WithContext(ctx context.Context) Options {
	o.ctx = ctx
	return o
}

// decoding returns the options that the formats need.
func (o Options) decoding() grid.Options {
	return grid.Options{
		Encoding: o.Encoding, Decimal: o.Decimal, Worksheet: o.Worksheet, ClassOrder: o.ClassOrder,
		Marks: o.marks, CheckSize: o.CheckSize,
	}
}

func (o Options) context() context.Context {
	if o.ctx == nil {
		return context.Background()
	}
	return o.ctx
}

// check refuses the options that no matrix could satisfy.
func (o Options) check() error {
	layouts := []Layout{GenesInRows, SamplesInRows, Long}
	if o.Layout != "" && !slices.Contains(layouts, o.Layout) {
		return refusal.Errorf("--layout is %q, but must be %s", o.Layout, words.Or(layouts))
	}
	shardExists := 1 <= o.Shard && o.Shard <= o.Shards
	if o.Shards > 1 && !shardExists {
		return refusal.Errorf("there is no shard %d of %d", o.Shard, o.Shards)
	}
	picksColumns := o.ValueColumn != "" || o.ID != "" || o.Strand != "" || len(o.NotSamples) > 0
	return refusal.If(o.Transcripts != "" && (picksColumns || len(o.Missing) > 0),
		"--transcripts reads the files of salmon, kallisto or RSEM as they are, "+
			"so it takes no --value-column, --id, --strand, --not-sample or --missing")
}
