package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats"
)

// largeStudy is a synthetic study in which half of all tests are called, and the points fill their plots.
// Every name starts with the prefix.
func largeStudy(genes, samples, contrasts int, prefix string) *Study {
	s, rng := smallStudy(), random.Draw(1, 0)
	groups := &stats.Factor{Name: "group", Levels: []string{"base"}}
	s.Tested, s.Model = genes, stats.Model{Samples: samples, Groups: groups}
	s.Samples, s.Contrasts, s.EstimateNames, s.Ranked, s.ContrastOrders = nil, nil, nil, nil, nil
	for sample := range samples {
		s.Samples = append(s.Samples, fmt.Sprint(prefix, "sample", sample))
		groups.Codes = append(groups.Codes, sample%(contrasts+1))
	}
	s.Sheet = slices.Repeat([]study.Variable{{Name: "barcode", Cells: s.Samples}}, 50)

	s.IDs, s.Fits, s.Screen, s.Values = nil, stats.FitSlice{}, nil, map[int][]float64{}
	for gene := range genes {
		s.IDs = append(s.IDs, fmt.Sprintf("%sENSG%011d", prefix, gene))
		fit := stats.Fit{Status: stats.Tested, Mean: 14 * rng.Float64(), Linear: stats.Linear{DF: 9, RSS: rng.Float64()}}
		s.Fits, s.Screen = append(s.Fits.(stats.FitSlice), fit), append(s.Screen, rng.Float64())
	}
	s.Symbols, s.GeneOrder = s.IDs, series.Indices(genes)

	list := List{Name: "mdfdr", Broad: true, Level: 0.05, Up: make([]int, contrasts), Down: make([]int, contrasts)}
	list.Walked = slices.Repeat([]int{5}, contrasts)
	estimates, p := make([]float64, genes*contrasts), make([]float64, genes*contrasts)
	list.Directions = make([]hierarchical.Direction, len(p))
	for test := range p {
		estimates[test], p[test] = 8*rng.Float64()-4, math.Exp(-40*rng.Float64())
		if p[test] < math.Exp(-20) {
			list.Directions[test] = hierarchical.Up
			list.Up[test%contrasts]++
		}
	}
	s.Lists, s.Adjusted = []List{list, list}, p
	s.Tests = &stats.Tests{
		Estimate: estimates, T: estimates, P: p, PAnova: s.Screen,
		Genes: stats.Ordered{P: s.Screen}, Contrasts: stats.Ordered{P: p, Key: estimates},
	}
	s.LogOrder = false
	for contrast := range contrasts {
		groups.Levels = append(groups.Levels, fmt.Sprint(prefix, "group", contrast))
		s.Contrasts = append(s.Contrasts, fmt.Sprint(prefix, "group", contrast, "_vs_base"))
		s.EstimateNames = append(s.EstimateNames, "Estimate")
		s.ContrastOrders = append(s.ContrastOrders, s.GeneOrder)
	}
	for contrast := range contrasts {
		s.Ranked = append(s.Ranked, sorted.Ascending(s.ofContrast(p, contrast)))
	}
	tableGenes := min(8000, max(50, 1_700_000/(60+2*samples+32*contrasts))) // More than the page can hold.
	s.Significant = s.GeneOrder[:min(genes, tableGenes)]
	s.Fair, s.Spread = s.Significant, s.Significant[:50]
	for rank := range 50 {
		for _, ranked := range s.Ranked[:min(contrasts, MostContrasts)] {
			if !slices.Contains(s.Leading, ranked[rank]) {
				s.Leading = append(s.Leading, ranked[rank])
			}
		}
	}
	for _, gene := range slices.Concat(s.Significant, s.Leading) {
		s.Values[gene] = make([]float64, samples)
		for sample := range samples {
			s.Values[gene][sample] = rng.Float64()
		}
	}
	return s
}

func TestThePageStaysSmallAndSaysWhatItLeftOut(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		study *Study
		says  []string
	}{
		"many of everything": {largeStudy(60_000, 1000, 24, ""), []string{
			"it has no figures of the last", "most significant of these", "This table holds only the",
			"It has the first 21 contrasts", "Only 100 of the 1,000 samples",
		}},
		"names that grow when escaped": {largeStudy(4000, 300, 120, strings.Repeat("<", 200)), []string{
			"This table leaves out the last 20 contrasts",
		}},
		"more samples than can be named": {largeStudy(60, 30_000, 1, "a_long_name_"), []string{`"samples":null`}},
	} {
		page := pageOf(t, c.study)
		t.Logf("%s: %d bytes, with %d contrasts drawn", name, len(page), strings.Count(page, `class="contrast"`))
		if len(page) >= 3_000_000 || len(geneTableOf(t, page).Rows) < 10 {
			t.Errorf("%s: the page has %d bytes, and %d genes", name, len(page), len(geneTableOf(t, page).Rows))
		}
		for _, text := range c.says {
			if !strings.Contains(page, text) {
				t.Errorf("%s: the page does not say %q", name, text)
			}
		}
	}
}

func TestEveryCallCanBeNamedWhereThereIsRoom(t *testing.T) {
	t.Parallel()
	s := largeStudy(2000, 12, 2, "")
	page := pageOf(t, s)
	if strings.Contains(page, "To keep this page small") {
		t.Error("the page says that it left something out")
	}
	data := geneTableOf(t, page)
	for contrast := range s.Contrasts {
		var got, want []string
		for point := range slices.Chunk(data.Plots[contrast].Points, 3) {
			got = append(got, data.IDs[int(point[0])])
		}
		for _, gene := range s.Ranked[contrast] {
			if called(s.Lists[0].of(gene)[contrast]) {
				want = append(want, s.IDs[gene])
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("contrast %d names %d genes, which are not its %d calls", contrast, len(got), len(want))
		}
	}
}
