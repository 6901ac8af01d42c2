package delimited

import (
	"slices"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A destination says where a column goes in a batch: its index among the text and among the numbers, or none.
type destination struct{ text, number int32 }

// destinationsOf returns the destination of each of so many columns.
func destinationsOf(p *grid.Plan, columns int) []destination {
	destinations := slices.Repeat([]destination{{none, none}}, columns)
	for k, column := range p.Text {
		destinations[column].text = int32(k)
	}
	for k, column := range p.Numbers {
		destinations[column].number = int32(k)
	}
	return destinations
}

// settleNotation finds the decimal mark from the first cells of the plan's columns of numbers.
func (t *Rows) settleNotation(p *grid.Plan) (err error) {
	var cells []string
	for _, column := range p.Numbers {
		if len(cells) >= celltext.NotationCells {
			break
		}
		cells = append(cells, cellsOfColumn(t.firstRows, column)...)
	}
	t.notation, err = celltext.ChooseNotation(t.decimalOption, cells, t.Delimiter == ';')
	if err != nil {
		return t.source.Errorf("%w", err)
	}
	if t.notation.HasDecimalComma() && !celltext.AllWhole(cells) {
		t.source.Notef("the numbers have decimal commas")
	}
	return nil
}

// parseRows fills a batch from its rows, of which there is at least one, in parallel.
func (t *Rows) parseRows(rows []Line, into *grid.Batch) error {
	width := len(into.Numbers) / len(rows)
	into.Lines = make([]int, len(rows))
	return parallel.Each(grid.TasksPerBatch, func(task int) error {
		first := task * len(rows) / grid.TasksPerBatch
		end := (task + 1) * len(rows) / grid.TasksPerBatch
		var recent celltext.Recent
		for i := first; i < end; i++ {
			into.Lines[i] = rows[i].Number
			if err := t.parseRow(rows[i], into.Numbers[i*width:(i+1)*width], into.Text, i, &recent); err != nil {
				return err
			}
		}
		return nil
	})
}

// parseRow reads one row into numbers, and into the i-th entry of each text column.
// Most of the time of reading text is spent here, so a plain decimal is read without first cutting its field.
func (t *Rows) parseRow(row Line, numbers []float64, text [][]string, i int, recent *celltext.Recent) error {
	canScan := t.Delimiter != spaces && (t.Delimiter != ',' || !t.notation.HasDecimalComma())
	rest, more := row.Text, true
	for column, to := range t.destinations {
		if !more {
			if column < t.requiredFields {
				return t.wrongWidth(row)
			}
			return nil
		}
		if canScan && to.number >= 0 {
			value, length := t.notation.Scan(rest)
			if length > 0 && length < len(rest) && rest[length] == byte(t.Delimiter) {
				numbers[to.number] = value
				rest = rest[length+1:]
				continue
			}
			if length > 0 && length == len(rest) { // The row's last field.
				numbers[to.number] = value
				rest, more = nil, false
				continue
			}
		}
		var field []byte
		field, rest, more, _ = t.Delimiter.cut(rest)
		if to.text >= 0 {
			text[to.text][i] = recent.Cell(field, t.Lines.cell)
		}
		if to.number >= 0 {
			cell := recent.Cell(field, t.Lines.cell)
			value, ok := t.marks.Parse(cell, t.notation)
			if !ok {
				return t.badCell(row, column, cell)
			}
			numbers[to.number] = value
		}
	}
	surplus := Line{Text: rest}
	if more && !surplus.IsBlank() {
		return t.wrongWidth(row)
	}
	return nil
}

// badCell refuses a cell that is no number, with the likeliest cause.
func (t *Rows) badCell(row Line, column int, cell string) error {
	if t.Delimiter.countFields(row.Text) < len(t.names) {
		return t.wrongWidth(row)
	}
	if slices.Equal(t.Split(row)[1:len(t.names)], t.names[1:]) {
		return t.source.Errorf("line %d repeats the header; if several tables were joined, remove it", row.Number)
	}
	why := celltext.WhyNotANumber(cell)
	if !celltext.IsNumber(cell) {
		why += "; to read every such cell as missing, give --missing " + words.Quote(cell)
	}
	return t.source.Errorf("line %d, column %s: %s", row.Number, words.Quote(t.names[column]), why)
}

// wrongWidth refuses a row with too few fields or too many.
func (t *Rows) wrongWidth(row Line) error {
	fields := t.Delimiter.countFields(row.Text)
	advice := "the file may be truncated, or a value is missing without its NA"
	if fields > len(t.names) {
		advice = "put text or decimal commas that contain the delimiter in quotes, or give the extra column a name"
	}
	return t.source.Errorf("line %d has %s, but the table has %s; %s",
		row.Number, words.Count(fields, "field"), words.Count(len(t.names), "column"), advice)
}
