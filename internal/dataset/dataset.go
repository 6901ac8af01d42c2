// Package dataset reads a study's files: the matrix with its sample sheet and its history, a contrasts file, and what
// is known of the genes. It hands the matrix out in blocks of rows, as often as it is asked, and knows no design.
package dataset

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
)

// A Dataset is a study's values, and all that describes them. Close it when they are no longer needed.
type Dataset struct {
	Name         string        // What messages call the matrix.
	Samples      []string      // As the sheet spells and orders them, if there is one.
	Sheet        *ingest.Table // It has a row for each of Samples, or is nil.
	SampleColumn string        // The sheet's column of names.
	SymbolColumn string        // The matrix's column of gene symbols, if any.
	Rows         int           // The number of rows, if the format tells it beforehand, or else 0.
	HoldsCounts  bool          // The format says that the values are read counts.
	Excluded     []string      // As --exclude names them, here or in an earlier stage.

	Contrasts *ingest.Table // The contrasts file, or nil.
	Knowledge *Knowledge
	History   *History
	Shard     Shard // The part of the genes that is wanted.
	// HasAllShards says that the blocks have the other parts too, since some step needs all genes.
	HasAllShards bool

	source         *source // It is nil for a matrix that is in memory.
	held           []*ingest.Matrix
	keep           bool
	isHeld         bool // held has all blocks.
	zeroIsMissing  bool
	mayRepeatSteps bool // The values are to be rescaled, and come from a pipe, whose History is not known.
}

// A Shard is the Index-th of Count parts of a job, counting from 1. The zero Shard is the whole job.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// Has reports whether a row of the input belongs to the shard.
func (s Shard) Has(row int) bool { return row%s.Count == s.Index-1 }

// InMemory returns the Dataset of a matrix that has a column for each sample. The sheet may be nil.
func InMemory(samples []string, sheet *ingest.Table, genes *ingest.Matrix) *Dataset {
	return &Dataset{
		Name: "the matrix", Samples: samples, Sheet: sheet, Rows: len(genes.Genes),
		Knowledge: new(Knowledge), History: noHistory(), held: []*ingest.Matrix{genes}, isHeld: true,
	}
}

// MostHeldValues is the size up to which a matrix that could be read again stays in memory: 256 MB. Tests lower it.
var MostHeldValues = 32 << 20

// Keep says, before the first reading, that others will follow. A small matrix is then held, as is one from a pipe.
func (d *Dataset) Keep() { d.keep = true }

// CanRepeat reports whether the matrix can be read more than once.
func (d *Dataset) CanRepeat() bool { return d.isHeld || d.keep || d.source.canReopen() }

// Each visits the matrix in blocks of rows, which the visitor may change.
func (d *Dataset) Each(ctx context.Context, visit func(*ingest.Matrix) error) error {
	return d.read(ctx, (*ingest.Reader).Next, visit)
}

// All returns the whole matrix, which the caller may change.
func (d *Dataset) All(ctx context.Context) (*ingest.Matrix, error) {
	var blocks []*ingest.Matrix
	err := d.read(ctx, (*ingest.Reader).ReadAll, func(block *ingest.Matrix) error {
		blocks = append(blocks, block)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return ingest.Concatenate(blocks), nil
}

func (d *Dataset) read(ctx context.Context, next nextBlock, visit func(*ingest.Matrix) error) error {
	if d.isHeld {
		for _, block := range d.held {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := d.handOut(copyOf(block), visit); err != nil {
				return err
			}
		}
		return nil
	}
	holds, values := d.keep, 0
	d.held = nil
	err := d.source.read(ctx, next, func(block *ingest.Matrix) error {
		values += len(block.Genes) * len(d.Samples)
		holds = holds && (values <= MostHeldValues || !d.source.canReopen())
		if holds {
			d.held = append(d.held, copyOf(block))
		} else {
			d.held = nil
		}
		return d.handOut(block, visit)
	})
	d.isHeld = holds && err == nil
	return err
}

func (d *Dataset) handOut(block *ingest.Matrix, visit func(*ingest.Matrix) error) error {
	if d.zeroIsMissing {
		block.Values.Apply(func(_, _ int, value float64) float64 {
			if value == 0 {
				return math.NaN()
			}
			return value
		}, block.Values)
	}
	return visit(block)
}

// WithZerosMissing returns the dataset as --missing 0 would have read it. Call it after the first reading.
func (d *Dataset) WithZerosMissing() *Dataset {
	view := *d
	view.zeroIsMissing = true
	return &view
}

// copyOf copies the values, which are all that a later stage changes in place.
func copyOf(block *ingest.Matrix) *ingest.Matrix {
	copied := *block
	copied.Values = mat.DenseCopyOf(block.Values)
	return &copied
}

// Files describes every file of the study but those of the Knowledge. Call it once the matrix is read.
func (d *Dataset) Files() []ingest.File {
	if d.source == nil {
		return nil
	}
	files := slices.Clone(d.source.first.Files)
	for _, table := range []*ingest.Table{d.source.sheet, d.Contrasts} {
		if table != nil {
			files = append(files, table.File)
		}
	}
	return files
}

// Remarks has what the readers, and any earlier stage, said of the files. Call it once the matrix is read.
func (d *Dataset) Remarks() remarks.Log {
	log := remarks.Log{Warnings: slices.Clone(d.History.Warnings)}
	if d.source == nil {
		return log
	}
	if d.source.sheet != nil {
		log.Add(remarks.Log(d.source.sheet.Remarks))
	}
	log.Add(remarks.Log(d.source.first.Remarks))
	if d.mayRepeatSteps && d.Files()[0].Format == "Parquet" {
		log.Warnf("%s: the record of gxpipe normalize cannot be read from a pipe. If that made this Parquet file, "+
			"its steps were done twice; name the file instead", d.Name)
	}
	if d.Contrasts != nil {
		log.Add(remarks.Log{Warnings: d.Contrasts.Warnings})
	}
	return log
}

// Reader returns the reader of the first pass, for what it says of the layout. The dataset must come from files.
func (d *Dataset) Reader() *ingest.Reader { return d.source.first }

// SheetFile returns the sample sheet as its own file has it, or nil if it is the matrix's.
func (d *Dataset) SheetFile() *ingest.Table { return d.source.sheet }

// Close releases the files.
func (d *Dataset) Close() {
	if d.source != nil {
		d.source.first.Close()
	}
}
