package report

import (
	"fmt"
	"math"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// listOf makes a list from a pattern for each gene, which has +, - or . for each contrast.
func listOf(name string, patterns ...string) List {
	contrasts := len(patterns[0])
	list := List{
		Name: name, Broad: name == "mdfdr", Guarantee: "A guarantee.", Assumes: "nothing", Level: 0.05,
		Up: make([]int, contrasts), Down: make([]int, contrasts), Walked: make([]int, contrasts),
	}
	for _, pattern := range patterns {
		for c, call := range pattern {
			direction := hierarchical.None
			switch call {
			case '+':
				direction = hierarchical.Up
				list.Up[c]++
			case '-':
				direction = hierarchical.Down
				list.Down[c]++
			}
			list.Directions = append(list.Directions, direction)
			list.Walked[c] = 4
		}
	}
	return list
}

var noCalls = []string{"..", "..", "..", "..", "..", ".."}

// smallStudy is a synthetic study of six genes, in three groups of two samples.
func smallStudy() *Study {
	geneP := []float64{0.001, 0.012, 0.3, 0.019, 0.6, 0.045}
	genes := []int{0, 1, 2, 3, 4, 5}
	s := &Study{
		Version: "0.0.0", Command: "gxpipe run", Tested: 6, Alpha: 0.05, K: 3, OrderName: "M2", LogOrder: true,
		Model: stats.Model{Samples: 6, Groups: &stats.Factor{
			Name: "group", Levels: []string{"a", "b", "c"}, Codes: []int{0, 0, 1, 1, 2, 2},
		}},
		Samples:   []string{"a1", "a2", "b1", "b2", "c1", "c2"},
		Contrasts: []string{"b_vs_a", "c_vs_a"},
		Values: map[int][]float64{
			0: {1, 2, 8, 9, 10, 11}, 1: {5, 6, 9, 10, 1, 2}, 2: {4, 6, 5, 7, math.NaN(), 5},
			3: {7, 8, 3, 4, 7, 6}, 4: {5, 6, 6, 5, 5, 7}, 5: {3, 4, 4, 4, 6, 5},
		},
		Fair: genes, Spread: genes, Significant: genes, GeneOrder: genes, ContrastOrders: [][]int{genes, genes},
		Screen: geneP,
		Fits:   stats.FitSlice{},
		Tests:  &stats.Tests{PAnova: geneP, Genes: stats.Ordered{P: geneP}},
		Lists: []List{
			listOf("mdfdr", "++", "+-", "..", "-.", "..", ".."),
			listOf("kfwer", "++", "+.", "..", "..", "..", ".."),
		},
		Preferred:     1,
		EstimateNames: []string{"Estimate", "Estimate"},
		Ranked:        [][]int{{0, 1, 3, 5, 2, 4}, {0, 1, 3, 5, 2, 4}},
	}
	for g := range len(s.Values) {
		values := s.Values[g]
		s.IDs = append(s.IDs, fmt.Sprint("g", g))
		fit := stats.Fit{Status: stats.Tested, Mean: series.Mean(values), Linear: stats.Linear{DF: 3, RSS: 1.5}}
		s.Fits = append(s.Fits.(stats.FitSlice), fit)
		for c := range s.Contrasts {
			estimate := values[2*c+3] - values[1]
			s.Tests.Estimate = append(s.Tests.Estimate, estimate)
			s.Tests.T = append(s.Tests.T, 2*estimate)
			s.Tests.P = append(s.Tests.P, geneP[g])
			s.Tests.Contrasts.P = append(s.Tests.Contrasts.P, geneP[g])
			s.Tests.Contrasts.Key = append(s.Tests.Contrasts.Key, float64(10-g))
			s.Adjusted = append(s.Adjusted, min(1, 2*geneP[g]))
		}
	}
	return s
}
