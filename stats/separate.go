package stats

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
)

// pairwise refits each contrast on its own two groups.
func (d *Design) pairwise(y *mat.Dense, fits []Fit) error {
	restrictions, err := d.restrict()
	if err != nil {
		return err
	}
	for _, two := range restrictions {
		unscaled := two.complete.unscaled()
		parallel.For(len(fits), geneGrain, func(lo, hi int) {
			f := newFitter(two.Design, hi-lo)
			for g := lo; g < hi; g++ {
				if fits[g].Status != Tested {
					continue
				}
				own := f.fit(f.pick(y.RawRowView(g), two.samples), nil)
				if fits[g].Status = own.Status; own.Status == Tested {
					value, se := own.contrast(two.contrasts[0], unscaled, own.variance())
					fits[g].Separate = append(fits[g].Separate, Estimate{value, se, float64(own.DF)})
				}
			}
		})
	}
	return nil
}

// welch gives each contrast the standard error and degrees of freedom of Welch (1947).
func (d *Design) welch(y *mat.Dense, fits []Fit) error {
	groups := d.model.Groups
	if groups == nil || len(d.model.Blocks)+len(d.model.Covariates) > 0 {
		return errors.New("the Welch variance is defined only for independent groups, with no pairs, blocks or covariates")
	}
	if single := slices.Index(groups.sizes(), 1); single >= 0 {
		return fmt.Errorf("the Welch variance needs two samples in each group, and %q has one", groups.Levels[single])
	}
	parallel.For(len(fits), geneGrain, func(lo, hi int) {
		moments := make([]moment, len(groups.Levels))
		for g := lo; g < hi; g++ {
			if fits[g].Status != Tested {
				continue
			}
			clear(moments)
			for i, v := range y.RawRowView(g) {
				if !absent(v) {
					moments[groups.Codes[i]].add(v - fits[g].Mean)
				}
			}
			for _, c := range d.contrasts {
				a, b := moments[c.Level], moments[c.Base]
				va, vb := a.squares/(a.n*(a.n-1)), b.squares/(b.n*(b.n-1))
				if min(a.n, b.n) < 2 {
					fits[g].Status = NoResidualDF
				} else if va+vb == 0 {
					fits[g].Status = NoVariance
				}
				share := va / (va + vb)
				df := 1 / (share*share/(a.n-1) + (1-share)*(1-share)/(b.n-1))
				fits[g].Separate = append(fits[g].Separate, Estimate{a.mean - b.mean, math.Sqrt(va + vb), df})
			}
		}
	})
	return nil
}

// A moment accumulates a mean and the squares around it (Welford 1962).
type moment struct{ n, mean, squares float64 }

func (m *moment) add(v float64) {
	m.n++
	step := v - m.mean
	m.mean += step / m.n
	m.squares += step * (v - m.mean)
}
