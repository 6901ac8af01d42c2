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
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/selection"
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
	groupSizes  = list("group-sizes", "", whole(1, 1e6), "the size of each group, the reference first, in place of --groups and --samples")
	studyParams = []Param{
		param("groups", "2", whole(2, 100), "the number of groups, with the reference"),
		groupSizes,
		param("design", "independent", choice("independent", "paired"), "whether the groups' samples are paired"),
		param("changed", "0.1", share, "the share of genes that change, up or down"),
		param("variance-spread", "0.3", domain{want: "from 0 to 5", ok: func(v float64) bool { return v >= 0 && v <= 5 }}, "the standard deviation of the logarithm of the genes' standard deviations"),
		param("module", "50", whole(1, 1e8), "the number of genes that are correlated with one another"),
	}
)

func (s Setting) model() (stats.Model, error) {
	sizes := slices.Repeat([]int{s.int("samples")}, s.int("groups"))
	if s.has(groupSizes.Name) {
		sizes = nil
		for _, n := range s.list(groupSizes.Name) {
			sizes = append(sizes, int(n))
		}
	}
	paired := s.int("design") == 1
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
		Name: "plan", About: "the power and error rate of the candidate procedures, for a study like yours", Runs: 500,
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
			p := &planned{Setting: s, analyse: analyse}
			p.design, err = stats.NewDesign(model)
			return &experiment{p.arms(), p.run}, errors.Join(err, fitsInMemory(s.int("genes"), model.Samples))
		},
	}
}

type planned struct {
	Setting
	analyse Analyser
	design  *stats.Design
}

var (
	kFWERLists = []*selection.Procedure{
		selection.KFWER, selection.KFWERCalibrated, selection.KFWERAnyDependence, selection.KFWERResampled,
	}
	rankedKFWER = []string{"guo-romano", "lehmann-romano"}
)

// arms lists the methods in the order of run's outcomes.
func (p *planned) arms() (arms []arm) {
	add := func(method, rate, param string, value float64) {
		own := map[string]float64{param: value}
		if p.has(groupSizes.Name) {
			own["samples"], own["groups"] = math.NaN(), float64(len(p.list(groupSizes.Name)))
		}
		arms = append(arms, arm{method, rate, own})
	}
	add(selection.MDFDR.Name, "mdFDR", "", 0)
	add(selection.MDFDR.Name+"-moderated", "mdFDR", "", 0)
	for _, k := range p.list("k") {
		for _, l := range kFWERLists {
			add(l.Name, "k-FWER", "k", k)
		}
		for _, method := range rankedKFWER {
			add(method, "k-FWER", "k", k)
		}
	}
	for _, eta := range p.list("eta") {
		add("weighted-holm", "FWER", "eta", eta)
	}
	return arms
}

func (p *planned) generate(rng *rand.Rand) (y *mat.Dense, effects []float64) {
	model, genes := p.design.Model(), p.int("genes")
	q := len(model.Groups.Levels) - 1
	y, effects = noise(rng, genes, model.Samples, p.float("rho"), p.int("module")), make([]float64, genes*q)
	for g := range genes {
		floats.Scale(math.Exp(p.float("variance-spread")*rng.NormFloat64()), y.RawRowView(g))
		if rng.Float64() < p.float("changed") {
			floats.AddConst(math.Copysign(p.float("effect"), rng.NormFloat64()), effects[g*q:(g+1)*q])
		}
	}
	shift(y, model.Groups.Codes, effects)
	return y, effects
}

func (p *planned) run(_ context.Context, rng *rand.Rand) ([]outcome, error) {
	y, effects := p.generate(rng)
	alpha, q := p.float("alpha"), len(effects)/p.int("genes")
	outcomes := make([]outcome, 2)
	var a *selection.Results
	// byContrast averages the outcomes of a list's contrasts.
	byContrast := func(k int, calls []hierarchical.Direction) {
		var o outcome
		for c := range q {
			one := countDirections(calls, effects, c, q).kFWER(k)
			o.power, o.err = o.power+one.power/float64(q), o.err+one.err/float64(q)
		}
		outcomes = append(outcomes, o)
	}
	contest := func(c contender) error {
		tests, calls := a.Tests.Contrasts, make([]hierarchical.Direction, len(effects))
		for first := range q {
			column := series.Where(len(calls), func(i int) bool { return i%q == first })
			selected, err := c.choose(series.Pick(tests.P, column), series.Pick(tests.M2, column))
			if err != nil {
				return err
			}
			for g, call := range directions(selected, series.Pick(tests.Statistic, column)) {
				calls[column[g]] = call
			}
		}
		byContrast(max(c.K, 1), calls)
		return nil
	}
	for i, k := range p.list("k") {
		var err error
		if a, err = p.analyse(p.design, y, Analysis{Alpha: alpha, K: int(k), Resample: true}); err != nil {
			return nil, err
		}
		if i == 0 {
			outcomes[0] = mdFDR(a.ThreeStep().Screened, a.List(selection.MDFDR).Directions, effects)
		}
		for _, l := range kFWERLists {
			byContrast(int(k), a.List(l).Directions)
		}
		for _, method := range rankedKFWER {
			if err := contest(contend(method, alpha, int(k))); err != nil {
				return nil, err
			}
		}
	}
	holm := contend("weighted-holm", alpha, 0)
	for _, holm.Eta = range p.list("eta") {
		if err := contest(holm); err != nil {
			return nil, err
		}
	}
	a, err := p.analyse(p.design, y, Analysis{Alpha: alpha, K: 1, Variance: stats.Moderated})
	if err == nil {
		outcomes[1] = mdFDR(a.ThreeStep().Screened, a.List(selection.MDFDR).Directions, effects)
	}
	return outcomes, err
}
