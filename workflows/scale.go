package workflows

import (
	"math"

	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// A scale is a guess at what kind of values a matrix has.
type scale int

const (
	logged scale = iota
	rawCounts
	intensities
)

// guessScale judges a fair sample of a matrix's rows.
func guessScale(rows [][]float64) scale {
	var values []float64
	for _, row := range rows {
		if len(values) < 20000 {
			values = append(values, row...)
		}
	}
	values = sorted.Values(values)
	if len(values) == 0 {
		return logged
	}
	whole := 0
	for _, v := range values {
		if v == math.Trunc(v) && v != 0 {
			whole++
		}
	}
	zeros := 0
	for zeros < len(values) && values[zeros] == 0 {
		zeros++
	}
	lowest, median, high, highest := values[0], sorted.Quantile(values, 0.5), sorted.Quantile(values, 0.99), values[len(values)-1]
	switch {
	case lowest >= 0 && highest > 50 && 2*whole > len(values)-zeros:
		return rawCounts
	case high > 60, lowest > 0 && high > 5*median && highest > 12*median:
		return intensities
	}
	return logged
}

// warnOfScale warns of values that were given no transform but seem to need one.
func warnOfScale(rows [][]float64, p Processing, remarks *Remarks) {
	if p.Counts || p.Transform != "" {
		return
	}
	switch guessScale(rows) {
	case rawCounts:
		remarks.warnf("the values look like raw read counts, which the tests do not suit as they are; if so, add --counts (for intensities, --transform log2)")
	case intensities:
		remarks.warnf("the values look like unlogged intensities or ratios, which the tests do not suit as they are; " +
			"if so, add --transform log2 (with --offset for zeros), or --transform cube-root if some are negative")
	}
}
