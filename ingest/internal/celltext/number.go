package celltext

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

// A Notation says how a file writes numbers.
type Notation struct {
	decimalMark byte
	declared    bool // The user has named the mark, and therefore the other one groups thousands.
}

// The notations. A program stores its numbers in the first.
var (
	PointNotation = Notation{decimalMark: '.'}
	CommaNotation = Notation{decimalMark: ','}
	declaredPoint = Notation{decimalMark: '.', declared: true}
	declaredComma = Notation{decimalMark: ',', declared: true}
)

// powersOfTen are all exact in a float64.
var powersOfTen = [...]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
}

// Scan reads a plain decimal, such as -12.5, from the start of text. It returns the length read, or 0
// if the number is left to parse. The value is digits / 10^decimals. Both are exact in a float64,
// so the quotient is correctly rounded (Clinger 1990). More digits, or an exponent, are left to scanLong.
func (n Notation) Scan(text []byte) (value float64, length int) {
	const mostDigits, largestExact = 19, 1 << 53 // More digits could overflow.
	signLength := 0
	if len(text) > 0 && text[0] == '-' {
		signLength = 1
	}
	digits, length := scanDigits(text, signLength, 0)
	digitCount := length - signLength
	decimals := 0
	if length < len(text) && text[length] == n.decimalMark {
		start := length + 1
		digits, length = scanDigits(text, start, digits)
		decimals = length - start
		digitCount += decimals
	}
	hasExponent := length < len(text) && text[length]|0x20 == 'e' // In either case.
	switch {
	case digitCount == 0:
		return 0, 0
	case digitCount > mostDigits, digits > largestExact, hasExponent:
		return scanLong(text, length)
	}
	value = float64(int64(digits)) / powersOfTen[decimals]
	signBit := uint64(signLength) << 63 // Set without a branch, since signs are unpredictable.
	return math.Float64frombits(math.Float64bits(value) | signBit), length
}

// scanLong is scan for a number whose digits end at the offset, and that an exponent may follow.
func scanLong(text []byte, offset int) (value float64, length int) {
	length = offset
	if length < len(text) && text[length]|0x20 == 'e' {
		length++
		if length < len(text) && (text[length] == '-' || text[length] == '+') {
			length++
		}
		_, length = scanDigits(text, length, 0)
	}
	value, err := strconv.ParseFloat(string(text[:length]), 64)
	if err != nil { // As for a decimal comma.
		return 0, 0
	}
	return value, length
}

// scanDigits appends the digits of text, from the offset on, to a number. It returns where they end too.
func scanDigits(text []byte, offset int, number uint64) (longer uint64, end int) {
	for ; offset < len(text) && text[offset]-'0' <= 9; offset++ { // A byte below '0' wraps round.
		number = number*10 + uint64(text[offset]-'0')
	}
	return number, offset
}

// Numbers whose thousands are grouped, as in 1,234.5 or 1.234,5 or 1 234,5.
var (
	groupedByCommas = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)
	groupedByPoints = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$`)
	groupedBySpaces = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([ '\x{a0}\x{202f}’]\d{3})+([.,]\d+)?$`)
	dropSpaces      = strings.NewReplacer(" ", "", "'", "", "\u00a0", "", "\u202f", "", "’", "")
)

// Parse reads a trimmed cell, and reports whether it is a number or missing. A missing value is NaN.
func (n Notation) Parse(cell string) (float64, bool) {
	if cell == "NA" || cell == "" { // The usual ones are spared a failed attempt.
		return math.NaN(), true
	}
	if n.decimalMark == '.' {
		if value, ok := parseDecimal(cell); ok {
			return value, true
		}
	}
	if names.Missing(cell) {
		return math.NaN(), true
	}
	cell = strings.Replace(cell, "−", "-", 1) // The typesetter's minus.
	cell, ok := n.ungroup(cell)
	if !ok {
		return 0, false
	}
	return parseDecimal(strings.Replace(cell, ",", ".", 1))
}

// parseDecimal is strconv.ParseFloat without Go's hexadecimals and underscores. A number out of range is ±Inf.
func parseDecimal(cell string) (float64, bool) {
	if strings.ContainsAny(cell, "xX_") {
		return 0, false
	}
	value, err := strconv.ParseFloat(cell, 64)
	return value, err == nil || errors.Is(err, strconv.ErrRange)
}

