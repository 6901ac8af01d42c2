package ingest

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A Matrix is all or some of the genes of an expression matrix.
type Matrix struct {
	Genes      []string   // As in the file: they may repeat, or be empty.
	Rows       []int      // Each gene's position in the input, from 0.
	Annotation []Column   // The input's columns that describe the genes.
	Values     *mat.Dense // A column for each of the Reader's Samples. NaN is missing.
}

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
	file      *source // For messages.
	grid      *grid   // While it is open.
	next      func() (*Matrix, error)
	read      int
	infinite  int
	summaries []string
}

// Open opens a matrix. Several paths are joined by gene id. With a sheet, the
// matrix's samples are matched with the sheet's by name, and only those are read.
func Open(paths []string, sheet *Table, opt Options) (*Reader, error) {
	switch {
	case len(paths) == 0:
		return nil, refusal.Errorf("no matrix was given")
	case !slices.Contains([]Layout{"", GenesInRows, SamplesInRows, Long}, opt.Layout):
		return nil, refusal.Errorf("--layout is %q, but must be %s", opt.Layout, words.Or([]Layout{GenesInRows, SamplesInRows, Long}))
	case opt.Shards > 1 && (opt.Shard < 1 || opt.Shard > opt.Shards):
		return nil, refusal.Errorf("there is no shard %d of %d", opt.Shard, opt.Shards)
	}
	r := &Reader{options: opt}
	var err error
	if len(paths) > 1 {
		err = r.openJoined(paths, sheet)
	} else {
		err = r.openOne(paths[0], sheet, sheet)
	}
	if err == nil && len(r.Samples) == 0 {
		err = r.file.errorf("found no column of numbers to take for a sample; a matrix has gene ids in one column and a column for each sample")
	}
	if err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

// openOne opens one file. hints helps to find the header, and may be a sheet that is matched only later.
func (r *Reader) openOne(path string, sheet, hints *Table) (err error) {
	why := purpose{matrix: true}
	if hints != nil && !hints.positional {
		why.samples = map[string]bool{}
		for _, column := range hints.Columns {
			if distinct, _ := names.Distinct(column.Values); 2*len(distinct) > len(column.Values) {
				for _, name := range distinct {
					why.samples[names.Loosest(name)] = name != ""
				}
			}
		}
	}
	if r.grid, err = openGrid(path, r.options, why, &r.Remarks); err != nil {
		return err
	}
	g := r.grid
	r.file = g.source
	if err := g.hasRows(); err != nil {
		return err
	}
	if sheet == nil {
		sheet = g.sheet
	}
	single, err := g.nameSingleSample(r.options)
	if err != nil {
		return err
	}
	if r.Layout = GenesInRows; !single {
		if r.Layout, err = g.findLayout(r.options, sheet); err != nil {
			return err
		}
	}
	switch r.Layout {
	case SamplesInRows:
		return r.openTransposed(sheet)
	case Long:
		return r.openLong(sheet)
	}
	return r.openWide(sheet)
}

func (g *grid) hasRows() error {
	if len(g.names) == 0 {
		return g.errorf("it has no plain columns")
	}
	cells, err := g.preview(0)
	switch {
	case err != nil || len(cells) > 0:
		return err
	case g.noValues != nil:
		return g.noValues
	}
	return g.errorf("it has a header but no rows")
}

// Next returns the next block of genes, or io.EOF after the last.
func (r *Reader) Next() (*Matrix, error) {
	for r.next != nil {
		m, err := r.next()
		if errors.Is(err, io.EOF) {
			if err := r.finish(); err != nil {
				return nil, err
			}
		} else if err != nil {
			return nil, err
		} else if m = r.clean(m); m != nil {
			return m, nil
		}
	}
	return nil, io.EOF
}

// clean drops the counters' summary rows, and makes infinite values missing. It returns nil if nothing is left.
func (r *Reader) clean(m *Matrix) *Matrix {
	if slices.ContainsFunc(m.Genes, isSummaryRow) {
		r.summaries = append(r.summaries, slices.DeleteFunc(slices.Clone(m.Genes), func(id string) bool { return !isSummaryRow(id) })...)
		m = m.Pick(series.Where(len(m.Genes), func(g int) bool { return !isSummaryRow(m.Genes[g]) }))
	}
	if len(m.Genes) == 0 {
		return nil
	}
	values := m.Values.RawMatrix().Data
	for i, v := range values {
		if math.Abs(v) > math.MaxFloat64 {
			values[i] = math.NaN()
			r.infinite++
		}
	}
	r.read += len(m.Genes)
	return m
}

func (r *Reader) finish() error {
	r.next = nil
	if err := r.closeGrid(); err != nil {
		return err
	}
	if r.infinite > 0 {
		r.file.warnf("treated %s as missing; the logarithm of 0 is the usual source", words.Count(r.infinite, "infinite value"))
	}
	if len(r.summaries) > 0 {
		r.Notes = appendNew(r.Notes, fmt.Sprintf("left out the read counter's summary rows: %s", words.List(r.summaries)))
	}
	if r.read == 0 && r.options.Shards <= 1 {
		return r.file.errorf("it has no genes")
	}
	return nil
}

// closeGrid records and closes a grid that was read to its end.
func (r *Reader) closeGrid() error {
	if r.grid == nil {
		return nil
	}
	defer r.Close()
	files, err := r.grid.done()
	r.Files = append(r.Files, files...)
	return err
}

// Close releases the files.
func (r *Reader) Close() {
	if r.grid != nil {
		r.grid.close()
		r.grid = nil
	}
}

// ReadAll returns the remaining genes as one matrix, or nil if there are none.
func (r *Reader) ReadAll() (*Matrix, error) {
	var blocks []*Matrix
	for {
		m, err := r.Next()
		switch {
		case errors.Is(err, io.EOF):
			return Concatenate(blocks), nil
		case err != nil:
			return nil, err
		case r.read*len(r.Samples) > limit.Cells:
			return nil, r.file.tooManyCells()
		}
		blocks = append(blocks, m)
	}
}

func (s *source) tooManyCells() error {
	return s.errorf("this step holds the whole matrix, and it has more values than the limit of %s", words.Int(limit.Cells))
}
