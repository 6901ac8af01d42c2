package simulate

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/stats"
)

var grandhi = &Scenario{
	Name: "grandhi", About: "the three-step procedure's variants against that of Guo et al., for groups against a reference (section 3.4)", Runs: 1000,
	Params: []Param{
		alphaParam("0.05"),
		param("genes", "1000", whole(1, 1e7), "the number of genes"),
		param("groups", "4", whole(2, 100), "the number of groups, with the reference"),
		param("samples", "10", whole(2, 1e5), "the number of samples in a group"),
		param("effect", "2.5", size, "a changed gene's means are uniform from 0 to this"),
		param("correlated", "within,among", choice("within", "among"), "what is correlated: the groups within a gene, or the genes among themselves"),
		param("rho", "0,0.2,0.5,0.8", correlation, "their common correlation"),
		param("changed", "0.1,0.5,0.9", share, "the share of genes that change"),
	},
	prepare: func(s Setting) (*experiment, error) {
		genes, groups, n := s.int("genes"), s.int("groups"), s.int("samples")
		model := groupModel(slices.Repeat([]int{n}, groups), false)
		design, err := stats.NewDesign(model)
		if err := errors.Join(err, fitsInMemory(genes, model.Samples)); err != nil {
			return nil, err
		}
		variants := []hierarchical.Within{hierarchical.Dunnett, hierarchical.DunnettDoubled, hierarchical.Holm, hierarchical.Hochberg, hierarchical.Bonferroni, "guo"}
		e := new(experiment)
		for _, within := range variants {
			e.arms = append(e.arms, arm{method: string(within), rate: "mdFDR"})
		}
		e.run = func(_ context.Context, rng *rand.Rand) (outcomes []outcome, err error) {
			y := noise(rng, genes, model.Samples, s.float("rho")*s.float("correlated"), genes)
			for g := 0; g < genes && s.int("correlated") == 0; g++ {
				mix(y.RawRowView(g), normals(rng, n), s.float("rho"))
			}
			effects := make([]float64, genes*(groups-1))
			for i := range rounded(s.float("changed")*float64(genes)) * (groups - 1) {
				effects[i] = s.float("effect") * rng.Float64()
			}
			shift(y, model.Groups.Codes, effects)

			fits, pairwise, err := fitAndTest(design, y, stats.Options{Variance: stats.Pairwise})
			if err != nil {
				return nil, err
			}
			pooled, err := design.Test(fits, stats.Options{})
			if err != nil {
				return nil, err
			}
			dunnett, err := pooled.Dunnett()
			for i := 0; i < len(variants) && err == nil; i++ {
				tests := hierarchical.Tests{Contrasts: groups - 1, P: pooled.P, Sign: pooled.T, Dunnett: dunnett}
				opt := hierarchical.Options{Alpha: s.float("alpha"), Within: variants[i]}
				if variants[i] == "guo" {
					tests.P, opt.Screen, opt.Within = pairwise.P, hierarchical.ScreenBonferroni, hierarchical.Bonferroni
				}
				var res *hierarchical.Result
				if res, err = hierarchical.ThreeStep(tests, opt); err == nil {
					outcomes = append(outcomes, mdFDR(res.Screened, res.Direction, effects))
				}
			}
			return outcomes, err
		}
		return e, nil
	},
}
