package grid

import (
	"slices"
	"sync"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
)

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
