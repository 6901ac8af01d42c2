package study

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/names"
)

// FillIn replaces the placeholders of a proposed request by some level or coefficient, so that it can be tried.
// The study was opened with the given request. It reports false if there is nothing to put in their place.
func (s *Study) FillIn(proposed, given Request) (Request, bool) {
	sheet := s.Input.Reader.Sheet
	switch {
	case given.Asks():
		return proposed, true
	case sheet == nil:
		return proposed, false
	case given.Formula != "":
		columns := s.Model.Matrix.Columns
		proposed.OwnContrasts = []string{"last=" + columns[len(columns)-1].Name}
		return proposed, true
	case len(given.Levels) > 0:
		proposed.Reference = given.Levels[0]
		return proposed, true
	}
	index, err := sheet.Find(proposed.Group)
	if err != nil {
		return proposed, false
	}
	cells := sheet.Columns[index].Values
	first := slices.IndexFunc(s.Columns, func(sample int) bool { return !names.Missing(cells[sample]) })
	if first < 0 {
		return proposed, false
	}
	proposed.Reference = cells[s.Columns[first]]
	return proposed, true
}
