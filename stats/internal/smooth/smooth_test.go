package smooth

import (
	"math"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/approx"
)

func TestCurvesMatchR(t *testing.T) {
	t.Parallel()
	x, y := make([]float64, 40), make([]float64, 40)
	for i := range x {
		x[i] = float64(i+1) / 4
		y[i] = math.Sin(x[i]) + math.Cos(7*x[i])/5
	}
	y[19] += 3
	lowess := Lowess(x, y, 0.5)
	spline, parameters := Spline(x, y)
	if parameters != 4 {
		t.Errorf("the spline has %d parameters, want 4", parameters)
	}
	for i, want := range map[int][2]float64{ // From lowess(f = 0.5) and lm(y ~ ns(x, df = 4, intercept = TRUE)).
		0: {0.918132399376, 1.2230531182}, 9: {0.364047704368, 0.0103294703586},
		19: {-0.523628732961, -0.0395718082749}, 39: {-0.0382634342159, 0.133605744816},
	} {
		if !approx.Absolute(lowess.At(x[i]), want[0], 1e-7) || !approx.Absolute(spline[i], want[1], 1e-9) {
			t.Errorf("point %d: lowess %v and spline %v, want %v", i+1, lowess.At(x[i]), spline[i], want)
		}
	}
}

// scatter returns synthetic points in no order, with outliers, and beyond 211 of them with ties in x.
func scatter(n int) (x, y []float64) {
	x, y = make([]float64, n), make([]float64, n)
	for j := range n {
		x[j] = float64(j*37%211) / 20
		y[j] = math.Sin(x[j]) + math.Cos(float64(j*j))/3
		if j%29 == 0 {
			y[j] += 4
		}
	}
	return x, y
}

// The points are closer than 1% of the range, so most are interpolated. The values are from
// R's approx(lowess(x, y, f = 0.3), rule = 2).
func TestLowessMatchesROnDensePoints(t *testing.T) {
	t.Parallel()
	x, y := scatter(300)
	curve := Lowess(append(x, math.NaN()), append(y, 100), 0.3)
	for at, want := range map[float64]float64{
		-1: 0.269893747407, 0: 0.269893747407, 0.33: 0.408893288644, 2.5: 0.503147288102,
		5.01: -0.794136976282, 7.75: 0.859133557512, 10.5: -0.841449804872, 12: -0.841449804872,
	} {
		if got := curve.At(at); !approx.Absolute(got, want, 1e-7) {
			t.Errorf("at %v: %v, want %v", at, got, want)
		}
	}
}

// The first, second and last fitted values are from R's lm(y ~ 0 + ns(x, df, intercept = TRUE)).
func TestSplineGrowsWithThePoints(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		points, parameters int
		want               []float64
	}{
		{3, 2, []float64{4.11618932629, 1.57566398569, -0.964861354909}},
		{5, 2, []float64{2.79110926526, 1.82890766078, -1.05769715265}},
		{6, 3, []float64{4.03143099745, 1.49015329715, 1.02341524634}},
		{29, 3, []float64{1.76175016413, 0.761196150809, 0.551595794405}},
		{30, 4, []float64{3.2694279439, 0.63907705371, 1.90547587492}},
	} {
		fitted, parameters := Spline(scatter(c.points))
		got := []float64{fitted[0], fitted[1], fitted[c.points-1]}
		if parameters != c.parameters || !approx.Slices(got, c.want, 1e-9) {
			t.Errorf("%d points: %v with %d parameters, want %v with %d",
				c.points, got, parameters, c.want, c.parameters)
		}
	}
}

func TestSplineIsTheMeanWithoutSpreadInX(t *testing.T) {
	t.Parallel()
	for _, x := range [][]float64{nil, {4, 4, 4}} {
		fitted, parameters := Spline(x, []float64{1, 2, 6})
		if parameters != 1 || !approx.Slices(fitted, []float64{3, 3, 3}, 0) {
			t.Errorf("x = %v: %v with %d parameters", x, fitted, parameters)
		}
	}
}
