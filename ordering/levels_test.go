package ordering

import (
	"math"
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/approx"
)

type procedure func(Options) (*Walk, error)

func mustStart(t *testing.T, start procedure, opt Options) *Walk {
	t.Helper()
	walk, err := start(opt)
	if err != nil {
		t.Fatal(err)
	}
	return walk
}

// The levels are worked out from the papers' formulas, for m = 4 and α = 0.1,
// when the hypotheses go: rejected, rejected, kept, kept.
func TestLevels(t *testing.T) {
	t.Parallel()
	weights := func(i int) float64 { return []float64{0.4, 0.3, 0.2, 0.1}[i] }
	for name, c := range map[string]struct {
		start procedure
		opt   Options
		want  []float64
	}{
		"fallback":       {Fallback, Options{Weight: weights}, []float64{0.04, 0.07, 0.09, 0.01}},
		"qiu":            {Qiu, Options{}, []float64{0.025, 0.1 / 3, 0.05, 0.05}},
		"fixed sequence": {FixedSequence, Options{}, []float64{0.1, 0.1, 0.1}},

		"fallback-fdr": {FallbackFDR, Options{}, []float64{0.1 / 3.7, 0.2 / 2.9, 0.3 / 2.1, 0.3 / 2.2}},
		"fallback-fdr positive": {
			FallbackFDR, Options{Dependence: Positive}, []float64{0.025, 0.05 * 4 / 3, 0.15, 0.075},
		},
		"fallback-fdr any": {
			FallbackFDR, Options{Dependence: Any},
			[]float64{0.025, 0.05 * 4 / 3 / 1.25, 0.15 / (19.0 / 12), 0.075 / (25.0 / 12)},
		},

		"lynch":     {Lynch, Options{Acceptances: 2}, []float64{0.1 / 1.9, 0.1, 0.3 / 2.1, 0.3 / 2.2}},
		"lynch any": {Lynch, Options{Acceptances: 2, Dependence: Any}, []float64{0.05, 0.05, 0.075, 0.15}},

		"directional":     {DirectionalSequence, Options{}, []float64{0.1, 0.1, 0.1}},
		"directional any": {DirectionalSequence, Options{Dependence: Any}, []float64{0.1, 0.05, 0.025}},
		"equal":           {DirectionalSequence, Options{Constant: Equal}, []float64{0.04, 0.04, 0.04}},
		"two thirds":      {DirectionalSequence, Options{Constant: TwoThirds}, []float64{0.2 / 3, 0.2 / 3, 0.2 / 3}},
		"half":            {DirectionalSequence, Options{Constant: Half}, []float64{0.05, 0.05, 0.05}},

		"farcomeni-finos": {FarcomeniFinos, Options{}, []float64{0.1, 0.1, 0.1, 0.1}},
		"farcomeni-finos positive": {
			FarcomeniFinos, Options{Dependence: Positive}, slices.Repeat([]float64{0.1 / (1.9 * 77 / 60)}, 4),
		},
		"farcomeni-finos any": {
			FarcomeniFinos, Options{Dependence: Any}, slices.Repeat([]float64{0.1 / (1.9 * 77 / 60)}, 4),
		},

		"k-FWER any":   {KFWER, Options{K: 2, Dependence: Any}, []float64{0.04, 0.04, 0.04, 0.04}},
		"k-FWER given": {KFWER, Options{K: 2, Dependence: Any, Level: 0.03}, []float64{0.03, 0.03, 0.03, 0.03}},
	} {
		c.opt.Alpha, c.opt.Tests = 0.1, 4
		walk := mustStart(t, c.start, c.opt)
		for i, want := range c.want {
			walk.Next([]float64{0, 0, 1, 1}[i])
			if walk.Tested() != i+1 || !approx.Absolute(walk.Level(), want, 1e-15) {
				t.Errorf("%s: level %d is %v, want %v", name, i+1, walk.Level(), want)
			}
		}
		if !walk.Stopped() || walk.Next(0) {
			t.Errorf("%s goes on after its end", name)
		}
	}
}

