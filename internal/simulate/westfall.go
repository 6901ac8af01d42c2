package simulate

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gxpipe/gxpipe/internal/adjust/catalog"
	"github.com/gxpipe/gxpipe/stats"
)

var westfall = &Scenario{
	Name:  "westfall",
	About: "the power of weighted Holm against η, with maxT (Westfall, Kropf and Finos, Figure 1)",
	Runs:  1000,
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
	prepare: prepareWestfall,
}

func prepareWestfall(s Setting) (*experiment, error) {
	alpha := s.float("alpha")
	model := groupModel([]int{s.int("samples"), s.int("samples")}, false)
	design, err := designFor(model, s.int("genes"))
	if err != nil {
		return nil, err
	}
	var holms []arm
	for _, eta := range s.list("eta") {
		holms = append(holms, weightedHolm(alpha, eta))
	}

	run := func(ctx context.Context, rng *rand.Rand) ([]outcome, error) {
		y, effects := drawWestfall(rng, s, model)
		fits, tests, err := fitAndTest(design, y, stats.Options{})
		if err != nil {
			return nil, err
		}
		outcomes, err := compete(holms, tests.P, tests.Genes.M2, func(_ arm, selected []bool) outcome {
			return count(selected, effects).kFWER(1)
		})
		if err != nil {
			return nil, err
		}

		maxT := stats.PermuteOptions{Permutations: s.int("permutations"), Seed: rng.Uint64()}
		hits, err := design.Permute(ctx, y, fits, maxT)
		if err != nil {
			return nil, err
		}
		_, adjusted := hits.PValues(maxT)
		selected := catalog.AtLevel(adjusted, alpha).Selected
		return append(outcomes, count(selected, effects).kFWER(1)), nil
	}
	return &experiment{append(holms, arm{method: "maxt", rate: "FWER"}), run}, nil
}

// drawWestfall returns a matrix, and each gene's true effect in units of its standard deviation σ.
// The effects of the genes that change are normal around 0, and σ² = λ/χ² on λ degrees of freedom.
func drawWestfall(rng *rand.Rand, s Setting, model stats.Model) (y *mat.Dense, effects []float64) {
	genes := s.int("genes")
	y = noise(rng, genes, model.Samples, s.float("rho"), genes)
	effects = make([]float64, genes)
	for g := range effects {
		if rng.Float64() < s.float("changed") {
			effects[g] = math.Sqrt(s.float("effect-variance")) * rng.NormFloat64()
		}
	}
	shift(y, model.Groups.Codes, effects)

	lambda := s.float("lambda")
	if math.IsInf(lambda, 1) { // Every σ is 1.
		return y, effects
	}
	chiSquared := distuv.ChiSquared{K: lambda, Src: rng}
	for g := range genes {
		floats.Scale(math.Sqrt(lambda/chiSquared.Rand()), y.RawRowView(g))
	}
	return y, effects
}
