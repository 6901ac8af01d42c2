package maxt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/kernel"
)

// A panel has as many points as the kernel has lanes: coordinate d of point l is at d*Lanes+l.
type panel []float64

// spherePanels returns the points from first up to end, and as many more as fill the last panel.
func spherePanels(first, end, rank int) []panel {
	var panels []panel
	padding := (kernel.Lanes - (end-first)%kernel.Lanes) % kernel.Lanes
	for points := range slices.Chunk(spherePoints(first, end+padding, rank), kernel.Lanes) {
		some := make(panel, rank*kernel.Lanes)
		for lane, point := range points {
			for d, coordinate := range point {
				some[d*kernel.Lanes+lane] = coordinate
			}
		}
		panels = append(panels, some)
	}
	return panels
}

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