// After eleven rejections at α = 0.1, the tenth failure is the first to reach (1−α)/(2−α) of the tests.
func TestWalksStopAtTheirLastFailure(t *testing.T) {
	t.Parallel()
	p := slices.Concat(make([]float64, 11), slices.Repeat([]float64{1}, 19))
	for name, c := range map[string]struct {
		start    procedure
		opt      Options
		failures int
	}{
		"fixed sequence":   {FixedSequence, Options{}, 1},
		"lynch by default": {Lynch, Options{}, 1},
		"lynch":            {Lynch, Options{Acceptances: 3}, 3},
		"k-FWER":           {KFWER, Options{K: 3}, 9},
		"farcomeni-finos":  {FarcomeniFinos, Options{}, 10},
		"fallback":         {Fallback, Options{}, 19},
	} {
		c.opt.Alpha, c.opt.Tests = 0.1, len(p)
		walk := mustStart(t, c.start, c.opt)
		walk.Select(p, nil)
		if got := walk.Tested() - 11; got != c.failures {
			t.Errorf("%s stops after %d failures, want %d", name, got, c.failures)
		}
	}
}

// The 1,025th level is α/2^1024, whose divisor overflows.
func TestAHalvingSequenceRejectsZerosAtAnyLength(t *testing.T) {
	t.Parallel()
	p := append(make([]float64, 1100), 1e-300)
	walk := mustStart(t, DirectionalSequence, Options{Dependence: Any})
	adjusted, selected := walk.Adjusted(p, nil), walk.Select(p, nil)
	if slices.Index(selected, false) != 1100 || adjusted[1099] != 0 || adjusted[1100] != 1 {
		t.Errorf("it fails first at %d, and the last adjusted p-values are %v",
			slices.Index(selected, false), adjusted[1099:])
	}
}

func TestAdjustedPValuesFollowTheOrderAndSkipGaps(t *testing.T) {
	t.Parallel()
	missing := math.NaN()
	p, order := []float64{0.001, 0.02, missing, 0.01, 0.4}, []int{3, 2, 1, 0, 4}
	halving := mustStart(t, DirectionalSequence, Options{Dependence: Any}).Adjusted(p, order)
	if want := []float64{0.04, 0.04, missing, 0.01, 1}; !approx.Slices(halving, want, 1e-15) {
		t.Errorf("the halving sequence gives %v, want %v", halving, want)
	}
	// From R: rev(cummin(rev(cumsum(-log1p(-p)) / seq_along(p)))).
	p = []float64{0.31, 0.0004, missing, 0.012}
	forward := ForwardStop(p, []int{3, 2, 1, 0})
	want := []float64{0.127845447549, 0.0062363306278, missing, 0.0062363306278}
	if !approx.Slices(forward, want, 1e-10) {
		t.Errorf("ForwardStop gives %v, want %v", forward, want)
	}
	if adjusted := mustStart(t, KFWER, Options{}).Adjusted(p, nil); adjusted != nil {
		t.Errorf("the k-FWER walk has the adjusted p-values %v", adjusted)
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		start procedure
		opt   Options
	}{
		"α = 1":                      {FixedSequence, Options{Alpha: 1}},
		"a missing α":                {FixedSequence, Options{Alpha: math.NaN()}},
		"a negative k":               {KFWER, Options{K: -1}},
		"a level of 1":               {KFWER, Options{Level: 1}},
		"a form that does not exist": {KFWER, Options{Dependence: Positive}},
		"no number of tests":         {Fallback, Options{}},
		"weights that go unused":     {FallbackFDR, Options{Tests: 1, Weight: func(int) float64 { return 1 }}},
		"an unknown constant":        {DirectionalSequence, Options{Constant: "third"}},
		"equal levels of no number":  {DirectionalSequence, Options{Constant: Equal}},
		"α/2 under any dependence":   {DirectionalSequence, Options{Constant: Half, Dependence: Any}},
	} {
		if _, err := c.start(c.opt); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}
