package ingest

import (
	"slices"
	"sync"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
)

// A plan says which columns and rows of a grid to read.
type plan struct {
	text    []int // The columns to read as text.
	numbers []int // The columns to read as numbers.
	// With shards > 1, only one shard's rows are read. It counts from 0. Formats divide the rows as suits them.
	shard, shards int
}

// columns returns the plan's columns of text, and then those of numbers.
func (p *plan) columns() []int { return slices.Concat(p.text, p.numbers) }

// takes reports whether a row is the plan's, when rows are dealt to the shards in turn.
func (p *plan) takes(row int) bool { return p.shards <= 1 || row%p.shards == p.shard }

// A batch is some rows of a grid.
type batch struct {
	positions []int      // Of each row among all rows, from 0.
	lines     []int      // Each row's line in a text file, or nil.
	text      [][]string // For each text column of the plan, a cell for each row.
	numbers   []float64  // Row by row.
}

// tasksPerBatch is the most pieces into which the work on a batch's numbers is cut.
const tasksPerBatch = 16

// batchRows returns the number of rows in a batch of so many columns. A batch has about
// half a million cells, but up to eight times as many if it would otherwise have few rows.
func batchRows(columns int) int {
	const usualCells, fewRows, mostRows = 1 << 19, 256, 8192
	columns = max(columns, 1)
	usual := usualCells / columns
	enlarged := min(fewRows, 8*usualCells/columns)
	return min(mostRows, max(usual, enlarged, 1))
}

// newBatch returns an empty batch for the rows at the given positions.
func newBatch(p *plan, positions []int) *batch {
	b := &batch{
		positions: positions,
		text:      make([][]string, len(p.text)),
		numbers:   make([]float64, len(positions)*len(p.numbers)),
	}
	for k := range b.text {
		b.text[k] = make([]string, len(positions))
	}
	return b
}

// A columnFiller reads a batch's rows of the k-th of its plan's columns.
// It is given either text or numbers to fill; the other is nil.
type columnFiller func(k int, text []string, numbers []float64) error

// tileWidth is the number of columns that are turned into rows together: a cache line of them.
const tileWidth = 8

// tileRoom holds the memory of tiles between batches.
var tileRoom = sync.Pool{New: func() any { return new([]float64) }}

// fillByColumn fills a batch from a format that stores columns, in parallel.
func (b *batch) fillByColumn(p *plan, fill columnFiller) error {
	tiles := (len(p.numbers) + tileWidth - 1) / tileWidth
	numberTasks := min(tasksPerBatch, tiles)
	return parallel.Each(len(p.text)+numberTasks, func(task int) error {
		if task < len(p.text) {
			return fill(task, b.text[task], nil)
		}
		task -= len(p.text)
		return b.fillTiles(p, task*tiles/numberTasks, (task+1)*tiles/numberTasks, fill)
	})
}

// fillTiles reads the columns of numbers from firstTile up to endTile, and stores them row by row.
func (b *batch) fillTiles(p *plan, firstTile, endTile int, fill columnFiller) error {
	rows, width := len(b.positions), len(p.numbers)
	room := tileRoom.Get().(*[]float64)
	defer tileRoom.Put(room)
	*room = slices.Grow((*room)[:0], tileWidth*rows)
	byColumn := (*room)[:tileWidth*rows]
	for tile := firstTile; tile < endTile; tile++ {
		first := tile * tileWidth
		columns := min(tileWidth, width-first)
		for k := range columns {
			if err := fill(len(p.text)+first+k, nil, byColumn[k*rows:(k+1)*rows]); err != nil {
				return err
			}
		}
		if columns == tileWidth {
			storeWholeTile(byColumn, b.numbers[first:], width)
			continue
		}
		for i := range rows {
			row := b.numbers[i*width+first:][:columns]
			for k := range row {
				row[k] = byColumn[k*rows+i]
			}
		}
	}
	return nil
}

// storeWholeTile writes a tile into the start of rows that are so wide. Its columns are spelled out for speed.
func storeWholeTile(byColumn, numbers []float64, width int) {
	rows := len(byColumn) / tileWidth
	column := func(k int) []float64 { return byColumn[k*rows:][:rows] }
	c0, c1, c2, c3 := column(0), column(1), column(2), column(3)
	c4, c5, c6, c7 := column(4), column(5), column(6), column(7)
	for i := range rows {
		row := numbers[i*width:][:tileWidth]
		row[0], row[1], row[2], row[3] = c0[i], c1[i], c2[i], c3[i]
		row[4], row[5], row[6], row[7] = c4[i], c5[i], c6[i], c7[i]
	}
}
