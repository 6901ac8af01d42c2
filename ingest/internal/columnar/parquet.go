package columnar

import (
	"errors"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/safeparquet"
)

// A Parquet file is a series of row groups. A row group has a chunk for each column, and a chunk is a series of pages.

const parquetMark = "PAR1"

// IsParquet looks past the mark, since PAR1 is also the name of a gene. PARE marks an encrypted file.
func IsParquet(s *source.Source) bool {
	hasBinaryMark := s.StartsWith(parquetMark+"\x15", parquetMark+"\x00", "PARE\x15")
	return hasBinaryMark || s.StartsWith(parquetMark) && slices.Contains(s.Peek(512), 0)
}

// parquetRows reads the rows of one or more Parquet files. It holds a page of each column at a time.
type parquetRows struct {
	groups    []rowGroup // Those that are not yet read to their ends.
	totalRows int
	kinds     []parquetKind    // Of the first file's columns.
	previews  map[int][]string // Those that were asked for, by column.

	// Of a folder:
	folder        *source.Source
	files         []*parquetFile
	partitionKeys []string

	started bool
	nextRow int            // Among all rows.
	endRow  int            // Of the shard.
	chunks  []*chunkReader // Of groups[0], for each of the plan's columns.
}

// A parquetFile is an open file and its plain columns.
type parquetFile struct {
	source  *source.Source
	marks   celltext.MissingMarks
	content *io.SectionReader
	decoder *parquet.File
	columns []*parquet.Column // In the order of the grid's.
	names   []string          // Of the columns as they are stored.
	kinds   []parquetKind     // Likewise.
	// partitions are the values that the names of its folders give it, as in sample=c1/part-0. Their columns come last.
	partitions []string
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

// OpenParquet fills in the grid of one file.
func OpenParquet(g *grid.Grid) error {
	rows := &parquetRows{previews: map[int][]string{}}
	g.Rows = rows
	return rows.addFile(g, g.Source)
}

// addFile appends a file's row groups. The first file names the grid's columns.
func (r *parquetRows) addFile(g *grid.Grid, s *source.Source) error {
	file, err := openParquetFile(s)
	if err != nil {
		return err
	}
	file.marks = g.Options.Marks
	r.files = append(r.files, file)
	if g.Names == nil {
		g.Names, r.kinds = file.names, file.kinds
		g.LabelColumn = pandasIndex(file.names, file.decoder.Lookup)
	} else if err := file.reorderColumns(g.Names); err != nil {
		return err
	}
	if file.decoder.NumRows() > int64(limit.Lines-r.totalRows) {
		return s.TooManyRows(limit.Lines)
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
	g.KnownRows = r.totalRows
	return nil
}

// openParquetFile reads a file's footer, and finds its plain columns. Lists and structs are left out.
func openParquetFile(s *source.Source) (file *parquetFile, err error) {
	s.File.Format = "Parquet"
	file = &parquetFile{source: s}
	file.content, err = s.RandomAccess()
	if err != nil {
		return nil, err
	}
	return file, s.Guard(func() (err error) {
		file.decoder, err = safeparquet.Open(file.content)
		if err != nil {
			return err
		}
		for _, column := range file.decoder.Root().Columns() {
			if !column.Leaf() || column.Repeated() {
				s.Warnf("left out the nested column %s", words.Quote(column.Name()))
				continue
			}
			file.columns = append(file.columns, column)
			file.names = append(file.names, celltext.Clean(column.Name()))
			file.kinds = append(file.kinds, kindOf(column)) // It panics on a column with no type.
		}
		return nil
	})
}

// guard runs the decoder on the file, and turns its error or panic into a refusal.
func (f *parquetFile) guard(decode func() error) error {
	return f.source.Guard(func() error {
		err := decode()
		if errors.Is(err, safeparquet.ErrWideDeltas) {
			return f.source.Errorf("%v, which gxpipe cannot read; cast it to int64 or float64 and write the file again",
				safeparquet.ErrWideDeltas)
		}
		return err
	})
}

// reorderColumns puts the columns of a later part in the order of the first part's.
func (f *parquetFile) reorderColumns(wanted []string) error {
	if slices.Equal(f.names, wanted) {
		return nil
	}
	sameNames := slices.Equal(slices.Sorted(slices.Values(f.names)), slices.Sorted(slices.Values(wanted)))
	if !sameNames {
		return f.source.Errorf("its columns are not those of the folder's other parts; " +
			"to join files by gene, name each one")
	}
	stored := slices.Clone(f.columns)
	for i, name := range wanted {
		f.columns[i] = stored[slices.Index(f.names, name)]
	}
	return nil
}

func (r *parquetRows) StoresNumbers(column int) bool { return r.kinds[column].numeric }

func (r *parquetRows) Preview(column int) ([]string, error) {
	cells, known := r.previews[column]
	if known {
		return cells, nil
	}
	for _, group := range r.groups {
		if len(cells) >= grid.PreviewRows {
			break
		}
		more := make([]string, min(grid.PreviewRows-len(cells), group.rows))
		err := group.file.guard(func() error {
			chunk, err := group.openChunk(column, 0, false)
			if err != nil {
				return err
			}
			return errors.Join(chunk.read(more, nil), chunk.close())
		})
		if err != nil {
			return nil, err
		}
		cells = append(cells, more...)
	}
	r.previews[column] = cells
	return cells, nil
}

func (r *parquetRows) Next(p *grid.Plan) (*grid.Batch, error) {
	if err := r.checkPartitionsAreText(p); err != nil {
		return nil, err
	}
	if !r.started { // A shard is a run of rows, so it can skip the others' pages.
		shards := max(p.Shards, 1)
		r.nextRow = r.totalRows * p.Shard / shards
		r.endRow = r.totalRows * (p.Shard + 1) / shards
		r.started = true
	}
	if err := r.dropFinishedGroups(); err != nil {
		return nil, err
	}
	if len(r.groups) == 0 {
		return nil, io.EOF
	}
	group := r.groups[0]
	columns := p.Columns()
	if r.chunks == nil {
		r.chunks = make([]*chunkReader, len(columns))
	}
	rowsLeft := min(r.endRow, group.endRow()) - r.nextRow
	positions := make([]int, min(grid.BatchRows(len(columns)), rowsLeft))
	for i := range positions {
		positions[i] = r.nextRow + i
	}
	rows := grid.NewBatch(p, positions)
	err := rows.FillByColumn(p, func(k int, text []string, numbers []float64) error {
		return group.file.guard(func() (err error) {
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
