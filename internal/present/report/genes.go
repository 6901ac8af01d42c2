package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// genesWithValues returns the genes that can be shown sample by sample, by screening p-value.
func (s *Study) genesWithValues() []int {
	genes := slices.Concat(s.Leading, s.Significant, s.Spread)
	slices.SortFunc(genes, func(a, b int) int { return cmp.Or(cmp.Compare(s.Screen[a], s.Screen[b]), a-b) })
	return slices.Compact(genes)
}

// tableGenes returns the genes for the table, the most needed first: the leading ones, those on the short list or an
// ordered one, and then the most significant.
func (s *Study) tableGenes() []int {
	var listed, others []int
	for _, gene := range s.genesWithValues() {
		switch {
		case slices.Contains(s.Leading, gene):
		case slices.ContainsFunc(s.Lists[1:], func(list List) bool { return list.calls(gene) }):
			listed = append(listed, gene)
		default:
			others = append(others, gene)
		}
	}
	return slices.Concat(s.Leading, listed, others)
}

// tableContrasts returns the number of contrasts that the table has.
func (s *Study) tableContrasts() int { return min(len(s.Contrasts), MostContrasts) }

// writeRows writes the table's genes until the data has limit bytes, and returns their number.
func (w *dataWriter) writeRows(withValues bool, limit int) (rows int) {
	w.json = append(w.json, `"rows":[`...)
	for _, gene := range w.study.tableGenes() {
		if rows > 0 && w.size() >= limit {
			break
		}
		w.writeRow(gene, withValues)
		rows++
	}
	w.json = closeList(w.json)
	return rows
}

// writeRow writes [gene, calls, values, lowest, range, screening p, then each contrast's estimate and p_mdfdr].
// calls has -, . or + for each list and contrast.
func (w *dataWriter) writeRow(gene int, withValues bool) {
	s, contrasts := w.study, w.study.tableContrasts()
	row := w.appendGene(append(w.json, '['), gene)
	row = append(row, '"')
	for _, list := range s.Lists {
		for _, direction := range list.of(gene)[:contrasts] {
			row = append(row, "-.+"[direction+1])
		}
	}
	row = append(row, `",`...)
	if withValues {
		row = appendValues(row, s.Values[gene])
	} else {
		row = append(row, `"",0,0,`...)
	}
	row = appendNumber(row, s.Screen[gene], 2)
	for contrast := range contrasts {
		row = appendNumber(row, s.Tests.Estimate[s.test(gene, contrast)], 3)
		row = appendNumber(row, s.Adjusted[s.test(gene, contrast)], 2)
	}
	w.json = closeList(row)
}

// appendValues appends a text, the lowest value and the range. In the text each value is two digits of base 64,
// which count 4095ths of the range from the lowest; ~~ is missing.
func appendValues(row []byte, values []float64) []byte {
	const digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
	lowest, highest := series.Range(values)
	span := cmp.Or(highest-lowest, 1)
	row = append(row, '"')
	for _, value := range values {
		if math.IsNaN(value) {
			row = append(row, '~', '~')
			continue
		}
		steps := int((value-lowest)/span*4095 + 0.5)
		row = append(row, digits[steps/64], digits[steps%64])
	}
	row = append(row, `",`...)
	digitsAboveSpan := int(max(0, math.Log10(math.Abs(lowest)/span)))
	row = appendNumber(row, lowest, min(15, 5+digitsAboveSpan))
	return appendNumber(row, span, 4)
}
