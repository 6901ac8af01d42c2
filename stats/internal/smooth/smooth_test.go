package smooth

import (
	"math"
	"testing"
)

func TestCurvesMatchR(t *testing.T) {
	x, y := make([]float64, 40), make([]float64, 40)
	for i := range x {
		x[i] = float64(i+1) / 4
		y[i] = math.Sin(x[i]) + math.Cos(7*x[i])/5
	}
	y[19] += 3
	lowess := Lowess(x, y, 0.5)
	spline, parameters := Spline(x, y)
	for i, want := range map[int][2]float64{ // From lowess(f = 0.5) and lm(y ~ ns(x, df = 4, intercept = TRUE)).
		0: {0.918132399376, 1.2230531182}, 9: {0.364047704368, 0.0103294703586}, 19: {-0.523628732961, -0.0395718082749}, 39: {-0.0382634342159, 0.133605744816},
	} {
		if math.Abs(lowess.At(x[i])-want[0]) > 1e-7 || math.Abs(spline[i]-want[1]) > 1e-9 || parameters != 4 {
			t.Errorf("point %d: lowess %v and spline %v, want %v", i+1, lowess.At(x[i]), spline[i], want)
		}
	}
}
