package stats

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// addPairwise fits each contrast again on its own two groups, and adds it to the fits' Separate.
// Where those have no variance, the contrast takes the gene's pooled one, so that the gene is not lost.
// A gene that has too few values in some pair of groups takes that pair's status.
func (d *Design) addPairwise(ctx context.Context, y *mat.Dense, fits []Fit) error {
	pairs, err := d.contrastSubsets()
	if err != nil {
		return err
	}
	complete := d.complete.Unscaled()
	for c, pair := range pairs {
		ofPair := pair.design.complete.Unscaled()
		err = pair.design.eachGene(ctx, len(fits), func(fitter *linear.Fitter, gene int) {
			fit := &fits[gene]
			if fit.Status != Tested {
				return
			}
			own := fitGene(fitter, series.Pick(y.RawRowView(gene), pair.samples), nil)
			switch {
			case own.Status == NoVariance, own.Status == Tested && fit.onlyRounding(own.RSS):
				fit.Separate = append(fit.Separate, fit.pooledEstimate(d.weights[c], complete))
			case own.Status == Tested:
				fit.Separate = append(fit.Separate, own.pooledEstimate(pair.design.weights[0], ofPair))
			default:
				fit.Status = own.Status
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// A subset is a design on some of a study's samples.
type subset struct {
	design  *Design
	samples []int // The columns of the expression matrix that it uses.
}

// allSamples returns the design itself, as a subset.
func (d *Design) allSamples() subset {
	return subset{design: d, samples: series.Indices(d.matrix.Samples)}
}

// contrastSubsets returns the design of each contrast on its own two groups.
func (d *Design) contrastSubsets() ([]subset, error) {
	if d.general() {
		return d.cellSubsets()
	}
	alreadyTwoGroups := len(d.contrasts) == 1 && d.contrasts[0].Base == 0
	if d.model.Groups == nil || alreadyTwoGroups {
		return []subset{d.allSamples()}, nil
	}
	subsets := make([]subset, len(d.contrasts))
	for c, contrast := range d.contrasts {
		model, samples := d.model.twoGroups(contrast)
		design, err := NewDesign(model)
		if err != nil {
			return nil, fmt.Errorf("%s, on its own two groups: %w", contrast.Name, err)
		}
		subsets[c] = subset{design: design, samples: samples}
	}
	return subsets, nil
}

// twoGroups cuts the model down to the samples that a contrast compares. Its Base becomes the reference.
func (m Model) twoGroups(contrast Contrast) (two Model, samples []int) {
	groups := &Factor{
		Name:   m.Groups.Name,
		Levels: []string{m.Groups.Levels[contrast.Base], m.Groups.Levels[contrast.Level]},
	}
	for sample, code := range m.Groups.Codes {
		side := slices.Index([]int{contrast.Base, contrast.Level}, code)
		if side >= 0 {
			samples = append(samples, sample)
			groups.Codes = append(groups.Codes, side)
		}
	}
	two = m.nuisanceOn(samples)
	two.Groups = groups
	return two, samples
}

// nuisanceOn returns a model of some samples, with their nuisance terms, weights and random effect,
// and nothing to test.
func (m Model) nuisanceOn(samples []int) Model {
	part := Model{Samples: len(samples), Correlation: m.Correlation}
	for _, block := range m.Blocks {
		block.Codes = series.Pick(block.Codes, samples)
		part.Blocks = append(part.Blocks, block)
	}
	for _, covariate := range m.Covariates {
		covariate.Values = series.Pick(covariate.Values, samples)
		part.Covariates = append(part.Covariates, covariate)
	}
	if m.Random != nil {
		part.Random = &Factor{Name: m.Random.Name, Levels: m.Random.Levels, Codes: series.Pick(m.Random.Codes, samples)}
	}
	if m.SampleWeights != nil {
		part.SampleWeights = series.Pick(m.SampleWeights, samples)
	}
	return part
}
