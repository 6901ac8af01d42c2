package adjust

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/spreadsheet"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// absent is the place of a field that the lines do not have.
const absent = -1

// A lineLayout says where the lines of a stream have their numbers.
type lineLayout struct {
	fields          int // In every line.
	p, sign, weight int // Places among the fields.
	header          bool
}

// An arrival is the numbers of one line. NaN is missing or absent.
type arrival struct{ p, sign, weight float64 }

// splitLine cuts at tabs, or else at commas, or else at spaces. A blank line or a comment has no fields.
func splitLine(line string) []string {
	line = strings.TrimPrefix(line, "\ufeff")
	var fields []string
	switch {
	case strings.TrimSpace(line) == "":
		return nil
	case strings.Contains(line, "\t"):
		fields = strings.Split(line, "\t")
	case strings.Contains(line, ","):
		fields = strings.Split(line, ",")
	default:
		fields = strings.Fields(line)
	}
	for i, field := range fields {
		fields[i] = spreadsheet.Unescape(strings.Trim(field, " \r\""))
	}
	if fields[0] == "#" || strings.HasPrefix(fields[0], "# ") {
		return nil
	}
	return fields
}

// layOut finds the columns from the first line.
func layOut(first []string, opt StreamOptions) (*lineLayout, error) {
	if opt.P == "" {
		return layOutByPosition(first)
	}
	find := func(name string) (int, error) {
		if name == "" {
			return absent, nil
		}
		return names.Find("column", name, first)
	}
	p, pErr := find(opt.P)
	sign, signErr := find(opt.Sign)
	weight, weightErr := find(opt.Weights)
	layout := &lineLayout{fields: len(first), p: p, sign: sign, weight: weight, header: true}
	return layout, cmp.Or(pErr, signErr, weightErr)
}

// layOutByPosition takes a line as "p", "id p" or "id p sign".
func layOutByPosition(first []string) (*lineLayout, error) {
	if len(first) > 3 || startsWithP(first) {
		return nil, errors.New(`a line must be "p", "id p" or "id p sign"; ` +
			`for other columns, send a header and name them with --p and --sign`)
	}
	layout := &lineLayout{fields: len(first), p: min(1, len(first)-1), sign: absent, weight: absent}
	if len(first) == 3 {
		layout.sign = 2
	}
	layout.header = slices.ContainsFunc(knownColumns, func(known knownColumn) bool {
		return strings.EqualFold(known.p, first[layout.p])
	})
	return layout, nil
}

// startsWithP reports whether a line has a p-value where its id should be: "0.03 up", or "0,03" cut at its comma.
func startsWithP(fields []string) bool {
	if len(fields) == 1 {
		return false
	}
	decimalComma := fields[0] == "0" && !strings.Contains(fields[1], ".")
	return decimalComma || strings.HasPrefix(fields[0], "0.")
}

func (l *lineLayout) parse(fields []string) (arrival, error) {
	if len(fields) != l.fields {
		return arrival{}, fmt.Errorf("it has %s, but the first line has %d",
			words.Count(len(fields), "field"), l.fields)
	}
	p, pErr := numberAt(fields, l.p)
	sign, signErr := numberAt(fields, l.sign)
	weight, weightErr := numberAt(fields, l.weight)
	if err := cmp.Or(pErr, signErr, weightErr); err != nil {
		return arrival{}, err
	}
	if p < 0 || p > 1 {
		return arrival{}, fmt.Errorf("%s is not a p-value, from 0 to 1 (written with a decimal point)",
			words.Quote(fields[l.p]))
	}
	return arrival{p, sign, weight}, nil
}

func numberAt(fields []string, place int) (float64, error) {
	if place == absent || names.Missing(fields[place]) {
		return math.NaN(), nil
	}
	number, err := strconv.ParseFloat(fields[place], 64)
	if err != nil {
		return 0, fmt.Errorf("%s is not a number; write NA for a missing one", words.Quote(fields[place]))
	}
	return number, nil
}

// answer returns the fields that are added to a line. Lines without a sign get no direction.
func (l *lineLayout) answer(level, selected, direction string) []string {
	if l.sign == absent {
		return []string{level, selected}
	}
	return []string{level, selected, direction}
}

// joinLine returns a line's own fields, made safe for a spreadsheet, and then the added ones.
func joinLine(own, added []string) string {
	for i, field := range own {
		own[i] = spreadsheet.Escape(field)
	}
	return strings.Join(append(own, added...), "\t") + "\n"
}
