package screening

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/random"
)

func mustSomerville(t testing.TB, m int, opt SomervilleOptions) *Stepwise {
	t.Helper()
	s, err := Somerville(m, opt)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

var table91 = SomervilleOptions{DF: 19, Unique: 51}

func TestSomervilleTable91(t *testing.T) {
	t.Parallel()
	printed := []float64{
		5.552, 5.370, 5.251, 5.159, 5.099, 5.028, 4.987, 4.934, 4.893, 4.857,
		4.826, 4.798, 4.770, 4.744, 4.719, 4.696, 4.673, 4.652, 4.631,
		4.612, 4.594, 4.576, 4.559, 4.543, 4.528, 4.513, 4.499, 4.485, 4.472, 4.459,
		4.447, 4.435, 4.423, 4.412, 4.400, 4.389, 4.377, 4.366,
	}
	got := mustSomerville(t, 8029, table91).Critical
	for j, want := range printed {
		if !approx.Absolute(got[j], want, 0.03) {
			t.Errorf("critical value %d is %.3f, and the paper has %.3f", j+1, got[j], want)
		}
	}
	computedIndependently := map[int]float64{1: 5.558, 2: 5.362, 3: 5.240, 4: 5.151, 5: 5.080, 38: 4.359}
	for j, want := range computedIndependently {
		if !approx.Absolute(got[j-1], want, 0.0006) {
			t.Errorf("critical value %d is %.4f, want %.3f", j, got[j-1], want)
		}
	}
}

// The appendix was simulated with 31 critical values, and its k is our K − 1.
func TestSomervilleStepsMatchTablesA1AndA2(t *testing.T) {
	t.Parallel()
	for _, row := range []struct {
		m        int
		rho, df  float64
		oneSided bool
		steps    []int
	}{
		{50, 0, 0, true, []int{1, 7, 16, 27}},
		{50, 0, 15, true, []int{1, 4, 10, 18, 28}},
		{250, 0.1, 0, true, []int{1, 5, 11, 17, 24, 30}},
		{250, 0.5, 15, true, []int{1, 3, 6, 9, 12, 15, 18, 21}},
		{1000, 0, 15, true, []int{1, 4, 7, 11, 15, 19, 23, 27}},
		{1000, 0.5, 0, true, []int{1, 3, 6, 10, 12, 15, 19, 21}},
		{10000, 0.1, 0, true, []int{1, 4, 9, 14, 19, 25, 29, 31}},
		{100, 0, 15, false, []int{1, 4, 8, 12, 18, 24, 30}},
		{500, 0.1, 0, false, []int{1, 6, 13, 22, 29}},
		{2500, 0.1, 15, false, []int{1, 3, 6, 9, 12, 15, 19, 22}},
		{10000, 0, 0, false, []int{1, 7, 16, 26}},
		{10000, 0, 15, false, []int{1, 3, 6, 9, 12, 15, 18, 21}},
	} {
		opt := SomervilleOptions{Rho: row.rho, DF: row.df, OneSided: row.oneSided, Unique: 31}
		opt.Constants, opt.Unique = mustSomerville(t, row.m, opt).Critical, 0
		for k, want := range row.steps {
			opt.K = k + 1
			if got := len(mustSomerville(t, row.m, opt).Critical); got < want-2 || got > want+2 {
				t.Errorf("%+v: %d steps at K = %d", row, got, opt.K)
			}
		}
	}
}

// simulate returns the FDR and the k-FWER of s when f of m hypotheses are infinitely false.
func simulate(s *Stepwise, opt SomervilleOptions, m, f, k, runs int) (fdr, kFWER float64) {
	df, p := opt.DF, make([]float64, m)
	if df == 0 {
		df = math.Inf(1)
	}
	tail := dist.StudentCurve(df)
	for run := range runs {
		rng := random.Draw(uint64(f), run)
		scale, shared := 1.0, rng.NormFloat64()*math.Sqrt(opt.Rho)
		if opt.DF > 0 {
			scale = math.Sqrt(distuv.ChiSquared{K: df, Src: rng}.Rand() / df)
		}
		for i := f; i < m; i++ {
			x := (shared + math.Sqrt(1-opt.Rho)*rng.NormFloat64()) / scale
			if p[i] = tail.Tail(x); opt.OneSided {
				p[i] = 0.5 - math.Copysign(0.5-p[i]/2, x)
			}
		}
		wrong := 0
		for _, selected := range s.Select(p)[f:] {
			if selected {
				wrong++
			}
		}
		if fdr += float64(wrong) / float64(max(1, f+wrong)*runs); wrong >= k {
			kFWER += 1 / float64(runs)
		}
	}
	return fdr, kFWER
}

func TestSomervilleAgreesWithSimulation(t *testing.T) {
	t.Parallel()
	const m, runs = 40, 20000
	tolerance := 3.5 * math.Sqrt(0.05*0.95/runs)
	for _, opt := range []SomervilleOptions{
		{Unique: 12}, {Unique: 12, Rho: 0.4, DF: 10, OneSided: true},
		{Unique: 8, StepUp: true}, {Unique: 8, StepUp: true, Rho: 0.2, DF: 30},
	} {
		s := mustSomerville(t, m, opt)
		for _, f := range []int{0, 2, len(s.Critical) - 1} {
			tight := f == len(s.Critical)-1 || s.Critical[f] > s.Critical[f+1]
			fdr, _ := simulate(s, opt, m, f, 1, runs)
			if !(fdr <= 0.05+tolerance) || tight && !approx.Absolute(fdr, 0.05, tolerance) {
				t.Errorf("%+v with %d false: the FDR is %.4f", opt, f, fdr)
			}
		}
		// The steps that K allows keep the k-FWER, and one more would not.
		opt.Unique, opt.BH, opt.K = 0, true, 2
		steps := len(mustSomerville(t, m, opt).Critical)
		for extra := range 2 {
			opt.K, opt.Steps = 0, steps+extra
			worst := 0.0
			for _, f := range []int{0, max(0, opt.Steps-2), opt.Steps - 1} {
				_, rate := simulate(mustSomerville(t, m, opt), opt, m, f, 2, runs)
				worst = max(worst, rate)
			}
			if extra == 0 && !(worst <= 0.05+tolerance) || extra == 1 && !(worst >= 0.05-tolerance) {
				t.Errorf("%+v, where K = 2 allows %d steps: the k-FWER is %.4f", opt, steps, worst)
			}
		}
	}
}

// Their Example 2: "an MCV of 2.757 (exactly 327 unique critical values)".
func TestSomervilleMinimumCriticalValue(t *testing.T) {
	t.Parallel()
	s := mustSomerville(t, 3226, SomervilleOptions{MCV: 2.757})
	if n := len(s.Critical); n < 322 || n > 332 || s.Critical[n-1] != 2.757 {
		t.Errorf("%d values down to %v, want about 327 down to 2.757", n, s.Critical[n-1])
	}
}

func BenchmarkSomerville(b *testing.B) {
	for name, c := range map[string]struct {
		m   int
		opt SomervilleOptions
	}{
		"default":    {50000, SomervilleOptions{}},
		"k=10":       {50000, SomervilleOptions{K: 10}},
		"Table9.1":   {8029, table91},
		"correlated": {8029, SomervilleOptions{DF: 19, Rho: 0.1, K: 10}},
		"step-up":    {8029, SomervilleOptions{DF: 19, StepUp: true}},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				mustSomerville(b, c.m, c.opt)
			}
		})
	}
}
