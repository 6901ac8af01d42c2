package maxt

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// spherePoints returns the vectors from first up to end of an evenly spread sequence on the unit sphere. It is
// Halton's, its digits scrambled by a multiplier near the golden section, turned into normal points and scaled.
func spherePoints(first, end, rank int) [][]float64 {
	points := series.Zeros(end-first, rank)
	base := uint32(1)
	for d := range rank {
		for base++; !isPrime(base); {
			base++
		}
		multiplier := max(1, uint32(math.Round(float64(base)*0.382)))
		perBase := 1 / float64(base)
		for n, point := range points {
			u, scale := 0.0, 1.0
			for rest := uint32(first + n + 1); rest > 0; rest /= base {
				scale *= perBase
				u += float64(rest%base*multiplier%base) * scale
			}
			point[d] = mathext.NormalQuantile(u)
		}
	}
	for _, point := range points {
		floats.Scale(1/math.Sqrt(floats.Dot(point, point)), point)
	}
	return points
}

func isPrime(n uint32) bool {
	for d := uint32(2); d*d <= n; d++ {
		if n%d == 0 {
			return false
		}
	}
	return true
}
