package main

import (
	"testing"

	"github.com/gxpipe/gxpipe/internal/nullstudy"
	"github.com/gxpipe/gxpipe/stats"
)

func TestQuickSweep(t *testing.T) {
	t.Parallel()
	unbalanced := nullstudy.Of("groups", 20, 4)
	for _, s := range []*sweep{
		{layout: unbalanced, law: nullstudy.Normal, test: stats.T, variance: stats.Pooled},
		{layout: unbalanced, law: nullstudy.Unequal, test: stats.T, variance: stats.Welch},
		{layout: nullstudy.Of("pairs", 3, 3), law: nullstudy.Normal, test: stats.T, variance: stats.Trend},
		{layout: unbalanced, law: nullstudy.Tied, test: stats.T, variance: stats.Pooled},
		{layout: nullstudy.Of("counts", 8, 8), law: nullstudy.Depth, test: stats.T, variance: stats.Trend},
	} {
		t.Run(s.String(), func(t *testing.T) {
			t.Parallel()
			if err := s.run(t.Context(), t.TempDir()); err != nil {
				t.Fatal(err)
			}
			for _, fault := range s.faults() {
				t.Error(fault)
			}
			if len(s.cells) == 0 {
				t.Error("every cell was refused")
			}
		})
	}
}

// The control: without the warnings, the sweep finds the errors that they excuse.
func TestQuickSweepCanFail(t *testing.T) {
	t.Parallel()
	s := &sweep{layout: nullstudy.Of("groups", 20, 4), law: nullstudy.Unequal, test: stats.T, deaf: true}
	if err := s.run(t.Context(), t.TempDir()); err != nil {
		t.Fatal(err)
	}
	if len(s.failures()) == 0 {
		t.Error("the sweep passes a small group with 4 times the variance, with no warning")
	}
}
