package report

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/kfwer"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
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
	ascending := sorted.Values(p)
	for _, k := range slices.Compact(slices.Sorted(slices.Values([]int{1, 2, 5, 10, 20, s.K}))) {
		if k > s.Tested && k != s.K {
			continue
		}
		walker, err := ordering.KFWER(ordering.Options{Alpha: s.Alpha, K: k})
		if err != nil {
			return nil, err
		}
		rows = append(rows, kRow{K: k, Chosen: k == s.K, Genes: []int{
			series.Count(walker.Select(p, s.GeneOrder), true),
			kfwer.Bound(kfwer.GuoRomano).Rejections(ascending, k, s.Alpha),
			kfwer.Bound(kfwer.LehmannRomano).Rejections(ascending, k, s.Alpha),
		}})
	}
	return rows, nil
}
