package simulate

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gxpipe/gxpipe/stats"
)

var westfall = &Scenario{
	Name: "westfall", About: "the power of weighted Holm against η, with maxT (Westfall, Kropf and Finos, Figure 1)", Runs: 1000,
	Params: []Param{
		alphaParam("0.05"),
		param("genes", "5000", whole(1, 1e7), "the number of genes"),
		param("samples", "3,10", whole(2, 1e5), "the number of samples in each of two groups"),
		param("lambda", "200,1", degrees, "the variances are λ/χ² on λ degrees of freedom: the larger, the more alike"),
		param("rho", "0,0.6,0.9", correlation, "the common correlation of the genes"),
		param("changed", "0.2", share, "the chance that a gene changes"),
		param("effect-variance", "10", size, "the variance of the standardised effects"),
		param("permutations", "199", whole(1, 1e6), "the relabellings for maxT"),
		list("eta", "0,0.5,1,2,4,8,16,32,inf", unbounded, "the weights are M2 to this power"),
	},
	prepare: func(s Setting) (*experiment, error) {
		alpha, genes, lambda := s.float("alpha"), s.int("genes"), s.float("lambda")
		model := groupModel([]int{s.int("samples"), s.int("samples")}, false)
		design, err := stats.NewDesign(model)
		if err := errors.Join(err, fitsInMemory(genes, model.Samples)); err != nil {
			return nil, err
		}
		e := new(experiment)
		for _, eta := range s.list("eta") {
			e.arms = append(e.arms, arm{"weighted-holm", "FWER", map[string]float64{"eta": eta}})
		}
		e.arms = append(e.arms, arm{method: "maxt", rate: "FWER"})
		e.run = func(ctx context.Context, rng *rand.Rand) (outcomes []outcome, err error) {
			y, effects := noise(rng, genes, model.Samples, s.float("rho"), genes), make([]float64, genes)
			for g := range effects {
				if rng.Float64() < s.float("changed") {
					effects[g] = math.Sqrt(s.float("effect-variance")) * rng.NormFloat64()
				}
			}
			shift(y, model.Groups.Codes, effects)
			for g := 0; g < genes && !math.IsInf(lambda, 1); g++ {
				floats.Scale(math.Sqrt(lambda/distuv.ChiSquared{K: lambda, Src: rng}.Rand()), y.RawRowView(g))
			}
			fits, tests, err := fitAndTest(design, y, stats.Options{})
			if err != nil {
				return nil, err
			}
			holm := contend("weighted-holm", alpha, 0)
			for _, holm.Eta = range s.list("eta") {
				selected, err := holm.choose(tests.P, tests.Genes.M2)
				if err != nil {
					return nil, err
				}
				outcomes = append(outcomes, count(selected, effects).kFWER(1))
			}
			opt := stats.PermuteOptions{Permutations: s.int("permutations"), Seed: rng.Uint64()}
			hits, err := design.Permute(ctx, y, fits, opt)
			if err != nil {
				return nil, err
			}
			_, adjusted := hits.PValues(opt)
			selected := make([]bool, genes)
			for g, p := range adjusted {
				selected[g] = p <= alpha
			}
			return append(outcomes, count(selected, effects).kFWER(1)), nil
		}
		return e, nil
	},
}
