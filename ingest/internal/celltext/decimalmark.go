package celltext

import (
	"fmt"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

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
