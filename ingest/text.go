package ingest

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// textRows reads delimited text. One thread finds the rows, and all parse them.
type textRows struct {
	*lineReader
	delimiter delimiter
	decimal   string // The option.
	names     []string
	required  int        // The fields that a row must have.
	first     [][]string // The first rows, split.
	// ends, if set, says whether a line closes the table; check, whether the table was whole.
	ends  func(text []byte) bool
	check func(rows int) error

	notation notation
	slots    []slot // For each column; set by the first plan.
	read     int
	over     bool
}

// A slot says where a column goes in a batch: an index among the text or the numbers, or −1.
type slot struct{ text, number int32 }

func (g *grid) openText(opt Options, why purpose) error {
	g.Format = "text"
	lines, err := newLineReader(g.source, opt.Encoding)
	if err != nil {
		return err
	}
	return g.readText(&textRows{lineReader: lines, decimal: opt.Decimal}, opt, why)
}

// readText finds the table in t, whose delimiter may be set already.
func (g *grid) readText(t *textRows, opt Options, why purpose) error {
	head, err := t.head()
	if err != nil {
		return err
	}
	if len(head) == 0 {
		return g.errorf("the file is empty")
	}
	if slices.ContainsFunc(head, func(l line) bool { return len(l.text) > limit.Columns && tooWide(l.text) }) {
		return g.errorf("it has more columns than the limit of %s", words.Int(limit.Columns))
	}
	if t.delimiter == 0 {
		t.delimiter = sniffDelimiter(head)
		g.Format = t.delimiter.String()
	}
	g.rows = t
	switch start := bytes.TrimLeft(head[0].text, `"`); {
	case bytes.HasPrefix(start, []byte("!Series_")), bytes.HasPrefix(start, []byte("!Sample_")), bytes.HasPrefix(start, []byte(geoBegin)):
		err = t.openGEO(g)
	case gctVersion(start) != "":
		err = t.openGCT(g)
	case why.matrix && isCLS(head):
		err = g.errorf("this is a class file, not a matrix; give it as --samples")
	case why.matrix && gffLine.Match(head[len(head)-1].text):
		err = g.errorf("this is gene annotation (GTF or GFF), not a matrix; give it as --annotation")
	case why.matrix && t.delimiter == '\t' && mostlyRagged(head):
		err = g.errorf("its lines differ widely in length, so it is no matrix; if it holds gene sets (GMT), give it as --gene-sets")
	case why.sheet && isCLS(head):
		return t.openCLS(g, opt.ClassOrder)
	default:
		err = t.findHeader(g, head, why)
	}
	if err != nil {
		return err
	}
	return t.look(g, why)
}

func tooWide(text []byte) bool {
	return slices.ContainsFunc([]byte("\t,;| "), func(d byte) bool { return bytes.Count(text, []byte{d}) > limit.Columns })
}

// look splits the first rows, and drops trailing columns that have no name and no values.
func (t *textRows) look(g *grid, why purpose) error {
	t.names = g.names
	var seen []line
	for size := 0; len(seen) < previewRows && (size < 2<<20 || len(seen) < 8); {
		row, err := t.record()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		seen, size = append(seen, row), size+len(row.text)
		if t.ends != nil && t.ends(row.text) {
			break
		}
		t.first = append(t.first, t.split(row.text, t.delimiter))
	}
	t.unread(seen...)
	for last := len(g.names) - 1; last > 0 && (g.names[last] == "" || g.headerless); last-- {
		if cells, _ := t.preview(last); filled(cells) > 0 {
			break
		}
		g.names = g.names[:last]
	}
	t.names, t.required = g.names, len(g.names)
	if why.sheet {
		t.required = 1
	}
	t.reportEncoding()
	return nil
}

// skipThrough drops the lines up to the given number.
func (t *textRows) skipThrough(number int) error {
	for {
		next, err := t.lineReader.next()
		if err != nil || next.number > number {
			t.unread(next)
			return err
		}
	}
}

// record returns the next row, whose quoted fields may span lines.
func (t *textRows) record() (line, error) {
	for {
		row, err := t.lineReader.next()
		switch {
		case err != nil:
			return row, err
		case blank(row.text), t.names != nil && comment(row.text) && filled(t.split(row.text, t.delimiter)) < min(2, len(t.names)),
			t.names != nil && comment(row.text) && t.delimiter.count(row.text) != len(t.names):
			continue
		case t.delimiter.endsInQuotes(row.text):
			return t.continued(row)
		}
		return row, nil
	}
}

// continued joins the lines of a row. It refuses a stray quote that would swallow whole rows.
func (t *textRows) continued(row line) (line, error) {
	const mostLines = 200
	whole := func(text []byte) bool {
		return len(t.names) > 1 && bytes.Count(text, []byte{byte(t.delimiter)}) == len(t.names)-1
	}
	stray := whole(row.text)
	row.text = slices.Clip(row.text)
	for range mostLines {
		more, err := t.lineReader.next()
		if errors.Is(err, io.EOF) || stray && whole(more.text) || len(row.text) > limit.Line {
			break
		} else if err != nil {
			return row, err
		}
		if row.text = append(append(row.text, '\n'), more.text...); !t.delimiter.endsInQuotes(row.text) {
			return row, nil
		}
	}
	return row, t.errorf("line %d: a quotation mark is opened and not closed; remove it, or fetch the file again if it is truncated", row.number)
}

