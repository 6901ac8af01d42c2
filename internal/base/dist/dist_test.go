package dist

import (
	"math"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/approx"
)

func TestTailsMatchR(t *testing.T) {
	for _, c := range []struct{ got, want float64 }{
		{Student(1e-8, 3), 0.999999992649}, {Student(2, 0.5), 0.445514890183}, {Student(-30, 56), 3.42763117467e-36},
		{Student(5, 1e5), 5.74270167864e-07}, {Student(5, 5e7), 5.73305076496e-07},
		{F(0.2, 3, 56), 0.895953036708}, {F(400, 3, 56), 8.90803406536e-38},
		{Critical(func(t float64) float64 { return Student(t, 18) }, 0.001/3), 4.41616479233},
		{Normal(-1.5), 0.133614402538}, {Student(30, math.Inf(1)), 9.8134278543e-198},
		{F(2.5, 3, math.Inf(1)), 0.0575584519726}, {Critical(Normal, 0.05), 1.95996398454},
		{Critical(func(t float64) float64 { return Student(t, 1) }, 0.01), 63.6567411629},
	} {
		if !approx.Relative(c.got, c.want, 1e-7) {
			t.Errorf("got %v, want %v", c.got, c.want)
		}
	}
}

func TestCurveFollowsItsTail(t *testing.T) {
	for _, df := range []float64{1, 2.5, 9, 56, 5000, math.Inf(1)} {
		curve := StudentCurve(df)
		for x := 1e-4; x < 1e7; x *= 1.13 {
			if got, want := curve.Tail(-x), Student(x, df); !approx.Relative(got, want, 1e-9) {
				t.Errorf("df = %v, t = %v: %v, want %v", df, x, got, want)
			}
		}
	}
}

func TestEdges(t *testing.T) {
	infinity, missing := math.Inf(1), math.NaN()
	got := []float64{
		Student(0, 5), Student(-infinity, 5), Student(missing, 5), Student(1, 0), F(1, 0, 5),
		StudentCurve(5).Tail(0), StudentCurve(5).Tail(missing), Critical(Normal, 1), Critical(Normal, 0),
	}
	want := []float64{1, 0, missing, missing, missing, 1, missing, 0, infinity}
	if !approx.Slices(got, want, 0) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestExpOfNegativeAgreesWithExp(t *testing.T) {
	for x := -700.0; x < -1e-20; x *= 0.9997 {
		if got, want := expOfNegative(x), math.Exp(x); !approx.Relative(got, want, 2e-13) || got > 1 {
			t.Fatalf("at %v it is %v, want %v", x, got, want)
		}
	}
	if got := expOfNegative(0); got != 1 {
		t.Errorf("at 0 it is %v", got)
	}
}
