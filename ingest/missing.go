package ingest

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A missingMark is a number or a word that the user has said stands for a missing value.
type missingMark struct {
	text     string
	isNumber bool
	// The number, and what it is once stored in 32 bits.
	number, narrowed float64
	cells            atomic.Int64 // How many had it so far. Rows are parsed in parallel.
}

// missingMarks are those of one matrix. Words are found as cells are parsed, and numbers in the finished blocks.
type missingMarks []*missingMark

// newMissingMarks reads the marks, each once. A number may have either decimal mark, unless the user has named one.
func newMissingMarks(texts []string, decimalOption string) missingMarks {
	notations := []notation{pointNotation, commaNotation}
	switch decimalOption {
	case "point":
		notations[0] = declaredPoint
	case "comma":
		notations = []notation{declaredComma, pointNotation}
	}
	var marks missingMarks
	for _, text := range texts {
		mark := newMissingMark(trim(text), notations)
		if !slices.ContainsFunc(marks, mark.equals) {
			marks = append(marks, mark)
		}
	}
	return marks
}

func newMissingMark(text string, notations []notation) *missingMark {
	for _, written := range notations {
		number, ok := written.parse(text)
		if ok && !math.IsNaN(number) {
			return &missingMark{text: text, isNumber: true, number: number, narrowed: asStoredInFloat32(number)}
		}
	}
	return &missingMark{text: text}
}

// asStoredInFloat32 returns what a column of 32-bit floats holds for a number: −999.9000244140625 for −999.9.
// A number that such a column cannot tell from a simpler one comes back as it is.
func asStoredInFloat32(number float64) float64 {
	stored := float64(float32(number))
	typed, err := strconv.ParseFloat(strconv.FormatFloat(stored, 'g', -1, 32), 64)
	if err != nil || typed != number {
		return number
	}
	return stored
}

func (m *missingMark) equals(other *missingMark) bool {
	if m.isNumber && other.isNumber {
		return m.number == other.number
	}
	return strings.EqualFold(m.text, other.text)
}

// word returns the mark that a cell spells, in any case, or nil.
func (marks missingMarks) word(cell string) *missingMark {
	for _, mark := range marks {
		if !mark.isNumber && strings.EqualFold(mark.text, cell) {
			return mark
		}
	}
	return nil
}

// parse is notation.parse, but reads the words as missing too, and counts them.
func (marks missingMarks) parse(cell string, written notation) (float64, bool) {
	mark := marks.word(cell)
	if mark == nil {
		return written.parse(cell)
	}
	mark.cells.Add(1)
	return math.NaN(), true
}

// asNA returns the cells with NA in place of the words, for judging what a row or a column holds.
func (marks missingMarks) asNA(cells []string) []string {
	if len(marks) == 0 {
		return cells
	}
	plain := slices.Clone(cells)
	for i, cell := range cells {
		if cell != "" && marks.word(cell) != nil {
			plain[i] = "NA"
		}
	}
	return plain
}

// blankNumbers makes the values that are marks missing, and counts them.
func (marks missingMarks) blankNumbers(values []float64) {
	for _, mark := range marks {
		if !mark.isNumber {
			continue
		}
		var count int64
		for i, value := range values {
			if value == mark.number || value == mark.narrowed {
				values[i] = math.NaN()
				count++
			}
		}
		mark.cells.Add(count)
	}
}

// report says how many cells had each mark. A mark that none had is probably misspelt.
func (marks missingMarks) report(s *source) {
	for _, mark := range marks {
		cells := int(mark.cells.Load())
		switch {
		case cells > 0:
			s.notef("read %s as missing in %s", words.Quote(mark.text), words.Count(cells, "cell"))
		case !names.Missing(mark.text):
			s.warnf("no value is %s, so --missing changed nothing for it; check how the file spells it",
				words.Quote(mark.text))
		}
	}
}
