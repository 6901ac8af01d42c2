package report

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/selection/catalog"
	"github.com/gxpipe/gxpipe/ordering"
)

// A kRow counts the genes that the ordered, Guo–Romano and Lehmann–Romano procedures select at one k.
type kRow struct {
	K      int
	Chosen bool
	Genes  []int
}

func (s *Study) kTable() (rows []kRow, err error) {
	p := s.Tests.Genes.P
	inOrder, ascending := series.Pick(p, s.GeneOrder), sorted.Values(p)
	for _, k := range slices.Compact(slices.Sorted(slices.Values([]int{1, 2, 5, 10, 20, s.K}))) {
		if k > s.Tested && k != s.K {
			continue
		}
		row := kRow{K: k, Chosen: k == s.K}
		for _, method := range []string{"ordered-kfwer", "guo-romano", "lehmann-romano"} {
			values := ascending
			if catalog.Method(method).Walk != nil {
				values = inOrder
			}
			settings := catalog.Settings{Options: ordering.Options{Alpha: s.Alpha, K: k}}
			outcome, err := catalog.Method(method).Apply(values, settings)
			if err != nil {
				return nil, err
			}
			row.Genes = append(row.Genes, series.Count(outcome.Selected, true))
		}
		rows = append(rows, row)
	}
	return rows, nil
}
