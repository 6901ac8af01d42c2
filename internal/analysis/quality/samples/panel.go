package samples

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// A panel is the genes on which samples are compared. Neither their choice nor their scaling depends on the labels,
// so the panel cannot favour the labels that the sheet has, or any others.
type panel struct {
	samples int
	rows    [][]float64 // As processed. NaN is missing.
	scaled  [][]float64 // Less the gene's mean and the sample's, and damped where a gene varies much. Missing is 0.
}

// fewestPanelGenes is the number of genes below which a likeness between samples says too little.
const fewestPanelGenes = 30

// newPanel takes those of a fair sample's genes that vary, and of them the more complete half, or all the complete.
func newPanel(fair [][]float64, samples int) *panel {
	var varying [][]float64
	var present []float64
	for _, row := range fair {
		if variance := varianceOf(row); variance > 0 && variance < 1e100 {
			varying = append(varying, row)
			present = append(present, float64(series.Present(row)))
		}
	}
	usual := sorted.Median(present)
	fuller := series.Where(len(varying), func(gene int) bool { return present[gene] >= usual })
	p := &panel{samples: samples, rows: series.Pick(varying, fuller)}
	p.scale()
	return p
}

// scale divides each centred gene by √(v + 3·median v), where v is its variance over all samples.
// So no few genes decide alone, and yet those that tell the groups apart keep most of their say.
func (p *panel) scale() {
	const damping = 3
	variances := make([]float64, len(p.rows))
	means := make([]float64, len(p.rows))
	offsets, counts := make([]float64, p.samples), make([]float64, p.samples)
	for gene, row := range p.rows {
		means[gene], variances[gene] = series.Mean(row), varianceOf(row)
		for sample, value := range row {
			if !math.IsNaN(value) {
				offsets[sample] += value - means[gene]
				counts[sample]++
			}
		}
	}
	floats.Div(offsets, counts)

	floor := damping * sorted.Median(variances)
	p.scaled = series.Zeros(len(p.rows), p.samples)
	for gene, row := range p.rows {
		factor := 1 / math.Sqrt(variances[gene]+floor)
		for sample, value := range row {
			if !math.IsNaN(value) {
				p.scaled[gene][sample] = factor * (value - means[gene] - offsets[sample])
			}
		}
	}
}

// profiles turns rows, which are the panel's or made from them, into a vector for each sample.
// That is NaN where the sample has no value.
func (p *panel) profiles(rows [][]float64) [][]float64 {
	profiles := series.Zeros(p.samples, len(rows))
	for gene, row := range rows {
		for sample, value := range row {
			if math.IsNaN(p.rows[gene][sample]) {
				value = math.NaN()
			}
			profiles[sample][gene] = value
		}
	}
	return profiles
}

// varianceOf returns the variance of the values that are not NaN. It is 0 if all are equal, and NaN without two.
func varianceOf(values []float64) float64 {
	var first, count, sum, squares float64
	for _, value := range values {
		if math.IsNaN(value) {
			continue
		}
		if count == 0 {
			first = value
		}
		count++
		sum += value - first
		squares += (value - first) * (value - first)
	}
	if count < 2 {
		return math.NaN()
	}
	return (squares - sum*sum/count) / (count - 1)
}
