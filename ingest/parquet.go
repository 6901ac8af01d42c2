package ingest

import (
	"errors"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/safeparquet"
)

// A Parquet file is a series of row groups. A row group has a chunk for each column, and a chunk is a series of pages.

const parquetMark = "PAR1"

// isParquet looks past the mark, since PAR1 is also the name of a gene. PARE marks an encrypted file.
func isParquet(s *source) bool {
	if s.startsWith(parquetMark+"\x15", parquetMark+"\x00", "PARE\x15") {
		return true
	}
	return s.startsWith(parquetMark) && slices.Contains(s.peek(512), 0)
}

// parquetRows is the rowReader of one or more Parquet files. It holds a page of each column at a time.
type parquetRows struct {
	groups    []rowGroup // Those that are not yet read to their ends.
	totalRows int
	kinds     []parquetKind    // Of the first file's columns.
	previews  map[int][]string // Those that were asked for, by column.

	started bool
	nextRow int            // Among all rows.
	endRow  int            // Of the shard.
	chunks  []*chunkReader // Of groups[0], for each of the plan's columns.
}

// A parquetFile is an open file and its plain columns.
type parquetFile struct {
	source  *source
	content *io.SectionReader
	decoder *parquet.File
	columns []*parquet.Column // In the order of the grid's.
}

// A rowGroup is one of a file's row groups, and its place.
type rowGroup struct {
	file        *parquetFile
	number      int // In its file, from 0.
	rows        int
	firstRow    int // Among the rows of all files.
	firstInFile int // Among the rows of its own.
}

func (g rowGroup) endRow() int { return g.firstRow + g.rows }

func openParquet(g *grid) error {
	rows := new(parquetRows)
	g.rows = rows
	return rows.addFile(g, g.source)
}

// addFile appends a file's row groups. The first file names the grid's columns.
func (r *parquetRows) addFile(g *grid, s *source) error {
	file, columnNames, err := openParquetFile(s)
	if err != nil {
		return err
	}
	if g.names == nil {
		g.names = columnNames
		g.labelColumn = pandasIndex(columnNames, file.decoder.Lookup)
		for _, column := range file.columns {
			r.kinds = append(r.kinds, kindOf(column))
		}
	} else if err := file.reorderColumns(columnNames, g.names); err != nil {
		return err
	}
	if file.decoder.NumRows() > int64(limit.Lines-r.totalRows) {
		return s.tooManyRows(limit.Lines)
	}
	rowsInFile := 0
	for number, stored := range file.decoder.Metadata().RowGroups {
		rows := int(stored.NumRows)
		if rows == 0 {
			continue
		}
		group := rowGroup{file: file, number: number, rows: rows, firstRow: r.totalRows, firstInFile: rowsInFile}
		r.groups = append(r.groups, group)
		r.totalRows += rows
		rowsInFile += rows
	}
	return nil
}

// openParquetFile reads a file's footer, and returns the names of its plain columns too.
// Lists and structs are left out.
func openParquetFile(s *source) (file *parquetFile, columnNames []string, err error) {
	s.file.Format = "Parquet"
	file = &parquetFile{source: s}
	file.content, err = s.randomAccess()
	if err != nil {
		return nil, nil, err
	}
	err = s.guard(func() (err error) {
		file.decoder, err = safeparquet.Open(file.content)
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	for _, column := range file.decoder.Root().Columns() {
		if !column.Leaf() || column.Repeated() {
			s.warnf("left out the nested column %s", words.Quote(column.Name()))
			continue
		}
		err := s.guard(func() error {
			kindOf(column) // The decoder panics if a column has neither a type nor columns of its own.
			return nil
		})
		if err != nil {
			return nil, nil, err
		}
		columnNames = append(columnNames, cleanText(column.Name()))
		file.columns = append(file.columns, column)
	}
	return file, columnNames, nil
}

// reorderColumns puts the columns of a later part in the order of the first part's.
func (f *parquetFile) reorderColumns(own, wanted []string) error {
	if slices.Equal(own, wanted) {
		return nil
	}
	sameNames := slices.Equal(slices.Sorted(slices.Values(own)), slices.Sorted(slices.Values(wanted)))
	if !sameNames {
		return f.source.errorf("its columns are not those of the folder's other parts; " +
			"to join files by gene, name each one")
	}
	stored := slices.Clone(f.columns)
	for i, name := range wanted {
		f.columns[i] = stored[slices.Index(own, name)]
	}
	return nil
}

func (r *parquetRows) rowCount() int { return r.totalRows }

func (r *parquetRows) storesNumbers(column int) bool { return r.kinds[column].numeric }

func (r *parquetRows) preview(column int) ([]string, error) {
	cells, known := r.previews[column]
	if known {
		return cells, nil
	}
	for _, group := range r.groups {
		if len(cells) >= previewRows {
			break
		}
		more := make([]string, min(previewRows-len(cells), group.rows))
		err := group.file.source.guard(func() error {
			chunk, err := group.openCursor(column, 0)
			if err != nil {
				return err
			}
			return errors.Join(chunk.readText(more), chunk.close())
		})
		if err != nil {
			return nil, err
		}
		cells = append(cells, more...)
	}
	if r.previews == nil {
		r.previews = map[int][]string{}
	}
	r.previews[column] = cells
	return cells, nil
}

func (r *parquetRows) next(p *plan) (*batch, error) {
	if !r.started { // A shard is a run of rows, so it can skip the others' pages.
		shards := max(p.shards, 1)
		r.nextRow = r.totalRows * p.shard / shards
		r.endRow = r.totalRows * (p.shard + 1) / shards
		r.started = true
	}
	if err := r.dropFinishedGroups(); err != nil {
		return nil, err
	}
	if len(r.groups) == 0 {
		return nil, io.EOF
	}
	group := r.groups[0]
	columns := p.columns()
	if r.chunks == nil {
		r.chunks = make([]*chunkReader, len(columns))
	}
	rowsLeft := min(r.endRow, group.endRow()) - r.nextRow
	positions := make([]int, min(batchRows(len(columns)), rowsLeft))
	for i := range positions {
		positions[i] = r.nextRow + i
	}
	rows := newBatch(p, positions)
	err := rows.fillByColumn(p, func(k int, text []string, numbers []float64) error {
		return group.file.source.guard(func() (err error) {
			if r.chunks[k] == nil {
				r.chunks[k], err = group.openChunk(columns[k], r.nextRow-group.firstRow, text == nil)
			}
			if err != nil {
				return err
			}
			return r.chunks[k].read(text, numbers)
		})
	})
	r.nextRow += len(positions)
	return rows, err
}

// dropFinishedGroups moves on to the group that holds the next row. At the shard's end it drops them all.
func (r *parquetRows) dropFinishedGroups() error {
	shardEnded := r.nextRow == r.endRow
	for len(r.groups) > 0 && (shardEnded || r.nextRow >= r.groups[0].endRow()) {
		for _, open := range r.chunks {
			if err := open.close(); err != nil {
				return err
			}
		}
		r.groups = r.groups[1:]
		r.chunks = nil
	}
	return nil
}
