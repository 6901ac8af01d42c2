package assumptions

import (
	"math"
	"slices"
)

// A ratio is the true distribution of an unchanged gene's t statistic, when its parts have other variances than t assumes:
//
//	t² = numerator·Z² / (Σ scale·χ²(df) / Σ df).
type ratio struct {
	numerator float64
	parts     []chiSquare
}

type chiSquare struct{ scale, df float64 }

func (r ratio) df() float64 {
	sum := 0.0
	for _, part := range r.parts {
		sum += part.df
	}
	return sum
}

// tail returns P(|t| ≥ critical). Craig's (1991) form of the normal tail makes that
//
//	2/π ∫ Π (1 + critical²·scale / (Σdf·numerator·sin²θ))^(−df/2) dθ, over θ from 0 to π/2,
//
// which stays exact in the far tail, where Satterthwaite's approximation does not.
func (r ratio) tail(critical float64) float64 {
	const nodes = 24
	slope := critical * critical / (r.df() * r.numerator)
	sum := 0.0
	for node := range nodes {
		sine := math.Sin((float64(node) + 0.5) / nodes * math.Pi / 2)
		logTerm := 0.0
		for _, part := range r.parts {
			logTerm -= part.df / 2 * math.Log1p(slope*part.scale/(sine*sine))
		}
		sum += math.Exp(logTerm)
	}
	return sum / nodes
}

// tilted returns about the distribution among genes whose whole sum of squares, M2, is so many times its usual size.
// Each scale λ becomes λ/(1 − θλ), so the largest gains most.
func (r ratio) tilted(times float64) ratio {
	all := append(slices.Clone(r.parts), chiSquare{r.numerator, 1})
	total := func(theta float64) float64 {
		sum := 0.0
		for _, part := range all {
			sum += part.df * part.scale / (1 - theta*part.scale)
		}
		return sum
	}
	low, high := 0.0, math.Inf(1)
	for _, part := range all {
		high = min(high, 1/part.scale)
	}
	wanted := times * total(0)
	for range 30 {
		if middle := (low + high) / 2; total(middle) < wanted {
			low = middle
		} else {
			high = middle
		}
	}
	for i, part := range all {
		all[i].scale = part.scale / (1 - low*part.scale)
	}
	return ratio{numerator: all[len(r.parts)].scale, parts: all[:len(r.parts)]}
}
