package columnar

import (
	"math"

	"github.com/gxpipe/gxpipe/internal/safeparquet"
)

// A chunkReader reads one column of a row group, as text or as numbers. It is used under source.guard.
type chunkReader struct {
	numbers   *safeparquet.Numbers // The quick way, which serves nearly every column of numbers.
	scale     int                  // Its values are to be divided by 10^scale.
	general   *cursor              // For any other column that is stored.
	partition string               // With neither, the value of every row.
}

// openChunk returns a reader at one of the group's rows.
func (g rowGroup) openChunk(column, row int, asNumbers bool) (*chunkReader, error) {
	if column >= len(g.file.columns) {
		return &chunkReader{partition: g.file.partitions[column-len(g.file.columns)]}, nil
	}
	leaf := g.file.columns[column]
	chunk, err := g.chunk(leaf)
	if err != nil {
		return nil, err
	}
	kind := kindOf(leaf)
	typesAgree := int(chunk.Type) == int(leaf.Type().Kind())
	if asNumbers && kind.numeric && typesAgree {
		numbers, err := safeparquet.OpenNumbers(g.file.content, chunk, leaf.Optional(), kind.unsigned)
		if err != nil {
			return nil, err
		}
		if numbers != nil {
			return &chunkReader{numbers: numbers, scale: kind.scale}, numbers.Skip(row)
		}
	}
	general, err := g.openCursor(column, row)
	return &chunkReader{general: general}, err
}

// read fills text or numbers with the next rows. The other is nil.
func (c *chunkReader) read(text []string, numbers []float64) error {
	switch {
	case text != nil && c.general == nil:
		for i := range text {
			text[i] = c.partition
		}
		return nil
	case text != nil:
		return c.general.readText(text)
	case c.numbers == nil:
		return c.general.readNumbers(numbers)
	}
	err := c.numbers.Read(numbers)
	if c.scale != 0 {
		divisor := math.Pow10(c.scale)
		for i := range numbers {
			numbers[i] /= divisor
		}
	}
	return err
}

func (c *chunkReader) close() error {
	if c.general != nil {
		return c.general.close()
	}
	if c.numbers != nil {
		c.numbers.Close()
	}
	return nil
}
