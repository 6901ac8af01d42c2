package columnar

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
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
	isFile := s.StartsWith(arrowFileMark)
	s.File.Format = "Arrow stream"
	if isFile {
		s.File.Format = "Arrow file"
	}
	content, err := s.RandomAccess()
	if err != nil {
		return err
	}
	return s.Guard(func() error {
		decoder, err := newArrowDecoder(content, isFile)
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

func newArrowDecoder(content *io.SectionReader, isFile bool) (arrowDecoder, error) {
	bounded := ipc.WithAllocator(boundedAllocator{content.Size()})
	if isFile {
		if err := checkArrowFile(content); err != nil {
			return nil, err
		}
		return ipc.NewFileReader(content, bounded)
	}
	if err := checkArrowStream(content); err != nil {
		return nil, err
	}
	return ipc.NewReader(content, bounded, ipc.WithEnsureNativeEndian(true))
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
			if text == nil {
				return r.readNumbers(columns[k], positions, numbers)
			}
			for i, position := range positions {
				text[i] = arrowText(r.records[0].Column(columns[k]), position-r.firstRow)
			}
			return nil
		})
	})
	if r.nextRow == recordEnd {
		r.records[0] = nil // So that its memory can go.
		r.records = r.records[1:]
		r.firstRow = recordEnd
	}
	return rows, err
}

// readNumbers reads a column's cells at the given positions, which lie in the first record. A null is NaN.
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

// arrowNumbers returns a reader of a numeric column's values, and nil for any other column.
// The caller must check for a null first.
func arrowNumbers(column arrow.Array) func(row int) float64 {
	switch typed := column.(type) {
	case *array.Float64:
		return typed.Value
	case *array.Float32:
		return asFloat64(typed.Value)
	case *array.Float16:
		return func(row int) float64 { return halfToFloat(typed.Value(row).Uint16()) }
	case *array.Int8:
		return asFloat64(typed.Value)
	case *array.Int16:
		return asFloat64(typed.Value)
	case *array.Int32:
		return asFloat64(typed.Value)
	case *array.Int64:
		return asFloat64(typed.Value)
	case *array.Uint8:
		return asFloat64(typed.Value)
	case *array.Uint16:
		return asFloat64(typed.Value)
	case *array.Uint32:
		return asFloat64(typed.Value)
	case *array.Uint64:
		return asFloat64(typed.Value)
	case *array.Decimal128:
		return func(row int) float64 { return decimalToFloat(typed.Value(row).BigInt(), decimalScale(column)) }
	case *array.Decimal256:
		return func(row int) float64 { return decimalToFloat(typed.Value(row).BigInt(), decimalScale(column)) }
	case *array.Dictionary:
		return dictionaryNumbers(typed)
	}
	return nil
}

func asFloat64[T int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32](
	valueAt func(row int) T,
) func(row int) float64 {
	return func(row int) float64 { return float64(valueAt(row)) }
}

func decimalScale(column arrow.Array) int {
	return int(column.DataType().(arrow.DecimalType).GetScale())
}

// dictionaryNumbers is arrowNumbers for a column that holds indices into a dictionary of its values.
func dictionaryNumbers(column *array.Dictionary) func(row int) float64 {
	numberAt := arrowNumbers(column.Dictionary())
	if numberAt == nil {
		return nil
	}
	return func(row int) float64 {
		entry := column.GetValueIndex(row)
		if column.Dictionary().IsNull(entry) {
			return math.NaN()
		}
		return numberAt(entry)
	}
}

// arrowText converts a value of any column. A null is empty, and a long integer keeps all its digits.
func arrowText(column arrow.Array, row int) string {
	if column.DataType().ID() == arrow.NULL || column.IsNull(row) {
		return ""
	}
	switch typed := column.(type) {
	case *array.Dictionary:
		return arrowText(typed.Dictionary(), typed.GetValueIndex(row))
	case *array.Timestamp:
		return timestampText(int64(typed.Value(row)), typed.DataType().(*arrow.TimestampType).Unit.Multiplier())
	case *array.Int64, *array.Uint64:
		return column.ValueStr(row)
	case interface{ Value(int) []byte }: // Every kind of binary.
		return celltext.Clean(string(typed.Value(row)))
	case interface{ Value(int) string }: // Every kind of string. A copy does not keep the record in memory.
		return celltext.Clean(strings.Clone(typed.Value(row)))
	}
	if numberAt := arrowNumbers(column); numberAt != nil {
		return celltext.FormatNumber(numberAt(row))
	}
	return celltext.Clean(column.ValueStr(row))
}
