package ingest

import (
	"cmp"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/formats"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/ingest/internal/layout"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// none stands for the index of a column or a row that is not there. It is what slices.Index gives.
const none = -1

// A Reader reads a matrix a block of genes at a time.
type Reader struct {
	Samples      []string // As the sheet spells and orders them, if there is one.
	Sheet        *Table   // A row for each of Samples: the sheet given, or else the file's own, or nil.
	SampleColumn string   // The sheet's column of names.
	Layout       Layout
	IDColumn     string
	SymbolColumn string   // The column of Annotation that holds gene symbols, if any.
	Skipped      []string // Columns that are neither ids, samples nor carried as annotation.
	Genes        int      // The number of rows, if it is known beforehand, or else 0.

	// These are complete once Next has returned io.EOF.
	Files []File
	Remarks

	options   Options
	source    *source.Source          // For messages.
	grid      *grid.Grid              // While it is open.
	nextBlock func() (*Matrix, error) // The layout sets it. It is nil after the last block.

	// marks are those that Next applies and reports. The reader of a piece leaves that to the joined one.
	marks celltext.MissingMarks
	// lateShard picks a shard's genes after all are read, so that every shard counts the marks of the whole matrix.
	lateShard *grid.Plan

	holdsCounts    bool
	genesRead      int
	infiniteValues int
	summaryRows    []string // The ids of those that were left out.
}

// Open opens a matrix. Several paths are joined by gene id. With a sheet, the
// matrix's samples are matched with the sheet's by name, and only those are read.
func Open(paths []string, sheet *Table, options Options) (*Reader, error) {
	if len(paths) == 0 {
		return nil, refusal.Errorf("no matrix was given")
	}
	if err := options.check(); err != nil {
		return nil, err
	}
	paths = slices.Clone(paths)
	for i, path := range paths {
		paths[i] = countsInFolder(path)
	}
	options.marks = celltext.NewMissingMarks(options.Missing, options.Decimal)
	r := &Reader{options: options, marks: options.marks}
	if len(r.marks) > 0 && options.Shards > 1 {
		r.lateShard, r.options.Shards = r.shardPlan(), 0
	}
	var err error
	if len(paths) > 1 || options.Transcripts != "" {
		err = r.openSeveral(paths, sheet)
	} else {
		err = r.openOne(paths[0], sheet, matrixPurpose(sheet))
	}
	if err == nil && len(r.Samples) == 0 {
		err = r.source.Errorf("found no column of numbers to take for a sample; " +
			"a matrix has gene ids in one column and a column for each sample")
	}
	if err == nil {
		err = r.checkGenes(r.Genes)
	}
	if err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

// HoldsCounts reports whether the format says that the values are read counts. Estimated ones need not be whole.
func (r *Reader) HoldsCounts() bool { return r.holdsCounts }

// openOne opens one file, and matches its samples with the sheet's, or else with its own metadata.
func (r *Reader) openOne(path string, sheet *Table, why grid.Purpose) error {
	g, err := formats.Open(r.options.context(), path, r.options.decoding(), why, r.log())
	if err != nil {
		return err
	}
	r.grid, r.source = g, g.Source
	if err := g.CheckNotEmpty(); err != nil {
		return err
	}
	if sheet == nil {
		sheet = publicTable(g.Sheet, g.Source.File)
	}
	err = r.openLayout(sheet)
	return cmp.Or(g.Err(), err)
}

// openLayout finds how the grid lays out its matrix, and prepares to read it so.
func (r *Reader) openLayout(sheet *Table) (err error) {
	columns := layout.Survey(r.grid, layout.Choices{
		ID: r.options.ID, ValueColumn: r.options.ValueColumn, Strand: r.options.Strand,
		NotSamples: r.options.NotSamples, IsLong: r.options.Layout == Long,
	})
	r.Layout, err = r.findLayout(columns, sheet)
	if err != nil {
		return err
	}
	if r.Layout == GenesInRows && sheet.hasSamplesInColumns(columns.Names) {
		sheet = sheet.turned(&r.Remarks)
	}
	r.holdsCounts = columns.HoldsCounts
	evidence, err := sheet.evidence(r.options.SampleColumn)
	switch {
	case err != nil:
		return err
	case r.Layout == SamplesInRows:
		return r.openTransposed(columns, sheet, evidence)
	case r.Layout == Long:
		return r.openLong(columns, sheet, evidence)
	}
	return r.openWide(columns, sheet, evidence)
}

// findLayout knows that a read counter's file has genes in rows. For any other, the user's word comes first.
func (r *Reader) findLayout(columns *layout.Columns, sheet *Table) (Layout, error) {
	oneSample, err := columns.RecogniseCounts()
	switch {
	case err != nil, oneSample:
		return GenesInRows, err
	case r.options.Layout != "":
		return r.options.Layout, nil
	}
	evidence, err := sheet.evidence(r.options.SampleColumn)
	return Layout(columns.Kind(evidence)), err
}

// shardPlan returns a plan for the reader's shard, with no columns yet.
func (r *Reader) shardPlan() *grid.Plan {
	if r.options.Shards <= 1 {
		return &grid.Plan{}
	}
	return &grid.Plan{Shard: r.options.Shard - 1, Shards: r.options.Shards}
}

// serveWhole makes the reader return a matrix that is already in memory, with a column for each offered name.
func (r *Reader) serveWhole(matrix *Matrix, offered []string, sheet *Table) error {
	if err := r.finishGrid(); err != nil {
		return err
	}
	columns, err := r.matchSamples(sheet, offered, slices.Repeat([]bool{true}, len(offered)))
	if err != nil || len(columns) == 0 {
		return err
	}
	if !slices.Equal(columns, series.Indices(len(offered))) {
		matrix.Values = series.Submatrix(matrix.Values, series.Indices(len(matrix.Genes)), columns)
	}
	r.serve(matrix)
	return nil
}

// serve makes the reader return its shard of a matrix that has a column for each of its samples.
func (r *Reader) serve(matrix *Matrix) {
	r.Genes = len(matrix.Genes)
	matrix.Rows = series.Indices(r.Genes)
	if r.options.Shards > 1 {
		matrix = matrix.Pick(series.Where(r.Genes, r.shardPlan().Takes))
	}
	r.nextBlock = func() (*Matrix, error) {
		r.nextBlock = func() (*Matrix, error) { return nil, io.EOF }
		return matrix, nil
	}
}

// Next returns the next block of genes, or io.EOF after the last.
// Infinite values are made missing, and a read counter's summary rows are left out.
func (r *Reader) Next() (*Matrix, error) {
	for r.nextBlock != nil {
		block, err := r.nextBlock()
		if errors.Is(err, io.EOF) {
			return nil, cmp.Or(r.finish(), io.EOF)
		}
		if err != nil {
			return nil, err
		}
		block = r.withoutSummaryRows(block)
		if len(block.Genes) == 0 {
			continue
		}
		r.marks.BlankNumbers(block.Values.RawMatrix().Data)
		r.infiniteValues += makeInfiniteMissing(block.Values.RawMatrix().Data)
		r.genesRead += len(block.Genes)
		if err := r.checkGenes(r.genesRead); err != nil {
			return nil, err
		}
		if r.lateShard != nil {
			isInShard := func(gene int) bool { return r.lateShard.Takes(block.Rows[gene]) }
			block = block.Pick(series.Where(len(block.Rows), isInShard))
		}
		if len(block.Genes) > 0 {
			return block, nil
		}
	}
	return nil, io.EOF
}

// withoutSummaryRows drops the totals that read counters put among the genes, and remembers their ids.
func (r *Reader) withoutSummaryRows(block *Matrix) *Matrix {
	genes := series.Where(len(block.Genes), func(gene int) bool {
		label := labelOf(block, gene)
		isSummary := layout.IsSummaryRow(label)
		if isSummary {
			r.summaryRows = append(r.summaryRows, label)
		}
		return !isSummary
	})
	if len(genes) == len(block.Genes) {
		return block
	}
	return block.Pick(genes)
}

// labelOf returns a row's id, or if it has none, its first other text. A total has no symbol to serve as its id.
func labelOf(block *Matrix, gene int) string {
	id := block.Genes[gene]
	if len(block.Annotation) > 0 && names.MissingSymbol(id) {
		return block.Annotation[0].Values[gene]
	}
	return id
}

// makeInfiniteMissing replaces ±Inf with NaN, and returns how often it did.
func makeInfiniteMissing(values []float64) (count int) {
	for i, value := range values {
		if math.Abs(value) > math.MaxFloat64 {
			values[i] = math.NaN()
			count++
		}
	}
	return count
}

// finish completes Files and Remarks after the last block.
func (r *Reader) finish() error {
	r.nextBlock = nil
	if err := r.finishGrid(); err != nil {
		return err
	}
	r.marks.Report(r.source)
	if r.infiniteValues > 0 {
		r.source.Warnf("treated %s as missing; the logarithm of 0 is the usual source",
			words.Count(r.infiniteValues, "infinite value"))
	}
	if len(r.summaryRows) > 0 {
		r.note("left out the read counter's summary rows: " + words.List(r.summaryRows))
	}
	if r.genesRead == 0 && r.options.Shards <= 1 {
		return r.source.Errorf("it has no genes")
	}
	return nil
}

// finishGrid records and closes a grid that was read to its end.
func (r *Reader) finishGrid() error {
	if r.grid == nil {
		return nil
	}
	defer r.Close()
	files, err := r.grid.Finish()
	r.Files = append(r.Files, publicFiles(files)...)
	return err
}

// Close releases the files. It may be called more than once.
func (r *Reader) Close() {
	if r.grid != nil {
		r.grid.Close()
		r.grid = nil
	}
}

// ReadAll returns the remaining genes as one matrix, or nil if there are none.
func (r *Reader) ReadAll() (*Matrix, error) {
	if limit.TooManyToHold(r.Genes / max(r.options.Shards, 1) * len(r.Samples)) {
		return nil, r.source.TooManyCells()
	}
	var blocks []*Matrix
	for {
		block, err := r.Next()
		switch {
		case errors.Is(err, io.EOF):
			return concatenate(r.source.Context, blocks)
		case err != nil:
			return nil, err
		case limit.TooManyToHold(r.genesRead * len(r.Samples)):
			return nil, r.source.TooManyCells()
		}
		blocks = append(blocks, block)
	}
}

// symbolColumn returns the first of the names that stands for gene symbols, or "".
func symbolColumn(names []string) string {
	column := heading.Symbol.Find(names)
	if column == none {
		return ""
	}
	return names[column]
}

// checkGenes refuses a matrix that has at least so many genes, if those are too many.
func (r *Reader) checkGenes(genes int) error {
	switch {
	case genes > limit.Rows:
		return r.source.TooManyRows(limit.Rows)
	case r.options.CheckSize == nil:
		return nil
	}
	return r.options.CheckSize(genes, len(r.Samples))
}

// countsInFolder returns the table in a folder that salmon or kallisto wrote. Any other path comes back as it is.
func countsInFolder(path string) string {
	for _, name := range []string{"quant.sf", "quant.sf.gz", "abundance.tsv", "abundance.tsv.gz"} {
		inside := filepath.Join(path, name)
		if _, err := os.Stat(inside); err == nil && path != source.StandardInput {
			return inside
		}
	}
	return path
}