// ungroup removes the marks that group thousands. It fails if the mark that is not decimal does anything
// else, or might: alone, as in 1,234, it is taken for grouping only if the user has named the decimal mark.
func (n Notation) ungroup(cell string) (string, bool) {
	otherMark, grouped := ",", groupedByCommas
	if n.decimalMark == ',' {
		otherMark, grouped = ".", groupedByPoints
	}
	if strings.Contains(cell, otherMark) {
		alone := strings.Count(cell, otherMark) == 1 && strings.IndexByte(cell, n.decimalMark) < 0
		if !grouped.MatchString(cell) || (alone && !n.declared) {
			return "", false
		}
		return strings.ReplaceAll(cell, otherMark, ""), true
	}
	if strings.ContainsAny(cell, " '\u00a0\u202f’") && groupedBySpaces.MatchString(cell) {
		return dropSpaces.Replace(cell), true
	}
	return cell, true
}

// IsNumber reports whether a cell is a number in either notation. A missing value is not.
func IsNumber(cell string) bool {
	if names.Missing(cell) {
		return false
	}
	if _, ok := declaredPoint.Parse(cell); ok {
		return true
	}
	_, ok := declaredComma.Parse(cell)
	return ok
}

// WhyNotANumber explains why a cell was refused.
func WhyNotANumber(cell string) string {
	if IsNumber(cell) {
		return fmt.Sprintf("%s does not use the decimal mark of the other numbers; correct it, or if the mark "+
			"groups thousands, give the decimal one with --decimal point or --decimal comma", words.Quote(cell))
	}
	return fmt.Sprintf("%s is not a number; correct it, or write NA if the value is missing", words.Quote(cell))
}

// FormatNumber writes a stored number as text that reads back the same. NaN is an empty cell.
func FormatNumber(value float64) string {
	switch {
	case math.IsNaN(value):
		return ""
	case value == math.Trunc(value) && math.Abs(value) < 1e18:
		return strconv.FormatInt(int64(value), 10)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// HasDecimalComma reports whether the decimal mark is the comma.
func (n Notation) HasDecimalComma() bool { return n.decimalMark == ',' }

// NotationCells is about the number of cells from which the decimal mark is judged.
const NotationCells = 20000

// ChooseNotation takes the decimal mark from the option, or else from a vote among some cells.
// Files with semicolons come from places where the comma is the likely mark.
func ChooseNotation(option string, cells []string, semicolons bool) (Notation, error) {
	switch option {
	case "point":
		return declaredPoint, nil
	case "comma":
		return declaredComma, nil
	case "":
		votes := markVotes{semicolons: semicolons}
		for _, cell := range cells {
			votes.add(cell)
		}
		return votes.winner()
	}
	return Notation{}, fmt.Errorf("--decimal is %s, but must be point or comma", words.Quote(option))
}

// markVotes count what a file's numbers show of its decimal mark.
type markVotes struct {
	semicolons bool // The file's delimiter.

	points, commas int    // Numbers that must have this decimal mark.
	whole          int    // Numbers with no mark.
	doubtfulPoint  string // A number such as 1.234, whose mark may group thousands.
	doubtfulComma  string // Likewise 1,234.
}

func (v *markVotes) add(cell string) {
	points, commas := strings.Count(cell, "."), strings.Count(cell, ",")
	hasBoth := points > 0 && commas > 0
	pointIsLater := strings.Index(cell, ".") > strings.Index(cell, ",")
	switch {
	case !IsNumber(cell):
	case points == 0 && commas == 0:
		v.whole++
	case hasBoth && pointIsLater, commas > 1: // 1,234.5 or 1,234,567
		v.points++
	case hasBoth, points > 1: // 1.234,5 or 1.234.567
		v.commas++
	case points == 1 && v.semicolons && groupedByPoints.MatchString(cell):
		v.doubtfulPoint = cell
	case commas == 1 && groupedByCommas.MatchString(cell):
		v.doubtfulComma = cell
	case points == 1:
		v.points++
	default:
		v.commas++
	}
}

// winner returns the notation with the most votes. If there are only doubtful numbers, it refuses to guess.
func (v *markVotes) winner() (Notation, error) {
	var doubtful string
	switch {
	case v.commas > v.points:
		return CommaNotation, nil
	case v.points > 0:
		return PointNotation, nil
	case v.semicolons && v.doubtfulPoint == "":
		return CommaNotation, nil
	case v.doubtfulPoint != "" && v.whole > 0: // Such as 987 beside 1.234.
		doubtful = v.doubtfulPoint
	case v.doubtfulComma != "":
		doubtful = v.doubtfulComma
	default:
		return PointNotation, nil
	}
	return Notation{}, fmt.Errorf("the mark in %s may be decimal or may group thousands; "+
		"say which mark is decimal with --decimal point or --decimal comma", words.Quote(doubtful))
}
