package simulate

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/stats"
)

var finosFarcomeni = &Scenario{
	Name:  "finos-farcomeni",
	About: "the ordered k-FWER against Lehmann–Romano and Guo–Romano, in one-sample t tests (Tables 2 to 7)",
	Runs:  1000,
	Params: []Param{
		alphaParam("0.05,0.01"),
		param("genes", "500,1000,10000", whole(1, 1e7), "the number of genes"),
		param("samples", "5,10,20,50", whole(2, 1e5), "the number of samples"),
		param("changed", "0.1", share, "the share of genes that change"),
		param("test-power", "0.7", probability,
			"sets their mean: the power of a two-sample t test with this many samples a group"),
		param("effect", "", size, "their mean, in place of --test-power"),
		list("k", "1,3,5,8,10", whole(1, 1e6), "the k-FWER is the chance of k or more false calls"),
	},
	prepare: prepareFinosFarcomeni,
}

// prepareFinosFarcomeni sets up independent standard normal genes, of which the first few have one mean that is not 0.
func prepareFinosFarcomeni(s Setting) (*experiment, error) {
	alpha := s.float("alpha")
	genes := s.int("genes")
	samples := s.int("samples")

	effect := s.float("effect")
	if !s.has("effect") {
		if s.float("test-power") <= alpha {
			return nil, errors.New("--test-power must be above --alpha, which is the power with no effect")
		}
		effect = twoSampleEffect(float64(samples), alpha, s.float("test-power"))
	}
	design, err := designFor(stats.Model{Samples: samples}, genes)
	if err != nil {
		return nil, err
	}
	changed := rounded(s.float("changed") * float64(genes))
	effects := leadingEffects(genes, changed, effect)

	var arms []arm
	for _, k := range s.list("k") {
		own := map[string]float64{"k": k, "effect": math.Round(effect*1e4) / 1e4}
		if s.has("effect") {
			own["test-power"] = math.NaN()
		}
		for _, method := range []string{"lehmann-romano", "guo-romano", "ordered-kfwer"} {
			a := methodArm(method, "k-FWER", ordering.Options{Alpha: alpha, K: int(k)})
			a.own = own
			arms = append(arms, a)
		}
	}

	run := func(_ context.Context, rng *rand.Rand) ([]outcome, error) {
		y := noise(rng, genes, samples, 0, 1)
		for g := range changed {
			floats.AddConst(effect, y.RawRowView(g))
		}
		_, tests, err := fitAndTest(design, y, stats.Options{})
		if err != nil {
			return nil, err
		}
		return compete(arms, tests.P, tests.Genes.M2, func(a arm, selected []bool) outcome {
			return count(selected, effects).kFWER(a.settings.K)
		})
	}
	return &experiment{arms, run}, nil
}

// twoSampleEffect returns the difference that a two-sided t test finds with the
// given power. The paper's tables come from this, though its tests have one sample.
//
// It solves P(|T| ≤ critical) = 1 − power, where T is noncentral t on 2n − 2 degrees of freedom with the
// noncentrality effect·√(n/2). Both sides are divided by 1 − α, so that the left falls from 1, as a tail does.
// The power must be above α.
func twoSampleEffect(n, alpha, power float64) float64 {
	df := 2*n - 2
	critical := dist.Critical(func(t float64) float64 { return dist.Student(t, df) }, alpha)
	miss := func(effect float64) float64 {
		t := distuv.NoncentralT{Nu: df, Mu: effect * math.Sqrt(n/2)}
		return (t.CDF(critical) - t.CDF(-critical)) / (1 - alpha)
	}
	return dist.Critical(miss, (1-power)/(1-alpha))
}
