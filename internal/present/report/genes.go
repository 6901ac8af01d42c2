package report

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"strconv"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/present/figure"
)

// TableGenes returns the number of genes that the page's table holds, which keeps it under 2 MB.
func TableGenes(samples, contrasts int) int {
	return min(8000, max(50, 1_700_000/(60+2*samples+32*contrasts)))
}

// tableGenes returns the genes of the table by screening p-value: those on an ordered list, and then the most significant.
func (s *Study) tableGenes() []int {
	q := len(s.Contrasts)
	genes := slices.Compact(slices.Sorted(slices.Values(slices.Concat(s.Significant, s.Spread))))
	byP := func(a, b int) int { return cmp.Or(cmp.Compare(s.Screen[a], s.Screen[b]), a-b) }
	slices.SortFunc(genes, byP)
	var ordered, others []int
	for _, g := range genes {
		if slices.ContainsFunc(s.Lists[1:], func(l List) bool { return slices.ContainsFunc(l.Directions[g*q:(g+1)*q], called) }) {
			ordered = append(ordered, g)
		} else {
			others = append(others, g)
		}
	}
	genes = append(ordered, others...)[:min(len(genes), TableGenes(len(s.Samples), q))]
	slices.SortFunc(genes, byP)
	return genes
}

// geneData returns the table as the JSON that report.js describes, and its number of genes.
func (s *Study) geneData() ([]byte, int, error) {
	levels, codes := s.groups()
	head := map[string]any{"contrasts": s.Contrasts, "samples": s.Samples, "levels": levels, "codes": codes, "pairs": nil, "slope": s.predictor(),
		"featured": slices.IndexFunc(s.Lists, func(l List) bool { return l.Name == s.featured().Name }), "centred": s.oneSample()}
	if s.Paired {
		head["pairs"] = s.Model.Blocks[0].Codes
	}
	var lists, colors []string
	for _, l := range s.Lists {
		lists = append(lists, l.Name)
	}
	for i := range levels {
		colors = append(colors, figure.Hex(figure.Series(i)))
	}
	genes := s.tableGenes()
	head["lists"], head["colors"], head["ids"], head["symbols"] = lists, colors, series.Pick(s.IDs, genes), nil
	if s.Symbols != nil {
		head["symbols"] = series.Pick(s.Symbols, genes)
	}
	b, err := json.Marshal(head) // It escapes <, > and &.
	if err != nil {
		return nil, 0, err
	}
	b = append(b[:len(b)-1], `,"rows":[`...)
	for k, g := range genes {
		if k > 0 {
			b = append(b, ',')
		}
		b = s.appendGene(b, g)
	}
	return append(b, "]}"...), len(genes), nil
}

const digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"

// appendGene writes [calls, values, lowest, range, screening p, then estimate and p_mdfdr of each contrast].
// calls has -, . or + for each list and contrast. A value is two digits of 64, on a scale from lowest; ~~ is missing.
func (s *Study) appendGene(b []byte, g int) []byte {
	q := len(s.Contrasts)
	b = append(b, '[', '"')
	for _, l := range s.Lists {
		for _, d := range l.Directions[g*q : (g+1)*q] {
			b = append(b, "-.+"[d+1])
		}
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range s.Values[g] {
		if !math.IsNaN(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	span := cmp.Or(high-low, 1)
	b = append(b, `","`...)
	for _, v := range s.Values[g] {
		if step := int((v-low)/span*4095 + 0.5); math.IsNaN(v) {
			b = append(b, '~', '~')
		} else {
			b = append(b, digits[step>>6&63], digits[step&63])
		}
	}
	number := func(v float64, precision int) { b = strconv.AppendFloat(append(b, ','), v, 'g', precision, 64) }
	b = append(b, '"')
	number(low, min(15, 5+int(max(0, math.Log10(math.Abs(low)/span)))))
	number(span, 4)
	number(s.Screen[g], 2)
	for i := g * q; i < (g+1)*q; i++ {
		number(s.Tests.Estimate[i], 3)
		number(s.Adjusted[i], 2)
	}
	return append(b, ']')
}
