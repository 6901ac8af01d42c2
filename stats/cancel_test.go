package stats

import (
	"context"
	"errors"
	"math"
	"sync/atomic"
	"testing"

	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// A countdown is a context that is cancelled once it has been asked so many times.
// With it a test can stop work at any point, and needs no clock.
type countdown struct {
	context.Context
	allowed int64
	asked   atomic.Int64
}

func (c *countdown) Err() error {
	if c.asked.Add(1) > c.allowed {
		return context.Canceled
	}
	return nil
}

func TestACancelledFitNeverPassesForAWholeOne(t *testing.T) {
	t.Parallel()
	d := mustDesign(t, groupsOf(3, 3, 3))
	y := noise(11, 3, 9)
	for _, opt := range []Options{
		{},
		{Variance: Pairwise},
		{Variance: Welch},
		{Test: Wilcoxon},
		{Test: RankT, WithinMax: true, Permutations: 50},
		{Test: Permutation, WithinMax: true, Permutations: 50},
	} {
		whole := &countdown{Context: t.Context(), allowed: math.MaxInt64}
		_, err := d.FitContext(whole, y, opt)
		mustSucceed(t, err)
		for allowed := range max(1, whole.asked.Load()) {
			_, err := d.FitContext(&countdown{Context: t.Context(), allowed: allowed}, y, opt)
			if !errors.Is(err, context.Canceled) {
				t.Errorf("%+v, cancelled at look %d: got %v", opt, allowed, err)
			}
		}
	}
}

func TestNoGeneIsTestedAfterCancellation(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	tested := 0
	rows := make([][]float64, geneGrain) // One block, and so one thread.
	_, err := mustDesign(t, groupsOf(3, 3)).testEachRow(ctx, rows, func(*linear.Fitter, []float64) Outcome {
		tested++
		cancel()
		return Outcome{}
	})
	if !errors.Is(err, context.Canceled) || tested != 1 {
		t.Errorf("tested %d genes, with the error %v; want one", tested, err)
	}
	err = inBlocks(ctx, 3*geneGrain, func(int, int) { t.Error("a block began after cancellation") })
	wantRefusal(t, err, "canceled")
}

func TestLongPermutationsStopWhenCancelled(t *testing.T) {
	t.Parallel()
	d := mustDesign(t, groupsOf(20, 20, 20))
	y := noise(12, 2, 60)
	opt := Options{Test: Permutation, Permutations: 10_000_000}
	fits, _ := mustTest(t, d, y, Options{Test: RankT})
	for name, work := range map[string]func(context.Context) error{
		"permutation test": func(ctx context.Context) error {
			_, err := d.FitContext(ctx, y, opt)
			return err
		},
		"within-gene maximum": func(ctx context.Context) error {
			return d.addWithinMax(ctx, rowsOf(y, testedGenes(fits)), fits, opt)
		},
		"maxT": func(ctx context.Context) error {
			_, err := d.Permute(ctx, y, fits, PermuteOptions{Permutations: opt.Permutations})
			return err
		},
	} {
		// Only work that keeps looking at the context uses up so many looks.
		err := work(&countdown{Context: t.Context(), allowed: 30})
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
