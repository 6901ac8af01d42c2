package ingest

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A destination says where a column goes in a batch: its index among the text and among the numbers, or none.
type destination struct{ text, number int32 }

// destinationsOf returns the destination of each of so many columns.
func destinationsOf(p *plan, columns int) []destination {
	destinations := slices.Repeat([]destination{{none, none}}, columns)
	for k, column := range p.text {
		destinations[column].text = int32(k)
	}
	for k, column := range p.numbers {
		destinations[column].number = int32(k)
	}
	return destinations
}

// settleNotation finds the decimal mark from the first cells of the plan's columns of numbers.
func (t *textRows) settleNotation(p *plan) (err error) {
	var cells []string
	for _, column := range p.numbers {
		if len(cells) >= notationCells {
			break
		}
		cells = append(cells, t.firstCells(column)...)
	}
	t.notation, err = chooseNotation(t.decimalOption, cells, t.delimiter == ';')
	if err != nil {
		return t.source.errorf("%w", err)
	}
	if t.notation.decimalMark == ',' && !allWhole(cells) {
		t.source.notef("the numbers have decimal commas")
	}
	return nil
}

// parseRows fills a batch from its rows, of which there is at least one, in parallel.
func (t *textRows) parseRows(rows []line, into *batch) error {
	width := len(into.numbers) / len(rows)
	into.lines = make([]int, len(rows))
	return parallel.Each(tasksPerBatch, func(task int) error {
		first := task * len(rows) / tasksPerBatch
		end := (task + 1) * len(rows) / tasksPerBatch
		var recent recentCells
		for i := first; i < end; i++ {
			into.lines[i] = rows[i].number
			if err := t.parseRow(rows[i], into.numbers[i*width:(i+1)*width], into.text, i, &recent); err != nil {
				return err
			}
		}
		return nil
	})
}

// parseRow reads one row into numbers, and into the i-th entry of each text column.
// Most of the time of reading text is spent here, so a plain decimal is read without first cutting its field.
func (t *textRows) parseRow(row line, numbers []float64, text [][]string, i int, recent *recentCells) error {
	canScan := t.delimiter != spaces && byte(t.delimiter) != t.notation.decimalMark
	rest, more := row.text, true
	for column, to := range t.destinations {
		if !more {
			if column < t.requiredFields {
				return t.wrongWidth(row)
			}
			return nil
		}
		if canScan && to.number >= 0 {
			value, length := t.notation.scan(rest)
			if length > 0 && length < len(rest) && rest[length] == byte(t.delimiter) {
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
		field, rest, more, _ = t.delimiter.cut(rest)
		if to.text >= 0 {
			text[to.text][i] = recent.cell(field, t.lines.cell)
		}
		if to.number >= 0 {
			cell := recent.cell(field, t.lines.cell)
			value, ok := t.source.marks.parse(cell, t.notation)
			if !ok {
				return t.badCell(row, column, cell)
			}
			numbers[to.number] = value
		}
	}
	surplus := line{text: rest}
	if more && !surplus.isBlank() {
		return t.wrongWidth(row)
	}
	return nil
}

// badCell refuses a cell that is no number, with the likeliest cause.
func (t *textRows) badCell(row line, column int, cell string) error {
	if t.delimiter.countFields(row.text) < len(t.names) {
		return t.wrongWidth(row)
	}
	if slices.Equal(t.split(row)[1:len(t.names)], t.names[1:]) {
		return t.source.errorf("line %d repeats the header; if several tables were joined, remove it", row.number)
	}
	why := whyNotANumber(cell)
	if !isNumber(cell) {
		why += "; to read every such cell as missing, give --missing " + words.Quote(cell)
	}
	return t.source.errorf("line %d, column %s: %s", row.number, words.Quote(t.names[column]), why)
}

// wrongWidth refuses a row with too few fields or too many.
func (t *textRows) wrongWidth(row line) error {
	fields := t.delimiter.countFields(row.text)
	advice := "the file may be truncated, or a value is missing without its NA"
	if fields > len(t.names) {
		advice = "put text or decimal commas that contain the delimiter in quotes, or give the extra column a name"
	}
	return t.source.errorf("line %d has %s, but the table has %s; %s",
		row.number, words.Count(fields, "field"), words.Count(len(t.names), "column"), advice)
}
