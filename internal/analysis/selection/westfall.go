package selection

import (
	"slices"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// The procedures of gxpipe permute, which tests each gene once, and so is no part of a run.
var (
	MaxT = &Procedure{
		Name:      choices.MaxT,
		Title:     "Westfall–Young maxT",
		ErrorRate: AnyOrKFalseCalls,
		Assumes:   []Assumption{AnyDependence, IndependentSamples, Exchangeable},
		Source:    "Westfall and Young 1993",
		BestWhen:  "genes are strongly correlated, and their statistics have similar distributions",
	}
	MinP = &Procedure{
		Name:      choices.MinP,
		Title:     "Westfall–Young minP",
		ErrorRate: AnyOrKFalseCalls,
		Assumes:   []Assumption{AnyDependence, IndependentSamples, Exchangeable},
		Source:    "Westfall and Young 1993; Ge, Dudoit and Speed 2003",
		BestWhen:  "the genes' distributions differ, and there are far more relabellings than genes",
	}
)

// PermutationProcedure returns the one that --method names.
func PermutationProcedure(s *spec.Spec) *Procedure {
	if s.Method == choices.MinP {
		return MinP
	}
	return MaxT
}

// WestfallYoung is the result of a permutation procedure. Its slices of numbers have an entry for each gene.
type WestfallYoung struct {
	Procedure *Procedure
	Spec      *spec.Spec
	Permuted  *evidence.Permuted

	// Directed says that Statistic is t. With more than two groups it is F, which has no direction.
	Directed                     bool
	Statistic, M2, Raw, Adjusted []float64
	Selected                     []int // By increasing adjusted p-value.
}

// SelectPermuted turns the hits of all relabellings into p-values,
// and selects the genes whose adjusted one is at most α.
func SelectPermuted(p *evidence.Permuted, s *spec.Spec) (*WestfallYoung, error) {
	design := p.Evidence.Design
	tests, err := design.TestAll(p.Evidence.Fits, stats.Options{})
	if err != nil {
		return nil, refusal.Wrap(err)
	}
	w := &WestfallYoung{
		Procedure: PermutationProcedure(s),
		Spec:      s,
		Permuted:  p,
		Directed:  len(design.Contrasts()) == 1,
		Statistic: tests.F,
		M2:        tests.Genes.M2,
	}
	if w.Directed {
		w.Statistic = tests.T
	}
	w.Raw, w.Adjusted = p.Hits.PValues(s.WestfallYoung())
	w.Selected = slices.DeleteFunc(sorted.Ascending(w.Adjusted), func(gene int) bool { return !w.Selects(gene) })
	return w, nil
}

// Selects reports whether a gene is selected.
func (w *WestfallYoung) Selects(gene int) bool { return w.Adjusted[gene] <= w.Spec.Alpha }

// Direction returns a gene's call.
func (w *WestfallYoung) Direction(gene int) hierarchical.Direction {
	if !w.Directed || !w.Selects(gene) {
		return hierarchical.None
	}
	return hierarchical.DirectionOf(w.Statistic[gene])
}

// Called returns the genes called in one direction, by increasing adjusted p-value.
func (w *WestfallYoung) Called(direction hierarchical.Direction) []int {
	return slices.DeleteFunc(slices.Clone(w.Selected), func(gene int) bool { return w.Direction(gene) != direction })
}
