package workflows

import (
	"cmp"
	"fmt"
	"math"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/selection/catalog"
)

// threeStep runs the three-step procedure on a table with a row for each gene and contrast.
func (a *adjustment) threeStep() (*catalog.Outcome, []export.Column, error) {
	tests, genes, cells, err := a.gatherContrasts()
	if err != nil {
		return nil, nil, err
	}
	res, err := hierarchical.ThreeStep(tests, hierarchical.Options{Alpha: a.Alpha, FDR: hierarchical.FDR(a.FDR), Within: hierarchical.Within(a.Within)})
	if err != nil {
		return nil, nil, refusal.Wrap(err)
	}
	screen := "the smallest p-value times the number of contrasts"
	if a.ScreenP != "" {
		screen = words.Quote(a.ScreenP)
	}
	within := cmp.Or(a.Within, "holm")
	a.notef("%s of %s passed the screen (%s); their contrasts were tested by %s at the level %.4g",
		words.Int(res.R), words.Count(res.M, "gene"), screen, within, res.Level)
	if within != "bonferroni" && tests.Contrasts > 1 {
		a.notef("with %s, the directions are proved only for independent contrasts; --within bonferroni needs no such assumption", within)
	}
	outcome := &catalog.Outcome{Adjusted: series.Pick(res.Adjusted, cells), Selected: make([]bool, len(cells))}
	for row, adjusted := range outcome.Adjusted {
		outcome.Selected[row] = adjusted <= a.Alpha
	}
	return outcome, []export.Column{
		numbers("p_screen_adj", series.Pick(res.ScreenAdjusted, genes)),
		flags("screened", series.Pick(res.Screened, genes)),
		numbers("p_within", series.Pick(res.Within, cells)),
	}, nil
}

// gatherContrasts lays the rows out by gene and contrast. It returns each row's gene, and its place in the layout.
func (a *adjustment) gatherContrasts() (tests hierarchical.Tests, genes, cells []int, err error) {
	if err := cmp.Or(
		refuseIf(a.sign == nil, "the three-step procedure calls directions, so name a column of signs with --sign"),
		oneOf("fdr", a.FDR, "bh", "by"),
		oneOf("within", a.Within, "holm", "bonferroni", "hochberg", "fixed-sequence"),
	); err != nil {
		return tests, nil, nil, err
	}
	var columns [2]int
	for k, flag := range []string{"gene", "contrast"} {
		if columns[k], err = a.table.Find(cmp.Or([]string{a.Gene, a.Contrast}[k], flag)); err != nil {
			return tests, nil, nil, fmt.Errorf("--%s: %w", flag, err)
		}
	}
	ids, genes := names.Distinct(a.table.Columns[columns[0]].Values)
	contrasts, codes := names.Distinct(a.table.Columns[columns[1]].Values)
	q := max(1, len(contrasts))
	if len(ids)*q > 1<<20+50*len(genes) {
		return tests, nil, nil, refusal.Errorf("%s: its %s hold %s and %s; check --gene and --contrast", a.Table,
			words.Count(len(genes), "row"), words.Count(len(ids), "gene"), words.Count(q, "contrast"))
	}
	screen, err := a.probabilities("screen-p", a.ScreenP)
	if err != nil {
		return tests, nil, nil, err
	}
	tests = hierarchical.Tests{Contrasts: q, P: series.Missing(len(ids) * q), Sign: make([]float64, len(ids)*q)}
	if screen != nil {
		tests.Screen = series.Missing(len(ids))
	}
	seen := make([]bool, len(tests.P))
	for row, g := range genes {
		cell := g*q + codes[row]
		if seen[cell] {
			return tests, nil, nil, refusal.Errorf("%s: the gene %s has a second row for the contrast %s; keep one, or make the ids unique",
				a.table.Place(row, columns[0]), words.Quote(ids[g]), words.Quote(contrasts[codes[row]]))
		}
		cells, seen[cell], tests.P[cell], tests.Sign[cell] = append(cells, cell), true, a.p[row], a.sign[row]
		if screen == nil || math.IsNaN(screen[row]) {
			continue
		}
		if earlier := tests.Screen[g]; !math.IsNaN(earlier) && earlier != screen[row] {
			return tests, nil, nil, refusal.Errorf("%s: the gene %s has the screening p-values %v and %v, but must have one",
				a.table.Place(row, columns[0]), words.Quote(ids[g]), earlier, screen[row])
		}
		tests.Screen[g] = screen[row]
	}
	return tests, genes, cells, nil
}
