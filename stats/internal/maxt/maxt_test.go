package maxt

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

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
			if e := math.Abs(got(x)/want(x) - 1); !(e <= tolerance) {
				t.Errorf("λ = %.2f, df = %v, t = %v: %v against %v (%.1e)", loadings, df, x, got(x), want(x), e)
			}
		}
	}
}

func BenchmarkUncachedTail(b *testing.B) {
	student, directions := dist.StudentCurve(24.5), loaded([]float64{0.7, 0.75, 0.66})
	for b.Loop() {
		New(directions, 24.5, student, false).Tail(2.1)
	}
}
