package simulate

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/stats"
)

// An Analyser decides on a matrix exactly as gxpipe run does.
type Analyser func(design *stats.Design, y *mat.Dense, wanted Analysis) (*selection.Results, error)

// An Analysis has the options of gxpipe run that a simulation varies. The others have their defaults.
type Analysis struct {
	Alpha    float64
	K        int
	Variance stats.Variance
	Resample bool
}

// The parameters of a study of groups, which planning and synthetic data share.
var (
	groupSizes = list("group-sizes", "", whole(1, 1e6),
		"the size of each group, the reference first, in place of --groups and --samples")
	studyParams = []Param{
		param("groups", "2", whole(2, 100), "the number of groups, with the reference"),
		groupSizes,
		param("design", "independent", choice("independent", "paired"), "whether the groups' samples are paired"),
		param("changed", "0.1", share, "the share of genes that change, up or down"),
		param("variance-spread", "0.3", interval(0, 5, "from 0 to 5"),
			"the standard deviation of the logarithm of the genes' standard deviations"),
		param("module", "50", whole(1, 1e8), "the number of genes that are correlated with one another"),
	}
)

// model returns the groups that a setting of the studyParams describes.
func (s Setting) model() (stats.Model, error) {
	sizes := slices.Repeat([]int{s.int("samples")}, s.int("groups"))
	if s.has(groupSizes.Name) {
		sizes = nil
		for _, n := range s.list(groupSizes.Name) {
			sizes = append(sizes, int(n))
		}
	}
	paired := s.chosen("design") == "paired"
	switch {
	case len(sizes) < 2:
		return stats.Model{}, errors.New("--group-sizes needs at least two groups, such as 8,14")
	case paired && slices.Min(sizes) != slices.Max(sizes):
		return stats.Model{}, errors.New("a paired design needs groups of one size")
	}
	return groupModel(sizes, paired), nil
}

func plan(analyse Analyser) *Scenario {
	return &Scenario{
		Name:  "plan",
		About: "the power and error rate of the candidate procedures, for a study like yours",
		Runs:  500,
		Params: slices.Concat([]Param{
			alphaParam("0.05"),
			param("genes", "5000", whole(1, 1e7), "the number of genes"),
			param("effect", "2", size, "a change, in standard deviations of a typical gene"),
			param("rho", "0.3", correlation, "the correlation of genes within a module"),
		}, studyParams, []Param{
			param("samples", "3,5,8,12", whole(2, 1e5), "the number of samples in a group"),
			list("k", "10", whole(1, 1e6), "the k-FWER is the chance of k or more false calls in a contrast"),
			list("eta", "0,4", unbounded, "weighted Holm's weights are M2 to this power"),
		}),
		prepare: func(s Setting) (*experiment, error) {
			model, err := s.model()
			if err != nil {
				return nil, err
			}
			design, err := designFor(model, s.int("genes"))
			if err != nil {
				return nil, err
			}
			study := &plannedStudy{setting: s, analyse: analyse, design: design, contrasts: len(model.Groups.Levels) - 1}
			return &experiment{study.arms(), study.run}, nil
		},
	}
}

// A plannedStudy is one setting of the planning scenario.
type plannedStudy struct {
	setting   Setting
	analyse   Analyser
	design    *stats.Design
	contrasts int // Each group but the first is compared with the first.
}

var (
	kFWERLists = []*selection.Procedure{
		selection.KFWER, selection.KFWERCalibrated, selection.KFWERAnyDependence, selection.KFWERResampled,
	}
	rankedKFWER = []string{"guo-romano", "lehmann-romano"}
)

