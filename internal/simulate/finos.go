package simulate

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/stats"
)

var finosFarcomeni = &Scenario{
	Name: "finos-farcomeni", About: "the ordered k-FWER against Lehmann–Romano and Guo–Romano, in one-sample t tests (Tables 2 to 7)", Runs: 1000,
	Params: []Param{
		alphaParam("0.05,0.01"),
		param("genes", "500,1000,10000", whole(1, 1e7), "the number of genes"),
		param("samples", "5,10,20,50", whole(2, 1e5), "the number of samples"),
		param("changed", "0.1", share, "the share of genes that change"),
		param("test-power", "0.7", probability, "sets their mean: the power of a two-sample t test with this many samples a group"),
		param("effect", "", size, "their mean, in place of --test-power"),
		list("k", "1,3,5,8,10", whole(1, 1e6), "the k-FWER is the chance of k or more false calls"),
	},
	prepare: func(s Setting) (*experiment, error) {
		alpha, genes, n := s.float("alpha"), s.int("genes"), s.int("samples")
		effect, unused := s.float("effect"), "test-power"
		if !s.has("effect") {
			if s.float("test-power") <= alpha {
				return nil, errors.New("--test-power must be above --alpha, which is the power with no effect")
			}
			effect, unused = twoSampleEffect(float64(n), alpha, s.float("test-power")), "none"
		}
		design, err := stats.NewDesign(stats.Model{Samples: n})
		if err := errors.Join(err, fitsInMemory(genes, n)); err != nil {
			return nil, err
		}
		effects := make([]float64, genes)
		floats.AddConst(effect, effects[:rounded(s.float("changed")*float64(genes))])
		e := new(experiment)
		var contenders []contender
		for _, k := range s.list("k") {
			for _, method := range []string{"lehmann-romano", "guo-romano", "ordered-kfwer"} {
				e.arms = append(e.arms, arm{method, "k-FWER", map[string]float64{"k": k, "effect": math.Round(effect*1e4) / 1e4, unused: math.NaN()}})
				contenders = append(contenders, contend(method, alpha, int(k)))
			}
		}
		e.run = func(_ context.Context, rng *rand.Rand) (outcomes []outcome, err error) {
			y := noise(rng, genes, n, 0, 1)
			for g := 0; g < genes && effects[g] != 0; g++ {
				floats.AddConst(effect, y.RawRowView(g))
			}
			_, tests, err := fitAndTest(design, y, stats.Options{})
			for i := 0; i < len(contenders) && err == nil; i++ {
				var selected []bool
				if selected, err = contenders[i].choose(tests.P, tests.Genes.M2); err == nil {
					outcomes = append(outcomes, count(selected, effects).kFWER(contenders[i].K))
				}
			}
			return outcomes, err
		}
		return e, nil
	},
}

// twoSampleEffect returns the difference that a two-sided t test finds with the
// given power. The paper's tables come from this, though its tests have one sample.
func twoSampleEffect(n, alpha, power float64) float64 {
	df := 2*n - 2
	critical := dist.Critical(func(t float64) float64 { return dist.Student(t, df) }, alpha)
	miss := func(effect float64) float64 {
		t := distuv.NoncentralT{Nu: df, Mu: effect * math.Sqrt(n/2)}
		return (t.CDF(critical) - t.CDF(-critical)) / (1 - alpha)
	}
	return dist.Critical(miss, (1-power)/(1-alpha))
}
