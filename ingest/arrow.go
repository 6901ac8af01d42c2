package ingest

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"

	"github.com/gxpipe/gxpipe/internal/base/limit"
)

// arrowRows reads Arrow IPC, as a file (Feather version 2) or as a stream.
type arrowRows struct {
	*source
	schema  *arrow.Schema
	read    func() (arrow.Record, error)
	records []arrow.Record // Read ahead for previews.
	offset  int            // Into records[0].
	at      int            // The next row, among all.
	total   int
}

func (g *grid) openArrow() error {
	a := &arrowRows{source: g.source}
	g.Format, g.rows = "Arrow stream", a
	isFile := g.startsWith("ARROW1")
	if isFile {
		g.Format = "Arrow file"
	}
	content, err := g.whole()
	if err != nil {
		return err
	}
	memory := ipc.WithAllocator(boundedAllocator{content.Size()})
	return g.guard(func() error {
		if isFile {
			if err := checkArrowFile(content); err != nil {
				return err
			}
			r, err := ipc.NewFileReader(content, memory)
			if err != nil {
				return err
			}
			a.schema, a.read = r.Schema(), r.Read
		} else {
			if err := checkArrowStream(content); err != nil {
				return err
			}
			r, err := ipc.NewReader(content, memory, ipc.WithEnsureNativeEndian(true))
			if err != nil {
				return err
			}
			a.schema, a.read = r.Schema(), r.Read
		}
		for _, field := range a.schema.Fields() {
			g.names = append(g.names, trim(field.Name))
		}
		g.index = pandasIndex(g.names, a.schema.Metadata().GetValue)
		return a.readAhead(previewRows)
	})
}

// readAhead reads records until they hold so many rows, or there are no more.
func (a *arrowRows) readAhead(rows int) error {
	for a.read != nil && a.total-a.at < rows {
		record, err := a.read()
		switch {
		case err == io.EOF: //nolint:errorlint // A wrapped EOF is a message cut short.
			a.read = nil
		case err != nil:
			return err
		case record.NumRows() > int64(limit.Rows-a.total):
			return a.tooManyRows()
		case slices.ContainsFunc(record.Columns(), func(c arrow.Array) bool { return int64(c.Len()) != record.NumRows() }):
			return errors.New("its columns differ in length")
		case record.NumRows() > 0:
			record.Retain()
			a.records, a.total = append(a.records, record), a.total+int(record.NumRows())
		}
	}
	return nil
}

func (a *arrowRows) typed(column int) bool {
	kind := a.schema.Field(column).Type
	if dictionary, ok := kind.(*arrow.DictionaryType); ok {
		kind = dictionary.ValueType
	}
	return arrow.IsInteger(kind.ID()) || arrow.IsFloating(kind.ID()) || arrow.IsDecimal(kind.ID()) || kind.ID() == arrow.FLOAT16
}

func (a *arrowRows) preview(column int) (cells []string, err error) {
	err = a.guard(func() error {
		for _, record := range a.records {
			for i := 0; i < int(record.NumRows()) && len(cells) < previewRows; i++ {
				cells = append(cells, arrowText(record.Column(column), i))
			}
		}
		return nil
	})
	return cells, err
}

func (a *arrowRows) next(p *plan) (*batch, error) {
	if err := a.guard(func() error { return a.readAhead(1) }); err != nil {
		return nil, err
	}
	if len(a.records) == 0 {
		return nil, io.EOF
	}
	record, columns := a.records[0], slices.Concat(p.text, p.numbers)
	first, n := a.at-a.offset, min(batchRows(len(columns)), int(record.NumRows())-a.offset)
	var index []int
	for row := a.at; row < a.at+n; row++ {
		if p.takes(row) {
			index = append(index, row)
		}
	}
	if a.at, a.offset = a.at+n, a.offset+n; a.offset == int(record.NumRows()) {
		a.records[0], a.records, a.offset = nil, a.records[1:], 0
	}
	b := newBatch(p, index)
	return b, fillColumns(b, p, func(k int, text []string, numbers []float64) error {
		return a.guard(func() (err error) {
			column := record.Column(columns[k])
			number := arrowNumbers(column)
			for i := 0; i < len(index) && err == nil; i++ {
				switch row := index[i] - first; {
				case text != nil:
					text[i] = arrowText(column, row)
				case number == nil:
					numbers[i], err = a.numberInText(arrowText(column, row), index[i], record.ColumnName(columns[k]), arrow.IsPrimitive(column.DataType().ID()))
				case column.IsNull(row):
					numbers[i] = math.NaN()
				default:
					numbers[i] = number(row)
				}
			}
			return err
		})
	})
}

func converted[T int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32](value func(int) T) func(int) float64 {
	return func(i int) float64 { return float64(value(i)) }
}

// arrowNumbers returns a reader of a numeric column's values, and nil for any other column.
func arrowNumbers(column arrow.Array) func(i int) float64 {
	switch c := column.(type) {
	case *array.Float64:
		return c.Value
	case *array.Float32:
		return converted(c.Value)
	case *array.Float16:
		return func(i int) float64 { return halfToFloat(c.Value(i).Uint16()) }
	case *array.Int8:
		return converted(c.Value)
	case *array.Int16:
		return converted(c.Value)
	case *array.Int32:
		return converted(c.Value)
	case *array.Int64:
		return converted(c.Value)
	case *array.Uint8:
		return converted(c.Value)
	case *array.Uint16:
		return converted(c.Value)
	case *array.Uint32:
		return converted(c.Value)
	case *array.Uint64:
		return converted(c.Value)
	case *array.Decimal128:
		return func(i int) float64 {
			return scaled(c.Value(i).BigInt(), int(c.DataType().(arrow.DecimalType).GetScale()))
		}
	case *array.Decimal256:
		return func(i int) float64 {
			return scaled(c.Value(i).BigInt(), int(c.DataType().(arrow.DecimalType).GetScale()))
		}
	case *array.Dictionary:
		if number := arrowNumbers(c.Dictionary()); number != nil {
			return func(i int) float64 {
				if c.Dictionary().IsNull(c.GetValueIndex(i)) {
					return math.NaN()
				}
				return number(c.GetValueIndex(i))
			}
		}
	}
	return nil
}

func arrowText(column arrow.Array, i int) string {
	if column.DataType().ID() == arrow.NULL || column.IsNull(i) {
		return ""
	}
	var text string
	switch c := column.(type) {
	case *array.Dictionary:
		return arrowText(c.Dictionary(), c.GetValueIndex(i))
	case *array.Int64, *array.Uint64:
		return c.ValueStr(i)
	case interface{ Value(int) []byte }:
		text = string(c.Value(i))
	case interface{ Value(int) string }:
		text = strings.Clone(c.Value(i))
	default:
		if number := arrowNumbers(column); number != nil {
			return formatNumber(number(i))
		}
		text = column.ValueStr(i)
	}
	return trim(strings.ToValidUTF8(text, "\ufffd"))
}
