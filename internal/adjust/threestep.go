package adjust

import (
	"cmp"
	"math"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/adjust/catalog"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
)

// A grid holds a table's rows by gene and contrast, as the three-step procedure takes them.
type grid struct {
	tests  hierarchical.Tests
	geneOf []int // By row.
	cellOf []int // By row: gene × contrasts + contrast.
}

// decideThreeStep runs the three-step procedure on a table with a row for each gene and contrast.
func decideThreeStep(tests *Tests) (*Decision, error) {
	alpha, tuning := tests.Rule.Alpha, tests.Rule.Tuning
	err := cmp.Or(
		refusal.If(tests.Sign == nil,
			"the three-step procedure calls directions, so name a column of signs with --sign"),
		choices.FDR.Check(tuning.FDR),
		choices.WithinTable.Check(tuning.Within),
	)
	if err != nil {
		return nil, err
	}
	layout, err := gather(tests, tuning)
	if err != nil {
		return nil, err
	}
	result, err := hierarchical.ThreeStep(layout.tests, hierarchical.Options{
		Alpha: alpha, FDR: hierarchical.FDR(tuning.FDR), Within: hierarchical.Within(tuning.Within),
	})
	if err != nil {
		return nil, refusal.Wrap(err)
	}
	adjusted := series.Pick(result.Adjusted, layout.cellOf)
	selected := make([]bool, len(adjusted))
	for row, p := range adjusted {
		selected[row] = p <= alpha
	}
	return &Decision{
		Outcome:   &catalog.Outcome{Adjusted: adjusted, Selected: selected},
		ThreeStep: result,
		Contrasts: layout.tests.Contrasts,
		GeneOf:    layout.geneOf,
		CellOf:    layout.cellOf,
	}, nil
}

// gather lays the rows out by gene and contrast. A cell that has no row has no p-value.
func gather(tests *Tests, tuning Tuning) (*grid, error) {
	geneColumn, err := tests.find("gene", cmp.Or(tuning.Gene, "gene"))
	if err != nil {
		return nil, err
	}
	contrastColumn, err := tests.find("contrast", cmp.Or(tuning.Contrast, "contrast"))
	if err != nil {
		return nil, err
	}
	genes, geneOf := names.Distinct(tests.Table.Columns[geneColumn].Values)
	contrasts, contrastOf := names.Distinct(tests.Table.Columns[contrastColumn].Values)
	rows, width := len(geneOf), max(1, len(contrasts))
	cells := len(genes) * width
	if cells > 1<<20+50*rows { // A large grid that is nearly empty comes from the wrong columns.
		return nil, refusal.Errorf("%s: its %s hold %s and %s; check --gene and --contrast", tests.Path,
			words.Count(rows, "row"), words.Count(len(genes), "gene"), words.Count(width, "contrast"))
	}
	screen, err := tests.probabilities("screen-p", tuning.ScreenP)
	if err != nil {
		return nil, err
	}
	layout := &grid{
		tests:  hierarchical.Tests{Contrasts: width, P: series.Missing(cells), Sign: make([]float64, cells)},
		geneOf: geneOf,
		cellOf: make([]int, rows),
	}
	if screen != nil {
		layout.tests.Screen = series.Missing(len(genes))
	}
	filled := make([]bool, cells)
	for row, gene := range geneOf {
		cell := gene*width + contrastOf[row]
		if filled[cell] {
			return nil, refusal.Errorf(
				"%s: the gene %s has a second row for the contrast %s; keep one, or make the ids unique",
				tests.Table.Place(row, geneColumn), words.Quote(genes[gene]), words.Quote(contrasts[contrastOf[row]]))
		}
		filled[cell] = true
		layout.cellOf[row] = cell
		layout.tests.P[cell] = tests.P[row]
		layout.tests.Sign[cell] = tests.Sign[row]
		if screen == nil || math.IsNaN(screen[row]) {
			continue
		}
		earlier := layout.tests.Screen[gene]
		if !math.IsNaN(earlier) && earlier != screen[row] {
			return nil, refusal.Errorf("%s: the gene %s has the screening p-values %v and %v, but must have one",
				tests.Table.Place(row, geneColumn), words.Quote(genes[gene]), earlier, screen[row])
		}
		layout.tests.Screen[gene] = screen[row]
	}
	return layout, nil
}
