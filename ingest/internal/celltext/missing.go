package celltext

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/gxpipe/gxpipe/ingest/internal/source"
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

// MissingMarks are those of one matrix. Words are found as cells are parsed, and numbers in the finished blocks.
type MissingMarks []*missingMark

// NewMissingMarks reads the marks, each once. A number may have either decimal mark, unless the user has named one.
func NewMissingMarks(texts []string, decimalOption string) MissingMarks {
	notations := []Notation{PointNotation, CommaNotation}
	switch decimalOption {
	case "point":
		notations[0] = declaredPoint
	case "comma":
		notations = []Notation{declaredComma, PointNotation}
	}
	var marks MissingMarks
	for _, text := range texts {
		mark := newMissingMark(Trim(text), notations)
		if !slices.ContainsFunc(marks, mark.equals) {
			marks = append(marks, mark)
		}
	}
	return marks
}

func newMissingMark(text string, notations []Notation) *missingMark {
	for _, written := range notations {
		number, ok := written.Parse(text)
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
func (marks MissingMarks) word(cell string) *missingMark {
	for _, mark := range marks {
		if !mark.isNumber && strings.EqualFold(mark.text, cell) {
			return mark
		}
	}
	return nil
}

// Parse is notation.parse, but reads the words as missing too, and counts them.
func (marks MissingMarks) Parse(cell string, written Notation) (float64, bool) {
	mark := marks.word(cell)
	if mark == nil {
		return written.Parse(cell)
	}
	mark.cells.Add(1)
	return math.NaN(), true
}

// AsNA returns the cells with NA in place of the words, for judging what a row or a column holds.
func (marks MissingMarks) AsNA(cells []string) []string {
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

// BlankNumbers makes the values that are marks missing, and counts them.
func (marks MissingMarks) BlankNumbers(values []float64) {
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

// Report says how many cells had each mark. A mark that none had is probably misspelt.
func (marks MissingMarks) Report(s *source.Source) {
	for _, mark := range marks {
		cells := int(mark.cells.Load())
		switch {
		case cells > 0:
			s.Notef("read %s as missing in %s", words.Quote(mark.text), words.Count(cells, "cell"))
		case !names.Missing(mark.text):
			s.Warnf("no value is %s, so --missing changed nothing for it; check how the file spells it",
				words.Quote(mark.text))
		}
	}
}
