package maxt

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/random"
)

// loaded returns unit vectors with the correlations λᵢλₖ.
func loaded(loadings []float64) [][]float64 {
	q := len(loadings)
	a := make([][]float64, q)
	for i := range a { // Cholesky's factor, row by row.
		a[i] = make([]float64, q)
		for j := range i {
			a[i][j] = (loadings[i]*loadings[j] - floats.Dot(a[i][:j], a[j][:j])) / a[j][j]
		}
		a[i][i] = math.Sqrt(1 - floats.Dot(a[i], a[i]))
	}
	return a
}

// The four methods share no formula, so each checks the others.
func TestMethodsAgree(t *testing.T) {
	for trial := range 60 {
		rng := random.Draw(1, trial)
		q := []int{2, 3, 3, 4, 6, 11}[trial%6]
		loadings := make([]float64, q)
		for i := range loadings {
			loadings[i] = 0.1 + 0.89*rng.Float64()
		}
		df := []float64{1, 2, 4.5, 20, 300, 2e5, math.Inf(1)}[trial%7]
		want := oneFactor(loadings, df)
		got, tolerance := New(loaded(loadings), df, dist.StudentCurve(df), trial%4 == 0).Tail, 1e-8
		if q > 3 {
			got, tolerance = general(loaded(loadings), df), 1e-3
		}
		for _, x := range []float64{0.01, 0.3, 1, 2, 3, 5, 9, 21} {
			if !(want(x) > 0) || !approx.Relative(got(x), want(x), tolerance) {
				t.Errorf("λ = %.2f, df = %v, t = %v: %v against %v", loadings, df, x, got(x), want(x))
			}
		}
	}
}

// allPairs returns the unit vectors of all differences among equal groups, in Helmert's basis.
func allPairs(groups int) (directions [][]float64) {
	position := make([][]float64, groups)
	for g := range position {
		position[g] = make([]float64, groups-1)
	}
	for k := 1; k < groups; k++ {
		length := math.Sqrt(float64(2 * k * (k + 1)))
		for g := range k {
			position[g][k-1] = 1 / length
		}
		position[k][k-1] = -float64(k) / length
	}
	for g := range groups {
		for h := range g {
			directions = append(directions, floats.SubTo(make([]float64, groups-1), position[g], position[h]))
		}
	}
	return directions
}

// The tails are at t = 1, 2.5 and 4 on 12 degrees of freedom. Tukey's are from R's ptukey,
// and Dunnett's from mvtnorm's pmvnorm, integrated over the variance.
func TestTailsMatchR(t *testing.T) {
	half := math.Sqrt(0.5)
	for name, c := range map[string]struct {
		directions [][]float64
		want       []float64
		tolerance  float64
	}{
		"Dunnett, 3 groups": {
			loaded([]float64{half, half}), []float64{0.5211616922, 0.05021196015, 0.003305899651}, 1e-7,
		},
		"Dunnett, 4 groups": {
			loaded([]float64{half, half, half}), []float64{0.6377849313, 0.06903466442, 0.004699453594}, 1e-7,
		},
		"Tukey, 3 groups": {allPairs(3), []float64{0.5907706083, 0.06701994791, 0.004634080572}, 1e-7},
		"Tukey, 4 groups": {allPairs(4), []float64{0.7523163294, 0.1104486056, 0.008261570493}, 1e-7},
		"Tukey, 5 groups": {allPairs(5), []float64{0.8504543003, 0.1548441299, 0.01241953055}, 1e-3},
	} {
		family := New(c.directions, 12, dist.StudentCurve(12), false)
		got := []float64{family.Tail(1), family.Tail(-2.5), family.Tail(4)}
		if !approx.Slices(got, c.want, c.tolerance) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func BenchmarkUncachedTail(b *testing.B) {
	student, directions := dist.StudentCurve(24.5), loaded([]float64{0.7, 0.75, 0.66})
	for b.Loop() {
		New(directions, 24.5, student, false).Tail(2.1)
	}
}
