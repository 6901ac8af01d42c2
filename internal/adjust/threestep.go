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
	grid, decision, err := gather(tests, tuning)
	if err != nil {
		return nil, err
	}
	decision.ThreeStep, err = hierarchical.ThreeStep(*grid, hierarchical.Options{
		Alpha: alpha, FDR: hierarchical.FDR(tuning.FDR), Within: hierarchical.Within(tuning.Within),
	})
	if err != nil {
		return nil, refusal.Wrap(err)
	}
	decision.Outcome = catalog.AtLevel(series.Pick(decision.ThreeStep.Adjusted, decision.CellOf), alpha)
	return decision, nil
}

// gather lays the rows out by gene and contrast, and notes their places in a Decision.
// A cell that has no row has no p-value.
func gather(tests *Tests, tuning Tuning) (*hierarchical.Tests, *Decision, error) {
	geneColumn, err := tests.find("gene", cmp.Or(tuning.Gene, "gene"))
	if err != nil {
		return nil, nil, err
	}
	contrastColumn, err := tests.find("contrast", cmp.Or(tuning.Contrast, "contrast"))
	if err != nil {
		return nil, nil, err
	}
	genes, geneOf := names.Distinct(tests.Table.Columns[geneColumn].Values)
	contrasts, contrastOf := names.Distinct(tests.Table.Columns[contrastColumn].Values)
	rows, width := len(geneOf), max(1, len(contrasts))
	cells := len(genes) * width
	if cells > 1<<20+50*rows { // A large grid that is nearly empty comes from the wrong columns.
		return nil, nil, refusal.Errorf("%s: its %s hold %s and %s; check --gene and --contrast", tests.Path,
			words.Count(rows, "row"), words.Count(len(genes), "gene"), words.Count(width, "contrast"))
	}
	screen, err := tests.probabilities("screen-p", tuning.ScreenP)
	if err != nil {
		return nil, nil, err
	}
	grid := &hierarchical.Tests{Contrasts: width, P: series.Missing(cells), Sign: make([]float64, cells)}
	decision := &Decision{Contrasts: width, GeneOf: geneOf, CellOf: make([]int, rows)}
	if screen != nil {
		grid.Screen = series.Missing(len(genes))
	}
	filled := make([]bool, cells)
	for row, gene := range geneOf {
		cell := gene*width + contrastOf[row]
		if filled[cell] {
			return nil, nil, refusal.Errorf(
				"%s: the gene %s has a second row for the contrast %s; keep one, or make the ids unique",
				tests.Table.Place(row, geneColumn), words.Quote(genes[gene]), words.Quote(contrasts[contrastOf[row]]))
		}
		filled[cell] = true
		decision.CellOf[row] = cell
		grid.P[cell] = tests.P[row]
		grid.Sign[cell] = tests.Sign[row]
		if screen == nil || math.IsNaN(screen[row]) {
			continue
		}
		earlier := grid.Screen[gene]
		if !math.IsNaN(earlier) && earlier != screen[row] {
			return nil, nil, refusal.Errorf("%s: the gene %s has the screening p-values %v and %v, but must have one",
				tests.Table.Place(row, geneColumn), words.Quote(genes[gene]), earlier, screen[row])
		}
		grid.Screen[gene] = screen[row]
	}
	return grid, decision, nil
}