// arms lists the methods in the order of run's outcomes.
func (p *plannedStudy) arms() []arm {
	s := p.setting
	var arms []arm
	add := func(method, rate string, own map[string]float64) {
		if s.has(groupSizes.Name) {
			own["samples"] = math.NaN()
			own["groups"] = float64(len(s.list(groupSizes.Name)))
		}
		arms = append(arms, arm{method: method, rate: rate, own: own})
	}
	add(selection.MDFDR.Name, "mdFDR", map[string]float64{})
	add(selection.MDFDR.Name+"-moderated", "mdFDR", map[string]float64{})
	for _, k := range s.list("k") {
		for _, procedure := range kFWERLists {
			add(procedure.Name, "k-FWER", map[string]float64{"k": k})
		}
		for _, method := range rankedKFWER {
			add(method, "k-FWER", map[string]float64{"k": k})
		}
	}
	for _, eta := range s.list("eta") {
		add("weighted-holm", "FWER", map[string]float64{"eta": eta})
	}
	return arms
}

// draw returns a matrix, and each gene's true effect in each contrast. The genes' standard deviations
// are log-normal around 1. A gene that changes does so by the same amount in every contrast, up or down.
func (p *plannedStudy) draw(rng *rand.Rand) (y *mat.Dense, effects []float64) {
	s := p.setting
	model := p.design.Model()
	genes := s.int("genes")
	y = noise(rng, genes, model.Samples, s.float("rho"), s.int("module"))
	effects = make([]float64, genes*p.contrasts)
	for g := range genes {
		sigma := math.Exp(s.float("variance-spread") * rng.NormFloat64())
		floats.Scale(sigma, y.RawRowView(g))
		if rng.Float64() < s.float("changed") {
			effect := math.Copysign(s.float("effect"), rng.NormFloat64())
			floats.AddConst(effect, effects[g*p.contrasts:(g+1)*p.contrasts])
		}
	}
	shift(y, model.Groups.Codes, effects)
	return y, effects
}

// run analyses one data set once for each k, and once more with moderated variances.
func (p *plannedStudy) run(_ context.Context, rng *rand.Rand) ([]outcome, error) {
	y, effects := p.draw(rng)
	alpha := p.setting.float("alpha")

	var ordinary *selection.Results // Its tests and its three-step list are the same for every k.
	var familywise []outcome
	for _, value := range p.setting.list("k") {
		k := int(value)
		var err error
		ordinary, err = p.analyse(p.design, y, Analysis{Alpha: alpha, K: k, Resample: true})
		if err != nil {
			return nil, err
		}
		for _, procedure := range kFWERLists {
			familywise = append(familywise, meanKFWER(ordinary.List(procedure).Directions, effects, p.contrasts, k))
		}
		for _, method := range rankedKFWER {
			calls, err := p.callByContrast(methodArm(method, "k-FWER", ordering.Options{Alpha: alpha, K: k}), ordinary)
			if err != nil {
				return nil, err
			}
			familywise = append(familywise, meanKFWER(calls, effects, p.contrasts, k))
		}
	}
	for _, eta := range p.setting.list("eta") {
		calls, err := p.callByContrast(weightedHolm(alpha, eta), ordinary)
		if err != nil {
			return nil, err
		}
		familywise = append(familywise, meanKFWER(calls, effects, p.contrasts, 1))
	}

	moderated, err := p.analyse(p.design, y, Analysis{Alpha: alpha, K: 1, Variance: stats.Moderated})
	if err != nil {
		return nil, err
	}
	threeStep := func(results *selection.Results) outcome {
		return mdFDR(results.ThreeStep().Screened, results.List(selection.MDFDR).Directions, effects)
	}
	return append([]outcome{threeStep(ordinary), threeStep(moderated)}, familywise...), nil
}

// callByContrast runs a method on each contrast's tests apart. Its calls are by gene, and within a gene by contrast.
func (p *plannedStudy) callByContrast(method arm, results *selection.Results) ([]hierarchical.Direction, error) {
	tests := results.Tests.Contrasts
	calls := make([]hierarchical.Direction, len(tests.P))
	for contrast := range p.contrasts {
		places := series.Where(len(calls), func(i int) bool { return i%p.contrasts == contrast })
		selected, err := method.choose(series.Pick(tests.P, places), series.Pick(tests.M2, places))
		if err != nil {
			return nil, err
		}
		for g, call := range directions(selected, series.Pick(tests.Statistic, places)) {
			calls[places[g]] = call
		}
	}
	return calls, nil
}
