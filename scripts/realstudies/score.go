package main

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/screening"
	"github.com/gxpipe/gxpipe/stats"
)

// A score says how one list did in one study. The mean of err over studies is its error rate.
type score struct {
	list, rate string
	err        float64
	right      int
}

// A tally counts calls. A wrong one is false, or has the wrong direction.
type tally struct{ right, wrong int }

func (t tally) fdr(list string) score {
	return score{list, "FDR", float64(t.wrong) / float64(max(1, t.right+t.wrong)), t.right}
}

func (t tally) kFWER(list string, k int) score {
	s := score{list: list, rate: "k-FWER", right: t.right}
	if k == 1 {
		s.rate = "FWER"
	}
	if t.wrong >= k {
		s.err = 1
	}
	return s
}

func (s study) tally(directions []hierarchical.Direction) (t tally) {
	for gene, direction := range directions {
		switch direction {
		case hierarchical.None:
		case s.truth(gene):
			t.right++
		default:
			t.wrong++
		}
	}
	return t
}

func (s study) analyse(ctx context.Context, pool *mat.Dense, seed uint64) ([]score, error) {
	design, err := stats.NewDesign(s.model())
	if err != nil {
		return nil, err
	}
	values, asked := s.values(pool), spec.New().With("seed", seed) // The defaults of gxpipe run.
	gathered, err := evidence.InMemory(ctx, design, values, asked.Tests())
	if err != nil {
		return nil, err
	}
	results, err := selection.Select(ctx, gathered, asked)
	if err != nil {
		return nil, err
	}
	lehmannRomano, err := screening.LehmannRomano(results.Tests.P, screening.KFWEROptions{K: asked.K})
	if err != nil {
		return nil, err
	}
	permuting := stats.PermuteOptions{Permutations: asked.Draws, Seed: seed}
	fits, err := design.FitContext(ctx, values, asked.Tests())
	if err != nil {
		return nil, err
	}
	hits, err := design.Permute(ctx, values, fits, permuting)
	if err != nil {
		return nil, err
	}
	_, maxT := hits.PValues(permuting)

	var scores []score
	for _, list := range results.Lists {
		name, calls := "`"+list.Procedure.Name+"`", s.tally(list.Directions)
		if list.Procedure.ErrorRate.AllowsFalseCalls() {
			scores = append(scores, calls.kFWER(name, asked.K))
		} else {
			scores = append(scores, calls.fdr(name))
		}
	}
	return append(scores,
		s.scoreBound(results.Resampled()),
		tally{s.limmaRight, s.limmaWrong}.fdr("limma with BH"),
		s.tally(results.CallWhere(lehmannRomano)).kFWER("Lehmann–Romano", asked.K),
		s.tally(results.CallWhere(maxT)).kFWER("maxT", 1),
	), nil
}

// scoreBound asks the bound about the list of all unchanged genes: if it errs on any list, it errs on that one.
// Its right calls are the genes that it vouches for among all.
func (s study) scoreBound(resampled *stats.Resampled) score {
	var unchanged []float64
	for gene, q := range resampled.Q {
		if s.truth(gene) == hierarchical.None {
			unchanged = append(unchanged, q)
		}
	}
	bound := resampled.Contrasts[0].Bound
	scored := score{list: "The bound", rate: "Too high for any list", right: bound.TrueAtLeast(resampled.Q)}
	if bound.TrueAtLeast(unchanged) > 0 {
		scored.err = 1
	}
	return scored
}
