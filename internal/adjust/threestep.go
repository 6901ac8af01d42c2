package adjust

import (
	"cmp"
	"math"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/adjust/catalog"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/column"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
)

// A grid holds a table's rows by gene and contrast, as the three-step procedure takes them.
type grid struct {
	tests  hierarchical.Tests
	geneOf []int // By row.
	cellOf []int // By row: gene × contrasts + contrast.
}

// decideThreeStep runs the three-step procedure on a table with a row for each gene and contrast.
func decideThreeStep(tests *testTable, opt Options, log *remarks.Log) (decision, error) {
	tuning := opt.Tuning
	err := cmp.Or(
		refusal.If(tests.sign == nil,
			"the three-step procedure calls directions, so name a column of signs with --sign"),
		choices.FDR.Check(tuning.FDR),
		choices.WithinTable.Check(tuning.Within),
	)
	if err != nil {
		return decision{}, err
	}
	layout, err := gather(tests, tuning)
	if err != nil {
		return decision{}, err
	}
	result, err := hierarchical.ThreeStep(layout.tests, hierarchical.Options{
		Alpha: opt.Alpha, FDR: hierarchical.FDR(tuning.FDR), Within: hierarchical.Within(tuning.Within),
	})
	if err != nil {
		return decision{}, refusal.Wrap(err)
	}
	describeThreeStep(result, layout.tests.Contrasts, tuning, log)

	adjusted := series.Pick(result.Adjusted, layout.cellOf)
	selected := make([]bool, len(adjusted))
	for row, p := range adjusted {
		selected[row] = p <= opt.Alpha
	}
	return decision{
		outcome: &catalog.Outcome{Adjusted: adjusted, Selected: selected},
		columns: []export.Column{
			column.Numbers("p_screen_adj", series.Pick(result.ScreenAdjusted, layout.geneOf)),
			column.Flags("screened", series.Pick(result.Screened, layout.geneOf)),
			column.Numbers("p_within", series.Pick(result.Within, layout.cellOf)),
		},
	}, nil
}

func describeThreeStep(result *hierarchical.Result, contrasts int, tuning Tuning, log *remarks.Log) {
	screen := "the smallest p-value times the number of contrasts"
	if tuning.ScreenP != "" {
		screen = words.Quote(tuning.ScreenP)
	}
	within := cmp.Or(tuning.Within, choices.Holm)
	log.Notef("%s of %s passed the screen (%s); their contrasts were tested by %s at the level %.4g",
		words.Int(result.R), words.Count(result.M, "gene"), screen, within, result.Level)
	if within != choices.Bonferroni && contrasts > 1 {
		log.Notef("with %s, the directions are proved only for independent contrasts; "+
			"--within bonferroni needs no such assumption", within)
	}
}

// gather lays the rows out by gene and contrast. A cell that has no row has no p-value.
func gather(tests *testTable, tuning Tuning) (*grid, error) {
	geneColumn, err := tests.find("gene", cmp.Or(tuning.Gene, "gene"))
	if err != nil {
		return nil, err
	}
	contrastColumn, err := tests.find("contrast", cmp.Or(tuning.Contrast, "contrast"))
	if err != nil {
		return nil, err
	}
	genes, geneOf := names.Distinct(tests.table.Columns[geneColumn].Values)
	contrasts, contrastOf := names.Distinct(tests.table.Columns[contrastColumn].Values)
	rows, width := len(geneOf), max(1, len(contrasts))
	cells := len(genes) * width
	if cells > 1<<20+50*rows { // A large grid that is nearly empty comes from the wrong columns.
		return nil, refusal.Errorf("%s: its %s hold %s and %s; check --gene and --contrast", tests.path,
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
				tests.table.Place(row, geneColumn), words.Quote(genes[gene]), words.Quote(contrasts[contrastOf[row]]))
		}
		filled[cell] = true
		layout.cellOf[row] = cell
		layout.tests.P[cell] = tests.p[row]
		layout.tests.Sign[cell] = tests.sign[row]
		if screen == nil || math.IsNaN(screen[row]) {
			continue
		}
		earlier := layout.tests.Screen[gene]
		if !math.IsNaN(earlier) && earlier != screen[row] {
			return nil, refusal.Errorf("%s: the gene %s has the screening p-values %v and %v, but must have one",
				tests.table.Place(row, geneColumn), words.Quote(genes[gene]), earlier, screen[row])
		}
		layout.tests.Screen[gene] = screen[row]
	}
	return layout, nil
}
