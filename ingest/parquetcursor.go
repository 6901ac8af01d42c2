package ingest

import (
	"errors"
	"io"
	"math"

	"github.com/parquet-go/parquet-go"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A cursor reads one column chunk.
type cursor struct {
	group   rowGroup
	name    string
	kind    parquetKind
	doubled bool // It is stored as doubles.
	row     int  // The next one in the group.

	pages  parquet.Pages
	page   parquet.Page
	left   int         // Rows of the page.
	read   int         // Pages so far.
	empty  map[int]int // The lengths of the pages of nulls that the decoder cannot read. For these, page is nil.
	values parquet.ValueReader
	// A page of doubles is read in place: its values or their dictionary, its indices, and its null marks.
	doubles []float64
	indices []int32
	defined []byte
}

// advance moves to a page that has rows left.
func (c *cursor) advance() (err error) {
	for c.left == 0 {
		parquet.Release(c.page)
		c.page, err = c.pages.ReadPage()
		c.values, c.doubles, c.indices, c.read = nil, nil, nil, c.read+1
		switch nulls, isEmpty := c.empty[c.read-1]; {
		case errors.Is(err, io.EOF):
			return errors.New("a column ends early")
		case err == nil:
			c.left = int(c.page.NumValues())
		case isEmpty:
			c.left, c.page, c.values = nulls, nil, parquet.ValueReaderFunc(func(v []parquet.Value) (int, error) {
				clear(v)
				return len(v), nil
			})
		default:
			return err
		}
	}
	return nil
}

// skip passes over n rows.
func (c *cursor) skip(n int) error {
	for c.row = n; n > 0; {
		if err := c.advance(); err != nil {
			return err
		}
		step := min(n, c.left)
		if c.page != nil && step < c.left {
			rest := c.page.Slice(int64(step), int64(c.left))
			parquet.Release(c.page)
			c.page = rest
		}
		c.left, n = c.left-step, n-step
	}
	return nil
}

// each passes the next n values to visit.
func (c *cursor) each(n int, visit func(i int, v parquet.Value) error) error {
	buffer := make([]parquet.Value, min(n, 256))
	for i := 0; i < n; {
		if err := c.advance(); err != nil {
			return err
		}
		if c.values == nil {
			c.values = c.page.Values()
		}
		read, err := c.values.ReadValues(buffer[:min(len(buffer), n-i, c.left)])
		if read == 0 || err != nil && !errors.Is(err, io.EOF) {
			return errors.Join(errors.New("a page ends early"), err)
		}
		for _, v := range buffer[:read] {
			if err := visit(i, v); err != nil {
				return err
			}
			i, c.row = i+1, c.row+1
		}
		c.left -= read
	}
	return nil
}

func (c *cursor) readText(cells []string) error {
	return c.each(len(cells), func(i int, v parquet.Value) error {
		cells[i] = c.kind.text(v)
		return nil
	})
}

func (c *cursor) readNumbers(numbers []float64) error {
	if c.doubled && c.empty == nil {
		return c.readDoubles(numbers)
	}
	return c.each(len(numbers), func(i int, v parquet.Value) (err error) {
		if c.kind.numeric {
			numbers[i] = c.kind.number(v)
		} else {
			numbers[i], err = c.group.numberInText(c.kind.text(v), c.group.offset+c.row, c.name, v.Kind() != parquet.ByteArray && v.Kind() != parquet.FixedLenByteArray)
		}
		return err
	})
}

// numberInText reads a cell of a typed file's column that is not numeric. Only strings may hold numbers.
func (s *source) numberInText(cell string, row int, column string, otherType bool) (float64, error) {
	v, ok := pointNotation.parse(cell)
	if !ok || otherType && cell != "" {
		return 0, s.errorf("row %d, column %s: %s is not a number; store the column as numbers", row+1, words.Quote(column), words.Quote(cell))
	}
	return v, nil
}

func (c *cursor) readDoubles(numbers []float64) error {
	for len(numbers) > 0 {
		if err := c.advance(); err != nil {
			return err
		}
		if c.doubles == nil {
			data := c.page.Data()
			if dictionary := c.page.Dictionary(); dictionary != nil {
				c.indices, data = data.Int32(), dictionary.Page().Data()
			}
			c.doubles, c.defined = data.Double(), c.page.DefinitionLevels()
			if c.page.NumNulls() == 0 {
				c.defined = nil
			}
			if err := c.ownLastPage(); err != nil {
				return err
			}
		}
		n := min(len(numbers), c.left)
		if c.defined == nil && c.indices == nil {
			c.doubles = c.doubles[copy(numbers, c.doubles[:n:len(c.doubles)]):]
		} else {
			c.spread(numbers[:n])
		}
		numbers, c.left, c.row = numbers[n:], c.left-n, c.row+n
	}
	return nil
}

// ownLastPage copies the chunk's last page, so that the decoder's buffers serve
// the next column. They are up to twice its size, and a cohort has thousands of columns.
func (c *cursor) ownLastPage() error {
	if c.row+c.left < c.group.rows {
		return nil
	}
	own := make([]float64, c.left)
	if c.defined == nil && c.indices == nil {
		copy(own, c.doubles[:c.left:len(c.doubles)])
	} else {
		c.spread(own)
	}
	c.doubles, c.indices, c.defined = own, nil, nil
	return c.close()
}

// spread reads doubles from a page with nulls or a dictionary.
func (c *cursor) spread(numbers []float64) {
	for i := range numbers {
		switch {
		case c.defined != nil && c.defined[i] == 0:
			numbers[i] = math.NaN()
		case c.indices != nil:
			numbers[i], c.indices = c.doubles[c.indices[0]], c.indices[1:]
		default:
			numbers[i], c.doubles = c.doubles[0], c.doubles[1:]
		}
	}
	if c.defined != nil {
		c.defined = c.defined[len(numbers):]
	}
}

func (c *cursor) close() error {
	pages := c.pages
	if parquet.Release(c.page); pages == nil {
		return nil
	}
	c.page, c.pages = nil, nil
	return pages.Close()
}
