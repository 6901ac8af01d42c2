package columnar

import (
	"errors"
	"io"
	"math"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/limit"
)

// Arrow IPC is a schema and a series of records, each of which holds some rows
// of every column. It comes as a file (Feather version 2) or as a stream.
const (
	arrowFileMark   = "ARROW1"
	arrowStreamMark = "\xff\xff\xff\xff"
)

// IsArrow recognises a file or a stream.
func IsArrow(s *source.Source) bool { return s.StartsWith(arrowFileMark+"\x00", arrowStreamMark) }

// arrowRows reads the rows of Arrow.
type arrowRows struct {
	source  *source.Source
	marks   celltext.MissingMarks
	schema  *arrow.Schema
	decoder arrowDecoder // It is nil after the last record.

	records     []arrow.Record // Decoded, and not yet read to their ends.
	decodedRows int
	nextRow     int // Among all rows.
	firstRow    int // Of records[0], among all rows.
}

// An arrowDecoder is the library's reader of a file or of a stream.
type arrowDecoder interface {
	Schema() *arrow.Schema
	Read() (arrow.Record, error)
}

// OpenArrow fills in the grid of a file or a stream.
func OpenArrow(g *grid.Grid) error {
	s := g.Source
	s.File.Format = "Arrow stream"
	newDecoder := newArrowStreamDecoder
	if s.StartsWith(arrowFileMark) {
		s.File.Format = "Arrow file"
		newDecoder = newArrowFileDecoder
	}
	content, err := s.RandomAccess()
	if err != nil {
		return err
	}
	return s.Guard(func() error {
		decoder, err := newDecoder(content)
		if errors.Is(err, errNarrowDecimal) {
			return s.Errorf("%v, which gxpipe cannot read; cast it to float64 and write the file again", err)
		}
		if err != nil {
			return err
		}
		rows := &arrowRows{source: s, marks: g.Options.Marks, schema: decoder.Schema(), decoder: decoder}
		g.Rows = rows
		for _, field := range rows.schema.Fields() {
			g.Names = append(g.Names, celltext.Clean(field.Name))
		}
		g.LabelColumn = pandasIndex(g.Names, rows.schema.Metadata().GetValue)
		return rows.decodeAhead(grid.PreviewRows)
	})
}

func newArrowFileDecoder(content *io.SectionReader) (arrowDecoder, error) {
	if err := checkArrowFile(content); err != nil {
		return nil, err
	}
	return ipc.NewFileReader(content, ipc.WithAllocator(boundedAllocator{content.Size()}))
}

func newArrowStreamDecoder(content *io.SectionReader) (arrowDecoder, error) {
	if err := checkArrowStream(content); err != nil {
		return nil, err
	}
	return ipc.NewReader(content, ipc.WithAllocator(boundedAllocator{content.Size()}), ipc.WithEnsureNativeEndian(true))
}

// decodeAhead decodes records until they hold so many unread rows, or there are no more.
func (r *arrowRows) decodeAhead(rows int) error {
	for r.decoder != nil && r.decodedRows-r.nextRow < rows {
		record, err := r.decoder.Read()
		switch {
		case err == io.EOF: //nolint:errorlint // A wrapped EOF is a message cut short.
			r.decoder = nil
		case err != nil:
			return err
		case record.NumRows() > int64(limit.Lines-r.decodedRows):
			return r.source.TooManyRows(limit.Lines)
		case isRagged(record):
			return errors.New("its columns differ in length")
		case record.NumRows() > 0:
			record.Retain() // Or the next Read would free it.
			r.records = append(r.records, record)
			r.decodedRows += int(record.NumRows())
		}
	}
	return nil
}

func isRagged(record arrow.Record) bool {
	return slices.ContainsFunc(record.Columns(), func(column arrow.Array) bool {
		return int64(column.Len()) != record.NumRows()
	})
}

func (r *arrowRows) StoresNumbers(column int) bool {
	stored := r.schema.Field(column).Type
	if dictionary, ok := stored.(*arrow.DictionaryType); ok {
		stored = dictionary.ValueType
	}
	kind := stored.ID()
	return arrow.IsInteger(kind) || arrow.IsFloating(kind) || arrow.IsDecimal(kind) || kind == arrow.FLOAT16
}

func (r *arrowRows) Preview(column int) (cells []string, err error) {
	err = r.source.Guard(func() error {
		for _, record := range r.records {
			for row := range min(int(record.NumRows()), grid.PreviewRows-len(cells)) {
				cells = append(cells, arrowText(record.Column(column), row))
			}
		}
		return nil
	})
	return cells, err
}

func (r *arrowRows) Next(p *grid.Plan) (*grid.Batch, error) {
	if err := r.source.Guard(func() error { return r.decodeAhead(1) }); err != nil {
		return nil, err
	}
	if len(r.records) == 0 {
		return nil, io.EOF
	}
	columns := p.Columns()
	recordEnd := r.firstRow + int(r.records[0].NumRows())
	batchEnd := min(r.nextRow+grid.BatchRows(len(columns)), recordEnd)
	var positions []int
	for ; r.nextRow < batchEnd; r.nextRow++ {
		if p.Takes(r.nextRow) {
			positions = append(positions, r.nextRow)
		}
	}
	rows := grid.NewBatch(p, positions)
	err := rows.FillByColumn(p, func(k int, text []string, numbers []float64) error {
		return r.source.Guard(func() error {
			if text != nil {
				r.readText(columns[k], positions, text)
				return nil
			}
			return r.readNumbers(columns[k], positions, numbers)
		})
	})
	if r.nextRow == recordEnd {
		r.records[0] = nil // So that its memory can go.
		r.records = r.records[1:]
		r.firstRow = recordEnd
	}
	return rows, err
}

// readText reads a column's cells at the given positions, which lie in the first record.
func (r *arrowRows) readText(column int, positions []int, cells []string) {
	stored := r.records[0].Column(column)
	for i, position := range positions {
		cells[i] = arrowText(stored, position-r.firstRow)
	}
}

// readNumbers is like readText for numbers. A null is NaN.
func (r *arrowRows) readNumbers(column int, positions []int, numbers []float64) (err error) {
	stored := r.records[0].Column(column)
	numberAt := arrowNumbers(stored)
	for i, position := range positions {
		row := position - r.firstRow
		switch {
		case numberAt == nil:
			name := r.records[0].ColumnName(column)
			isString := !arrow.IsPrimitive(stored.DataType().ID())
			numbers[i], err = numberInText(r.source, r.marks, arrowText(stored, row), position, name, isString)
			if err != nil {
				return err
			}
		case stored.IsNull(row):
			numbers[i] = math.NaN()
		default:
			numbers[i] = numberAt(row)
		}
	}
	return nil
}
