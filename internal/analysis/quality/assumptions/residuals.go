package assumptions

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/internal/models"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// A residualSample is the residuals of a fair sample of the tested genes, which changed genes do not disturb.
type residualSample struct {
	evidence *evidence.Evidence
	design   *stats.Design
	samples  int
	tested   int // The number of tested genes in the whole study.

	genes     []int
	residuals [][]float64 // For each of those. Each has the length 1.
	leverages [][]float64
	logRSS    moments

	contrasts  []stats.Contrast // Those that are examined.
	indices    []int            // Their places among all contrasts.
	influences [][]float64      // Their weights on the samples.
}

// mostContrasts is the number of contrasts that are examined. Beyond it, they are picked at even steps.
const mostContrasts = 64

func newResidualSample(e *evidence.Evidence) *residualSample {
	s := &residualSample{evidence: e, design: e.Design, samples: e.Design.Model().Samples, tested: len(e.Tested)}
	s.genes = withResiduals(e, e.Fair)
	s.residuals, s.leverages = s.unitResiduals(e.Values.Of(s.genes))
	for _, gene := range s.genes {
		fit := e.Fits.At(gene)
		s.logRSS.add(math.Log(fit.RSS / float64(fit.DF)))
	}

	all := e.Design.Contrasts()
	s.indices = models.EvenSteps(len(all), mostContrasts)
	s.contrasts = series.Pick(all, s.indices)
	for _, contrast := range s.indices {
		s.influences = append(s.influences, e.Design.Influence(contrast))
	}
	return s
}

// withResiduals returns those of some genes that are tested, and that the model does not fit exactly.
func withResiduals(e *evidence.Evidence, genes []int) []int {
	return slices.DeleteFunc(slices.Clone(genes), func(gene int) bool {
		return e.Fits.Status(gene) != stats.Tested || !(e.Fits.At(gene).RSS > 0)
	})
}

// unitResiduals returns the rows' residuals, scaled to the length 1, and their leverages.
func (s *residualSample) unitResiduals(rows [][]float64) (residuals, leverages [][]float64) {
	residuals, leverages = s.design.Residuals(rows)
	for _, residual := range residuals {
		if length := math.Sqrt(floats.Dot(residual, residual)); length > 0 {
			floats.Scale(1/length, residual)
		}
	}
	return residuals, leverages
}

// df returns the residual degrees of freedom of the i-th gene of the sample.
func (s *residualSample) df(i int) float64 { return float64(s.evidence.Fits.At(s.genes[i]).DF) }

// project returns the part of v that lies among the residuals.
func (s *residualSample) project(vectors [][]float64) [][]float64 {
	projected, _ := s.design.Residuals(vectors)
	return projected
}

// sampleProjections returns those columns of the residuals' projection P that belong to the given samples.
func (s *residualSample) sampleProjections(samples []int) [][]float64 {
	units := make([][]float64, len(samples))
	for k, sample := range samples {
		units[k] = make([]float64, s.samples)
		units[k][sample] = 1
	}
	return s.project(units)
}

// squaredCorrelation estimates the mean squared correlation of two genes, given the samples' variances V.
//
// Across genes, two samples' residuals have the correlation that PVP gives, up to chance. With independent genes the
// variance of that chance is one over their number, and correlated genes add the figure that is wanted.
func (s *residualSample) squaredCorrelation(variances []float64) float64 {
	picked := models.EvenSteps(s.samples, 16)
	columns := s.sampleProjections(picked)
	for _, column := range columns {
		floats.Mul(column, variances)
	}
	expected := s.project(columns)
	observed := make([][]float64, len(picked))
	for k, sample := range picked {
		observed[k] = make([]float64, len(s.genes))
		for i, residual := range s.residuals {
			observed[k][i] = residual[sample]
		}
	}

	var excess moments
	for a := range picked {
		for b := range a {
			want := expected[a][picked[b]] / math.Sqrt(expected[a][picked[a]]*expected[b][picked[b]])
			got := floats.Dot(observed[a], observed[b]) /
				math.Sqrt(floats.Dot(observed[a], observed[a])*floats.Dot(observed[b], observed[b]))
			if math.Abs(want) < 0.9 && !math.IsNaN(got) { // The residuals of a pair mirror each other, and tell nothing.
				excess.add((got - want) / (1 - want*want))
			}
		}
	}
	return excess.squares / max(excess.count, 1)
}

// headStart returns how many times its usual size a sum of squares on df degrees of freedom is, in the genes that lead
// the order by M2. The more the genes' own variances differ, the less the order follows such chance.
//
// It takes log M2 for normal, and the cube root of χ² too (Wilson and Hilferty 1931).
func (s *residualSample) headStart(c claim, df float64) float64 {
	share := float64(c.leading) / float64(s.tested+1)
	if c.leading == 0 || share >= 1 {
		return 1
	}
	edge := -mathext.NormalQuantile(share)
	meanZ := math.Exp(-edge*edge/2) / math.Sqrt(2*math.Pi) / share

	chance := mathext.Zeta(2, df/2) // The variance of log χ².
	if !c.detrended {
		meanZ *= math.Sqrt(chance / max(chance, s.logRSS.variance()))
	}
	spread := 2 / (9 * df)
	return max(1, math.Pow(1-spread+meanZ*math.Sqrt(spread), 3))
}
