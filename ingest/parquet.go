package ingest

import (
	"encoding/json"
	"errors"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/safeparquet"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// parquetRows reads the row groups of one or more Parquet files, a page of each column at a time.
type parquetRows struct {
	groups []rowGroup
	total  int
	kinds  []parquetKind // Of the first file's columns.

	cursors   []*cursor // Into groups[0], for the plan's text and then its numbers.
	at, until int       // The next row, and the end of the shard.
	started   bool
}

// A rowGroup is a row group with its columns in the order of the grid's.
type rowGroup struct {
	*parquetFile
	number, rows  int
	first, offset int // The rows before it: in all files, and in its own.
}

type parquetFile struct {
	*source
	content *io.SectionReader
	file    *parquet.File
	columns []*parquet.Column
}

func (g *grid) openParquet() error {
	p := new(parquetRows)
	g.rows = p
	return p.add(g, g.source)
}

// add appends a file's row groups. The first file names the columns.
func (p *parquetRows) add(g *grid, s *source) (err error) {
	s.Format = "Parquet"
	f := &parquetFile{source: s}
	if f.content, err = s.whole(); err != nil {
		return err
	}
	if err := s.guard(func() (err error) { f.file, err = safeparquet.Open(f.content); return err }); err != nil {
		return err
	}
	var own []string
	for _, column := range f.file.Root().Columns() {
		if column.Leaf() && !column.Repeated() {
			own, f.columns = append(own, trim(column.Name())), append(f.columns, column)
		} else {
			s.warnf("left out the nested column %s", words.Quote(column.Name()))
		}
	}
	if g.names == nil {
		g.names, g.index = own, pandasIndex(own, f.file.Lookup)
		for _, column := range f.columns {
			p.kinds = append(p.kinds, kindOf(column))
		}
	} else if !slices.Equal(own, g.names) {
		if !slices.Equal(slices.Sorted(slices.Values(own)), slices.Sorted(slices.Values(g.names))) {
			return s.errorf("its columns are not those of the folder's other parts; to join files by gene, name each one")
		}
		stored := slices.Clone(f.columns)
		for i, name := range g.names {
			f.columns[i] = stored[slices.Index(own, name)]
		}
	}
	if f.file.NumRows() > int64(limit.Rows-p.total) {
		return s.tooManyRows()
	}
	before := p.total
	for number, group := range f.file.Metadata().RowGroups {
		if rows := int(group.NumRows); rows > 0 {
			p.groups, p.total = append(p.groups, rowGroup{f, number, rows, p.total, p.total - before}), p.total+rows
		}
	}
	return nil
}

// pandasIndex returns the column in which pandas stored its index, or −1.
func pandasIndex(columns []string, lookup func(key string) (string, bool)) int {
	var pandas struct {
		Index []any `json:"index_columns"`
	}
	if text, ok := lookup("pandas"); ok && json.Unmarshal([]byte(text), &pandas) == nil && len(pandas.Index) > 0 {
		if name, ok := pandas.Index[0].(string); ok {
			return slices.Index(columns, name)
		}
	}
	return slices.Index(columns, "__index_level_0__")
}

func (p *parquetRows) typed(column int) bool { return p.kinds[column].numeric }

func (p *parquetRows) preview(column int) (cells []string, err error) {
	for _, group := range p.groups {
		if len(cells) >= previewRows {
			break
		}
		some := make([]string, min(previewRows-len(cells), group.rows))
		if err := group.guard(func() error {
			c, err := group.open(column, 0)
			if err != nil {
				return err
			}
			return errors.Join(c.readText(some), c.close())
		}); err != nil {
			return nil, err
		}
		cells = append(cells, some...)
	}
	return cells, nil
}

// open returns a cursor at a row of one column chunk.
func (g rowGroup) open(column, row int) (*cursor, error) {
	leaf := g.columns[column]
	chunk := &g.file.Metadata().RowGroups[g.number].Columns[leaf.Index()].MetaData
	if chunk.Codec == format.Lz4 || chunk.Codec == format.LZO {
		return nil, g.errorf("it uses the deprecated %v codec, which gxpipe cannot read; write it again with snappy, zstd or LZ4_RAW", chunk.Codec)
	}
	if chunk.NumValues != int64(g.rows) {
		return nil, errors.New("a column and its row group differ in length")
	}
	empty, err := safeparquet.CheckChunk(g.content, chunk)
	if err != nil {
		return nil, err
	}
	c := &cursor{group: g, name: leaf.Name(), kind: kindOf(leaf), doubled: leaf.Type().Kind() == parquet.Double, empty: empty}
	c.pages = g.file.RowGroups()[g.number].ColumnChunks()[leaf.Index()].Pages()
	return c, c.skip(row)
}

func (p *parquetRows) next(pl *plan) (*batch, error) {
	if shards := max(pl.shards, 1); !p.started { // A shard is a run of rows, so it can skip the others' pages.
		p.started, p.at, p.until = true, p.total*pl.shard/shards, p.total*(pl.shard+1)/shards
	}
	for len(p.groups) > 0 && (p.at >= p.groups[0].first+p.groups[0].rows || p.at == p.until) {
		for _, c := range p.cursors {
			if err := c.close(); err != nil {
				return nil, err
			}
		}
		p.groups, p.cursors = p.groups[1:], nil
	}
	if len(p.groups) == 0 {
		return nil, io.EOF
	}
	group, columns := p.groups[0], slices.Concat(pl.text, pl.numbers)
	index := make([]int, min(batchRows(len(columns)), min(p.until, group.first+group.rows)-p.at))
	for i := range index {
		index[i] = p.at + i
	}
	if p.cursors == nil {
		p.cursors = make([]*cursor, len(columns))
	}
	b := newBatch(pl, index)
	err := fillColumns(b, pl, func(k int, text []string, numbers []float64) error {
		return group.guard(func() (err error) {
			if p.cursors[k] == nil {
				if p.cursors[k], err = group.open(columns[k], p.at-group.first); err != nil {
					return err
				}
			}
			if text != nil {
				return p.cursors[k].readText(text)
			}
			return p.cursors[k].readNumbers(numbers)
		})
	})
	p.at += len(index)
	return b, err
}

// fillColumns fills a batch from columnar data, in parallel. read gets the
// index among the plan's text and then its numbers, and one of the two slices.
func fillColumns(b *batch, p *plan, read func(k int, text []string, numbers []float64) error) error {
	const tile = 8 // Columns are turned into rows a cache line at a time.
	rows, width := len(b.index), len(p.numbers)
	tasks := min(16, (width+tile-1)/tile)
	return parallel.Each(len(p.text)+tasks, func(task int) error {
		if task < len(p.text) {
			return read(task, b.text[task], nil)
		}
		task -= len(p.text)
		tiles, buffer := (width+tile-1)/tile, make([]float64, min(tile, width)*rows)
		for first := task * tiles / tasks * tile; first < (task+1)*tiles/tasks*tile; first += tile {
			n := min(tile, width-first)
			for k := range n {
				if err := read(len(p.text)+first+k, nil, buffer[k*rows:(k+1)*rows]); err != nil {
					return err
				}
			}
			for i := range rows {
				row := b.numbers[i*width+first:][:n]
				for k := range row {
					row[k] = buffer[k*rows+i]
				}
			}
		}
		return nil
	})
}
