package prepare

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
)

// mergeDuplicates leaves one row for each id, where its first row was. Rows with no id stay apart.
func (v *Values) mergeDuplicates(genes *ingest.Matrix) *ingest.Matrix {
	how := v.todo.MergeDuplicates
	sets := rowsByID(genes.Genes)
	if len(sets) == len(genes.Genes) {
		return genes
	}

	height := series.Mean
	if how == choices.Highest && v.study.MeanIsTested {
		height = meanSquare
		v.Findings.ByMeanSquare = true
	}
	representatives := make([]int, len(sets))
	for i, rows := range sets {
		representatives[i] = rows[0]
		if how == choices.Highest {
			representatives[i] = highest(genes.Values, rows, height)
		}
	}
	merged := genes.Pick(representatives)
	for i, rows := range sets {
		merged.Rows[i] = genes.Rows[rows[0]]
		switch {
		case len(rows) == 1:
		case how == choices.Sum:
			// A sum with a missing term is missing, since a partial one would pass for a low value.
			combine(merged.Values.RawRowView(i), genes.Values, rows, series.Sum)
		case how == choices.Mean:
			combine(merged.Values.RawRowView(i), genes.Values, rows, series.Mean)
		}
	}
	v.Findings.Rows, v.Findings.Genes = len(genes.Genes), len(sets)
	return merged
}

// rowsByID returns the rows of each id, by first appearance.
func rowsByID(ids []string) [][]int {
	var sets [][]int
	setOf := map[string]int{}
	for row, id := range ids {
		set, seen := setOf[id]
		if !seen || id == "" {
			set = len(sets)
			setOf[id] = set
			sets = append(sets, nil)
		}
		sets[set] = append(sets[set], row)
	}
	return sets
}

// highest returns the first of the rows with the greatest height. A row with no values comes last.
func highest(values *mat.Dense, rows []int, height func([]float64) float64) int {
	best := rows[0]
	for _, row := range rows[1:] {
		greatest := height(values.RawRowView(best))
		if math.IsNaN(greatest) || height(values.RawRowView(row)) > greatest {
			best = row
		}
	}
	return best
}

// meanSquare returns Σy²/n over the values that are there.
// It is the M2 of a one-sample test, and so blind to its result.
func meanSquare(values []float64) float64 {
	squares := make([]float64, len(values))
	for i, value := range values {
		squares[i] = value * value
	}
	return series.Mean(squares)
}

// combine sets each sample of merged to a summary of that sample's values in the rows.
func combine(merged []float64, values *mat.Dense, rows []int, summary func([]float64) float64) {
	ofSample := make([]float64, len(rows))
	for sample := range merged {
		for i, row := range rows {
			ofSample[i] = values.At(row, sample)
		}
		merged[sample] = summary(ofSample)
	}
}
