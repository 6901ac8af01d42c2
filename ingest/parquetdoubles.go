package ingest

import (
	"math"

	"github.com/parquet-go/parquet-go"
)

// A doublePage is the unread part of a page of doubles, in the decoder's own memory.
// Most matrices are stored so, and copying is far quicker than decoding a value at a time.
type doublePage struct {
	values  []float64 // Those that are not null, or else the dictionary.
	indices []int32   // Into the dictionary, for each value that is not null; or nil.
	present []byte    // For each row, 0 if it is null; or nil if none is.
}

func doublesOf(page parquet.Page) doublePage {
	var doubles doublePage
	data := page.Data()
	if dictionary := page.Dictionary(); dictionary != nil {
		doubles.indices = data.Int32()
		data = dictionary.Page().Data()
	}
	doubles.values = data.Double()
	if page.NumNulls() != 0 {
		doubles.present = page.DefinitionLevels()
	}
	return doubles
}

// take fills numbers with the next rows. If a damaged page has too few it panics, which source.guard reports.
func (p *doublePage) take(numbers []float64) {
	if p.present == nil && p.indices == nil {
		copy(numbers, p.values[:len(numbers):len(p.values)]) // The third index forbids reading past the length.
		p.values = p.values[len(numbers):]
		return
	}
	for i := range numbers {
		switch {
		case p.present != nil && p.present[i] == 0:
			numbers[i] = math.NaN()
		case p.indices != nil:
			numbers[i] = p.values[p.indices[0]]
			p.indices = p.indices[1:]
		default:
			numbers[i] = p.values[0]
			p.values = p.values[1:]
		}
	}
	if p.present != nil {
		p.present = p.present[len(numbers):]
	}
}

// readDoubles is readNumbers for a column that is read in place.
func (c *cursor) readDoubles(numbers []float64) error {
	for len(numbers) > 0 {
		if err := c.advance(); err != nil {
			return err
		}
		if c.doubles.values == nil {
			c.doubles = doublesOf(c.page)
			if err := c.releaseIfLastPage(); err != nil {
				return err
			}
		}
		rows := min(len(numbers), c.rowsLeft)
		c.doubles.take(numbers[:rows])
		c.consume(rows)
		numbers = numbers[rows:]
	}
	return nil
}

// releaseIfLastPage copies the chunk's last page, so that the decoder's buffers serve
// the next column. They are up to twice its size, and a cohort has thousands of columns.
func (c *cursor) releaseIfLastPage() error {
	if c.nextRow+c.rowsLeft < c.group.rows {
		return nil
	}
	copied := make([]float64, c.rowsLeft)
	c.doubles.take(copied)
	c.doubles = doublePage{values: copied}
	return c.close()
}
