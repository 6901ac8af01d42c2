package stats

import "context"

// addWithinMax sets each contrast's PMax: the share of the relabellings of all groups in which
// the gene's largest |t| reaches the contrast's observed one. The rank tests take t on ranks.
//
// Relabelling all groups is exact only if none of them differs. A contrast's own
// test is exact always, so PMax is never below its p-value.
//
// rows has the values of the Tested genes, and is overwritten.
func (d *Design) addWithinMax(ctx context.Context, rows [][]float64, fits []Fit, opt Options) error {
	plan, exchangeable, err := d.planRelabellings(opt.Permutations, opt.Seed)
	if err != nil {
		return err
	}
	tested := testedGenes(fits)
	if opt.Test != Permutation {
		ranker := newRanker(d.model)
		err = inBlocks(ctx, len(rows), func(first, end int) {
			for i := first; i < end; i++ {
				rows[i] = ranker.ranks(rows[i])
			}
		})
		if err != nil {
			return err
		}
	}
	shares, err := plan.WithinMax(ctx, rows, exchangeable.orthonormalWeights())
	if err != nil {
		return err
	}
	for i, gene := range tested {
		outcomes := fits[gene].contrastOutcomes()
		for c := range outcomes {
			outcomes[c].PMax = max(shares[i*len(outcomes)+c], outcomes[c].P)
		}
	}
	return nil
}

// orthonormalWeights returns each contrast c as weights on the columns of Q, for a complete gene.
// They are w = R′⁻¹c, so that c′β = w′Q′y.
func (d *Design) orthonormalWeights() [][]float64 {
	all := make([][]float64, len(d.weights))
	for c, contrast := range d.weights {
		all[c] = contrast.dense(len(d.matrix.tested))
		d.complete.coordinates.solve(all[c])
	}
	return all
}
