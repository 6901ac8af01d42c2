package export

import (
	"errors"
	"io"
	"math"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
)

var arrowTypes = map[kind]arrow.DataType{
	textKind:    arrow.BinaryTypes.String,
	numberKind:  arrow.PrimitiveTypes.Float64,
	exactKind:   arrow.PrimitiveTypes.Float64,
	integerKind: arrow.PrimitiveTypes.Int64,
	flagKind:    arrow.FixedWidthTypes.Boolean,
}

func (t *Table) writeArrow(w io.Writer) error {
	fields := make([]arrow.Field, len(t.Columns))
	for i, c := range t.Columns {
		fields[i] = arrow.Field{Name: c.Name, Type: arrowTypes[c.kind], Nullable: true}
	}
	schema := arrow.NewSchema(fields, nil)
	writer, err := ipc.NewFileWriter(&teller{w: w}, ipc.WithSchema(schema))
	if err != nil {
		return err
	}
	builder := array.NewRecordBuilder(memory.DefaultAllocator, schema)
	for lo := 0; lo < t.Rows; lo += t.groupRows() {
		parallel.For(len(t.Columns), 1, func(i, _ int) {
			for row := lo; row < min(lo+t.groupRows(), t.Rows); row++ {
				t.Columns[i].appendTo(builder.Field(i), row)
			}
		})
		if err := writer.Write(builder.NewRecord()); err != nil {
			return err
		}
	}
	return writer.Close()
}

func (c *Column) appendTo(builder array.Builder, row int) {
	if c.kind == textKind {
		if s, ok := c.text(row); ok {
			builder.(*array.StringBuilder).Append(s)
		} else {
			builder.AppendNull()
		}
		return
	}
	switch v := c.number(row); {
	case math.IsNaN(v):
		builder.AppendNull()
	case c.kind == integerKind:
		builder.(*array.Int64Builder).Append(int64(v))
	case c.kind == flagKind:
		builder.(*array.BooleanBuilder).Append(v != 0)
	default:
		builder.(*array.Float64Builder).Append(v)
	}
}

// A teller lets Arrow's file writer, which seeks only to learn its position, write to a pipe.
type teller struct {
	w  io.Writer
	at int64
}

func (t *teller) Write(p []byte) (int, error) {
	n, err := t.w.Write(p)
	t.at += int64(n)
	return n, err
}

func (t *teller) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.ErrUnsupported
	}
	return t.at, nil
}
