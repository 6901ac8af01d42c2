package dist

import (
	"math"
	"testing"
)

func TestTailsMatchR(t *testing.T) {
	for _, c := range []struct{ got, want float64 }{
		{Student(1e-8, 3), 0.999999992649}, {Student(2, 0.5), 0.445514890183}, {Student(-30, 56), 3.42763117467e-36},
		{Student(5, 1e5), 5.74270167864e-07}, {Student(5, 5e7), 5.73305076496e-07},
		{F(0.2, 3, 56), 0.895953036708}, {F(400, 3, 56), 8.90803406536e-38},
		{Critical(func(t float64) float64 { return Student(t, 18) }, 0.001/3), 4.41616479233},
	} {
		if !(math.Abs(c.got/c.want-1) < 1e-7) {
			t.Errorf("got %v, want %v", c.got, c.want)
		}
	}
}

func TestCurveFollowsItsTail(t *testing.T) {
	for _, df := range []float64{1, 2.5, 9, 56, 5000, math.Inf(1)} {
		curve := StudentCurve(df)
		for x := 1e-4; x < 1e7; x *= 1.13 {
			if got, want := curve.Tail(-x), Student(x, df); !(math.Abs(got-want) <= 1e-9*want) {
				t.Errorf("df = %v, t = %v: %v, want %v", df, x, got, want)
			}
		}
	}
}