func (t *textRows) typed(int) bool { return false }

func (t *textRows) preview(column int) ([]string, error) {
	cells := make([]string, len(t.first))
	for i, row := range t.first {
		if column < len(row) {
			cells[i] = row[column]
		}
	}
	return cells, nil
}

// prepare settles the notation from the columns that hold numbers.
func (t *textRows) prepare(p *plan) (err error) {
	t.slots = slices.Repeat([]slot{{-1, -1}}, len(t.names))
	for k, column := range p.text {
		t.slots[column].text = int32(k)
	}
	var cells []string
	for k, column := range p.numbers {
		if t.slots[column].number = int32(k); len(cells) < 20000 {
			some, _ := t.preview(column)
			cells = append(cells, some...)
		}
	}
	if t.notation, err = chooseNotation(t.decimal, cells, t.delimiter == ';'); err != nil {
		return t.errorf("%w", err)
	}
	if t.notation.mark == ',' && slices.ContainsFunc(cells, func(c string) bool { return !allWhole([]string{c}) }) {
		t.notef("the numbers have decimal commas")
	}
	return nil
}

func (t *textRows) next(p *plan) (*batch, error) {
	if t.slots == nil {
		if err := t.prepare(p); err != nil {
			return nil, err
		}
	}
	rows, index, err := t.gather(p)
	if err != nil {
		return nil, err
	}
	b := newBatch(p, index)
	b.lines = make([]int, len(rows))
	const tasks = 16
	err = parallel.Each(tasks, func(task int) error {
		for i := task * len(rows) / tasks; i < (task+1)*len(rows)/tasks; i++ {
			b.lines[i] = rows[i].number
			if err := t.parse(rows[i], b.numbers[i*len(p.numbers):(i+1)*len(p.numbers)], b.text, i); err != nil {
				return err
			}
		}
		return nil
	})
	t.reportEncoding()
	return b, err
}

// gather returns the next rows that the plan takes, and their positions.
func (t *textRows) gather(p *plan) (rows []line, index []int, err error) {
	for size := 0; !t.over && len(rows) < batchRows(len(t.names)) && size < 32<<20; t.read++ {
		row, err := t.record()
		if t.over = errors.Is(err, io.EOF) || err == nil && t.ends != nil && t.ends(row.text); t.over {
			if err != nil && t.ends != nil {
				return nil, nil, t.errorf("the table has no closing line, so the file is truncated; fetch it again")
			}
			break
		} else if err != nil {
			return nil, nil, err
		}
		if p.takes(t.read) {
			rows, index, size = append(rows, row), append(index, t.read), size+len(row.text)
		}
	}
	if len(rows) > 0 {
		return rows, index, nil
	}
	if t.check != nil {
		if err := t.check(t.read); err != nil {
			return nil, nil, err
		}
	}
	return nil, nil, io.EOF
}

// parse reads one row into numbers, and into the i-th entry of each text column.
func (t *textRows) parse(row line, numbers []float64, text [][]string, i int) error {
	rest, more, quick := row.text, true, t.delimiter != ' ' && byte(t.delimiter) != t.notation.mark
	for column, to := range t.slots {
		if !more {
			if column < t.required {
				return t.ragged(row)
			}
			return nil
		}
		if quick && to.number >= 0 {
			if v, n := t.notation.scan(rest); n > 0 && (n == len(rest) || rest[n] == byte(t.delimiter)) {
				numbers[to.number], more = v, n < len(rest)
				rest = rest[min(n+1, len(rest)):]
				continue
			}
		}
		var field []byte
		field, rest, more, _ = t.delimiter.cut(rest)
		if to.text >= 0 {
			text[to.text][i] = t.cell(field)
		}
		if to.number >= 0 {
			var ok bool
			if numbers[to.number], ok = t.notation.parse(t.cell(field)); !ok {
				return t.badCell(row, column, t.cell(field))
			}
		}
	}
	if more && !blank(rest) {
		return t.ragged(row)
	}
	return nil
}

func (t *textRows) badCell(row line, column int, cell string) error {
	if t.delimiter.count(row.text) < len(t.names) {
		return t.ragged(row)
	}
	if cells := t.split(row.text, t.delimiter); slices.Equal(series.Pick(cells, series.Indices(len(t.names)))[1:], t.names[1:]) {
		return t.errorf("line %d repeats the header; if several tables were joined, remove it", row.number)
	}
	return t.errorf("line %d, column %s: %s", row.number, words.Quote(t.names[column]), notANumber(cell))
}

func (t *textRows) ragged(row line) error {
	n, advice := t.delimiter.count(row.text), "the file may be truncated, or a value is missing without its NA"
	if n > len(t.names) {
		advice = "put text or decimal commas that contain the delimiter in quotes, or give the extra column a name"
	}
	return t.errorf("line %d has %s, but the table has %s; %s", row.number, words.Count(n, "field"), words.Count(len(t.names), "column"), advice)
}
