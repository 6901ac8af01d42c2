package ingest

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A notation says how a file writes numbers.
type notation struct {
	mark    byte // The decimal mark.
	grouped bool // The user has said so, and therefore the other mark groups thousands.
}

var pointNotation = notation{mark: '.'}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19}

// scan reads a plain decimal from the start of s, and returns its length, or 0
// if it needs the slow path. Digits and divisor are both exact, so the quotient
// is correctly rounded.
func (n notation) scan(s []byte) (value float64, length int) {
	var digits uint64
	i, decimals := 0, 0
	if len(s) > 0 && s[0] == '-' {
		i++
	}
	first := i
	for ; i < len(s) && s[i]-'0' <= 9; i++ {
		digits = digits*10 + uint64(s[i]-'0')
	}
	count := i - first
	if i < len(s) && s[i] == n.mark {
		i++
		start := i
		for ; i < len(s) && s[i]-'0' <= 9; i++ {
			digits = digits*10 + uint64(s[i]-'0')
		}
		decimals = i - start
	}
	if count += decimals; count == 0 || count > 19 || digits > 1<<53 {
		return 0, 0
	}
	value = float64(int64(digits)) / powersOfTen[decimals]
	return math.Float64frombits(math.Float64bits(value) | uint64(first)<<63), i
}

var (
	commaGroups = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)
	pointGroups = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$`)
	spaceGroups = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([ '\x{a0}\x{202f}’]\d{3})+([.,]\d+)?$`)
)

// parse reads a trimmed cell. A missing value is NaN.
func (n notation) parse(cell string) (float64, bool) {
	if n.mark == '.' && !strings.ContainsAny(cell, "xX_") {
		if v, err := strconv.ParseFloat(cell, 64); err == nil || errors.Is(err, strconv.ErrRange) {
			return v, true
		}
	}
	if names.Missing(cell) {
		return math.NaN(), true
	}
	cell = strings.Replace(cell, "−", "-", 1)
	other, groups := ",", commaGroups
	if n.mark == ',' {
		other, groups = ".", pointGroups
	}
	switch {
	case strings.Contains(cell, other):
		if !groups.MatchString(cell) || !n.grouped && strings.IndexByte(cell, n.mark) < 0 && strings.Count(cell, other) == 1 {
			return 0, false
		}
		cell = strings.ReplaceAll(cell, other, "")
	case strings.ContainsAny(cell, " '\u00a0\u202f’") && spaceGroups.MatchString(cell):
		cell = strings.NewReplacer(" ", "", "'", "", "\u00a0", "", "\u202f", "", "’", "").Replace(cell)
	}
	v, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return v, (err == nil || errors.Is(err, strconv.ErrRange)) && !strings.ContainsAny(cell, "xX_")
}

// isNumber reports whether a cell is a number in either notation.
func isNumber(cell string) bool {
	if names.Missing(cell) {
		return false
	}
	_, point := notation{'.', true}.parse(cell)
	if point {
		return true
	}
	_, comma := notation{',', true}.parse(cell)
	return comma
}

// notANumber explains why a cell was refused.
func notANumber(cell string) string {
	if isNumber(cell) {
		return fmt.Sprintf("%s does not use the decimal mark of the other numbers; correct it, or if the mark groups thousands, "+
			"give the decimal one with --decimal point or --decimal comma", words.Quote(cell))
	}
	return fmt.Sprintf("%s is not a number; correct it, or write NA if the value is missing", words.Quote(cell))
}

// chooseNotation finds the decimal mark from the option, or else from some cells.
// Files with semicolons come from places where the comma is the likely mark.
func chooseNotation(option string, cells []string, semicolons bool) (notation, error) {
	switch option {
	case "point":
		return notation{'.', true}, nil
	case "comma":
		return notation{',', true}, nil
	case "":
	default:
		return notation{}, fmt.Errorf("--decimal is %s, but must be point or comma", words.Quote(option))
	}
	var points, commas, whole int
	var maybePoint, maybeComma string // Such as 1.234 and 1,234.
	for _, cell := range cells {
		point, comma := strings.Contains(cell, "."), strings.Contains(cell, ",")
		switch {
		case !isNumber(cell):
		case !point && !comma:
			whole++
		case point && comma && strings.Index(cell, ".") > strings.Index(cell, ","), strings.Count(cell, ",") > 1:
			points++
		case point && comma, strings.Count(cell, ".") > 1:
			commas++
		case point && semicolons && pointGroups.MatchString(cell):
			maybePoint = cell
		case comma && commaGroups.MatchString(cell):
			maybeComma = cell
		case point:
			points++
		default:
			commas++
		}
	}
	ambiguous := maybeComma
	switch {
	case commas > points, points == 0 && semicolons && maybePoint == "":
		return notation{mark: ','}, nil
	case points > 0:
		return pointNotation, nil
	case maybePoint != "" && whole > 0:
		ambiguous = maybePoint
	}
	if ambiguous != "" {
		return notation{}, fmt.Errorf("the mark in %s may be decimal or may group thousands; say which mark is decimal with --decimal point or --decimal comma", words.Quote(ambiguous))
	}
	return pointNotation, nil
}

// formatNumber writes a stored number as text that reads back the same.
func formatNumber(v float64) string {
	switch {
	case math.IsNaN(v):
		return ""
	case v == math.Trunc(v) && math.Abs(v) < 1e18:
		return strconv.FormatInt(int64(v), 10)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
