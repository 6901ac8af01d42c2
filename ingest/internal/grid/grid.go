// Package grid is what every format turns a file into: named columns, and rows that are read in batches.
// No later step decodes a file, so ids, samples and layouts are recognised in one place.
package grid

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// none stands for an index that is not there, as slices.Index gives it.
const none = -1

// PreviewRows is about the number of rows from which a column's kind is judged.
const PreviewRows = 200

// A Grid is a file seen as named columns. A format fills it in, and nothing changes it afterwards.
type Grid struct {
	Source  *source.Source   // For a folder of parts, it only gives the folder's name to messages.
	Parts   []*source.Source // The files that are open: the source itself, or those of a folder.
	Options Options
	Purpose Purpose

	// Every format sets these:
	Names []string
	Rows  RowReader

	// A format sets these if it knows them:
	KnownRows   int    // The number of rows, if the file states it.
	LabelColumn int    // The column of row labels, or −1.
	FirstSample int    // If not 0, the columns from here on are samples, and those before are not.
	Sheet       *Table // Sample metadata, with the samples' names first.
	Headerless  bool   // The names are made up.
	Semicolons  bool   // They are the delimiter, which hints at decimal commas.
	WhyNoRows   error  // The refusal to give if the file has no rows.

	previewErr error
}

// Options are those of ingest.Options that bear on decoding a file.
type Options struct {
	Encoding, Decimal, Worksheet, ClassOrder string

	Marks     celltext.MissingMarks
	CheckSize func(rows, columns int) error // For a table that is no sheet. It may be nil.
}

// A RowReader is the part of a grid that each format provides.
type RowReader interface {
	// Preview returns about PreviewRows of a column's first cells, as text. It is used before Next.
	Preview(column int) ([]string, error)
	// StoresNumbers reports whether the file itself declares a column to be numbers.
	StoresNumbers(column int) bool
	// Next returns the following rows, or io.EOF. Every call must have the same plan.
	Next(p *Plan) (*Batch, error)
}

// New returns the grid of one file, which is empty until a format fills it in.
func New(s *source.Source, options Options, why Purpose) *Grid {
	return &Grid{Source: s, Parts: []*source.Source{s}, Options: options, Purpose: why, LabelColumn: none}
}

// DeclaresSamples reports whether the format itself says which columns are samples, as GCT and GEO do.
func (g *Grid) DeclaresSamples() bool { return g.FirstSample > 0 }

// Preview returns a column's first cells, or none if the file is damaged. The many judgements that rest on
// previews need then no check of their own: the damage is kept for [Grid.Err], and ends any reading of rows.
func (g *Grid) Preview(column int) (cells []string) {
	if g.previewErr == nil {
		cells, g.previewErr = g.Rows.Preview(column)
	}
	return cells
}

// Err returns the damage that a preview has met. It comes before any refusal that rests on previews.
func (g *Grid) Err() error { return g.previewErr }

// CheckNotEmpty refuses a grid with no columns or no rows.
func (g *Grid) CheckNotEmpty() error {
	if len(g.Names) == 0 {
		return g.Source.Errorf("it has no plain columns")
	}
	if len(g.Preview(0)) > 0 {
		return nil
	}
	return cmp.Or(g.previewErr, g.WhyNoRows, g.Source.Errorf("it has a header but no rows"))
}

// Next returns the following rows, or io.EOF.
func (g *Grid) Next(p *Plan) (*Batch, error) {
	err := cmp.Or(g.previewErr, g.Source.Context.Err())
	if err != nil {
		return nil, err
	}
	rows, err := g.Rows.Next(p)
	if err != nil {
		return nil, err
	}
	for _, cells := range rows.Text {
		g.WarnOfLostCharacters(cells)
	}
	return rows, nil
}

// EachBatch visits the remaining rows.
func (g *Grid) EachBatch(p *Plan, visit func(*Batch) error) error {
	for {
		rows, err := g.Next(p)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = visit(rows)
		}
		if err != nil {
			return err
		}
	}
}

// Finish reads the grid's files to their ends, and describes them.
func (g *Grid) Finish() ([]source.File, error) {
	var files []source.File
	for _, part := range g.Parts {
		if err := part.Finish(); err != nil {
			return nil, err
		}
		files = append(files, part.File)
	}
	return files, nil
}

// Close releases the grid's files.
func (g *Grid) Close() {
	for _, part := range g.Parts {
		part.Close()
	}
}

// CheckWidth refuses a grid of too many columns.
func (g *Grid) CheckWidth() error {
	if len(g.Names) <= limit.Columns {
		return nil
	}
	return g.Source.Errorf("it has %s columns, and the limit is %s", words.Int(len(g.Names)), words.Int(limit.Columns))
}

// WarnOfLostCharacters looks for the mark that a decoder leaves in place of bytes that it cannot read.
func (g *Grid) WarnOfLostCharacters(cells []string) {
	hasMark := func(cell string) bool { return strings.Contains(cell, string(utf8.RuneError)) }
	if slices.ContainsFunc(cells, hasMark) {
		g.Source.Warnf("some text is not valid UTF-8 or was damaged earlier, and has %c in place of a character; "+
			"if names look wrong, write the file again as UTF-8", utf8.RuneError)
	}
}

