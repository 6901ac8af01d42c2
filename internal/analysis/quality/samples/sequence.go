package samples

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// A Disorder is groups that are taken as a sequence, and whose numbers neither rise nor fall along it.
type Disorder struct {
	Levels  []string // As they are taken.
	Ordered []string // With the numbered ones rising, and the others in their places.
	Chosen  bool     // The user gave that order.
}

var numberedLevel = regexp.MustCompile(`^(\D*?)(-?\d+(?:\.\d+)?)[ _]?(\D*)$`)

// hoursIn has the units of time, which one sequence may mix.
var hoursIn = map[string]float64{
	"sec": 1.0 / 3600, "min": 1.0 / 60, "minute": 1.0 / 60, "h": 1, "hr": 1, "hour": 1, "d": 24, "day": 24,
	"w": 168, "wk": 168, "week": 168, "mo": 730, "month": 730, "y": 8760, "yr": 8760, "year": 8760,
}

// A dose's unit is a prefix, then molar, gram or litre, and perhaps what it is per: nM, ug/ml, mg_kg.
var doseUnit = regexp.MustCompile(`^([pnuµμm]?)((?:m|mol|g|l)(?:[/_. ].*)?)$`)

// prefixSizes has both the micro sign and the Greek mu.
var prefixSizes = map[string]float64{"p": 1e-12, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "m": 1e-3, "": 1}

// checkSequence is for a study in which the order of the groups matters. It returns nil unless that seems wrong.
func checkSequence(e *evidence.Evidence, chosen bool) *Disorder {
	return disorderOf(groupsInOrder(e), chosen)
}

// groupsInOrder returns the levels of the column of groups. With --across, they follow the order of the cells.
func groupsInOrder(e *evidence.Evidence) []string {
	groups := e.Design.Model().Groups
	if groups == nil {
		return nil
	}
	column := slices.IndexFunc(e.Sheet, func(v study.Variable) bool { return v.Name == e.Question.Group })
	if e.Question.Across == "" || column < 0 {
		return groups.Levels
	}
	var ofCells []string
	for _, members := range membersOf(*groups) {
		ofCells = append(ofCells, e.Sheet[column].Cells[members[0]])
	}
	levels, _ := names.Distinct(ofCells)
	return levels
}

func disorderOf(levels []string, chosen bool) *Disorder {
	places, numbers := longestSeries(levels)
	falls := slices.IsSortedFunc(numbers, func(a, b float64) int { return cmp.Compare(b, a) })
	if slices.IsSorted(numbers) || falls {
		return nil
	}
	ordered := slices.Clone(levels)
	for i, level := range series.Pick(places, sorted.Ascending(numbers)) {
		ordered[places[i]] = levels[level]
	}
	return &Disorder{Levels: levels, Ordered: ordered, Chosen: chosen}
}

// longestSeries returns the places and the numbers of the most levels that differ in a number alone.
func longestSeries(levels []string) (places []int, numbers []float64) {
	forms, all := make([]string, len(levels)), make([]float64, len(levels))
	for i, level := range levels {
		forms[i], all[i] = readNumbered(level)
	}
	isBareZero := func(i int) bool { return forms[i] == "#" && all[i] == 0 } // It needs no unit.
	for _, form := range forms {
		alike := series.Where(len(forms), func(i int) bool { return forms[i] == form || isBareZero(i) })
		if form != "" && len(alike) > len(places) {
			places = alike
		}
	}
	return places, series.Pick(all, places)
}

// readNumbered splits "Day8" into the form "h#" and 192: times are in hours, and doses lose their prefix.
// The form is empty if the level has not exactly one number.
func readNumbered(level string) (form string, number float64) {
	parts := numberedLevel.FindStringSubmatch(strings.ToLower(level))
	if parts == nil {
		return "", 0
	}
	before, after := parts[1], parts[3]
	number, _ = strconv.ParseFloat(parts[2], 64)
	if before != "" && number < 0 { // In "day-4" the sign is a hyphen.
		number = -number
	}
	if hours, isTime := hoursIn[strings.TrimSuffix(after, "s")]; isTime {
		return before + "#h", number * hours
	}
	if hours, isTime := hoursIn[strings.TrimRight(before, " _-")]; isTime {
		return "h#" + after, number * hours
	}
	if dose := doseUnit.FindStringSubmatch(after); dose != nil {
		return before + "#" + dose[2], number * prefixSizes[dose[1]]
	}
	return before + "#" + after, number
}