// A Purpose says what a file is expected to hold, and so what kind of header
// to look for in text. The zero purpose is that of a table of any kind.
type Purpose struct {
	Matrix         bool
	OneOfSeveral   bool            // The matrix is joined with others.
	Sheet          bool            // Rows may omit trailing empty cells.
	FixedWorksheet bool            // No flag chooses its worksheet, as for an annotation.
	SheetNames     map[string]bool // For a matrix: the loosest spellings of what may be names in its sample sheet.
}

// CountInSheet counts the distinct cells that the sample sheet also has.
func (p Purpose) CountInSheet(cells []string) int {
	if p.SheetNames == nil {
		return 0
	}
	found := map[string]bool{}
	for _, cell := range cells {
		spelling := names.Loosest(cell)
		if p.SheetNames[spelling] {
			found[spelling] = true
		}
	}
	return len(found)
}

// A Plan says which columns and rows of a grid to read.
type Plan struct {
	Text    []int // The columns to read as text.
	Numbers []int // The columns to read as numbers.
	// With shards > 1, only one shard's rows are read. It counts from 0. Formats divide the rows as suits them.
	Shard, Shards int
}

// Columns returns the plan's columns of text, and then those of numbers.
func (p *Plan) Columns() []int { return slices.Concat(p.Text, p.Numbers) }

// Takes reports whether a row is the plan's, when rows are dealt to the shards in turn.
func (p *Plan) Takes(row int) bool { return p.Shards <= 1 || row%p.Shards == p.Shard }

// A Batch is some rows of a grid.
type Batch struct {
	Positions []int      // Of each row among all rows, from 0.
	Lines     []int      // Each row's line in a text file, or nil.
	Text      [][]string // For each text column of the plan, a cell for each row.
	Numbers   []float64  // Row by row.
}

// TasksPerBatch is the most pieces into which the work on a batch's numbers is cut.
const TasksPerBatch = 16

// BatchRows returns the number of rows in a batch of so many columns. A batch has about
// half a million cells, but up to eight times as many if it would otherwise have few rows.
func BatchRows(columns int) int {
	const usualCells, fewRows, mostRows = 1 << 19, 256, 8192
	columns = max(columns, 1)
	usual := usualCells / columns
	enlarged := min(fewRows, 8*usualCells/columns)
	return min(mostRows, max(usual, enlarged, 1))
}

// NewBatch returns an empty batch for the rows at the given positions.
func NewBatch(p *Plan, positions []int) *Batch {
	b := &Batch{
		Positions: positions,
		Text:      make([][]string, len(p.Text)),
		Numbers:   make([]float64, len(positions)*len(p.Numbers)),
	}
	for k := range b.Text {
		b.Text[k] = make([]string, len(positions))
	}
	return b
}

// A ColumnFiller reads a batch's rows of the k-th of its plan's columns.
// It is given either text or numbers to fill; the other is nil.
type ColumnFiller func(k int, text []string, numbers []float64) error

// tileWidth is the number of columns that are turned into rows together: a cache line of them.
const tileWidth = 8

// tileRoom holds the memory of tiles between batches.
var tileRoom = sync.Pool{New: func() any { return new([]float64) }}

// FillByColumn fills a batch from a format that stores columns, in parallel.
func (b *Batch) FillByColumn(p *Plan, fill ColumnFiller) error {
	tiles := (len(p.Numbers) + tileWidth - 1) / tileWidth
	numberTasks := min(TasksPerBatch, tiles)
	return parallel.Each(len(p.Text)+numberTasks, func(task int) error {
		if task < len(p.Text) {
			return fill(task, b.Text[task], nil)
		}
		task -= len(p.Text)
		return b.fillTiles(p, task*tiles/numberTasks, (task+1)*tiles/numberTasks, fill)
	})
}

// fillTiles reads the columns of numbers from firstTile up to endTile, and stores them row by row.
func (b *Batch) fillTiles(p *Plan, firstTile, endTile int, fill ColumnFiller) error {
	rows, width := len(b.Positions), len(p.Numbers)
	room := tileRoom.Get().(*[]float64)
	defer tileRoom.Put(room)
	*room = slices.Grow((*room)[:0], tileWidth*rows)
	byColumn := (*room)[:tileWidth*rows]
	for tile := firstTile; tile < endTile; tile++ {
		first := tile * tileWidth
		columns := min(tileWidth, width-first)
		for k := range columns {
			if err := fill(len(p.Text)+first+k, nil, byColumn[k*rows:(k+1)*rows]); err != nil {
				return err
			}
		}
		for i := range rows {
			row := b.Numbers[i*width+first:][:columns]
			for k := range row {
				row[k] = byColumn[k*rows+i]
			}
		}
	}
	return nil
}
