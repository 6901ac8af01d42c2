package maxt

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// nearChain estimates the normal tail of contrasts that are correlated mainly with their neighbours, as successive
// differences are beside blocks, pairs or covariates. It overwrites rho.
//
// Write the correlations as I + A + D, where A has the links and D the weak ones between distant contrasts.
// In Kibble's series, the terms that are cycles of single correlations sum to −½·log det(I − κ(A + D)),
// with κ = h(2)/h(0). The chain has those of A. To second order in D, the others add
//
//	κ·tr(X)/2 + κ²·tr(X²)/4,   with X = (I − κA)⁻¹D,
//
// to log P(all within ±x). Neighbours hide part of each limit, so κ is scaled by the root of the effective share.
func (g *grid) nearChain(rho [][]float64) estimate {
	links := make([]float64, len(rho)-1)
	for i := range links {
		links[i] = rho[i][i+1]
	}
	tails := g.chainTails(links)

	distant, squares := rho, 0.0
	for i, row := range distant {
		clear(row[max(0, i-1):min(i+2, len(row))])
		squares += floats.Dot(row, row)
	}
	size := float64(len(rho))
	if squares < 1e-8*size {
		return estimate{tails: tails}
	}
	triangles := sumTriangles(links, distant)
	scratch := series.Zeros(len(rho), len(rho))
	for k, h := range g.hermiteMeans() {
		correction := triangles.logCorrection(h)
		kappa := h[1] / h[0] * math.Sqrt(g.effectiveShare(k, tails[k], len(rho)))
		if kappa < -1e-3 && tails[k] < 1-g.tolerance { // Elsewhere the cycles do not show.
			correction += cycleCorrection(links, distant, kappa, scratch)
		}
		tails[k] = withLogCorrection(tails[k], correction)
	}
	misfitSquared := squares / size
	return estimate{tails: tails, errorBound: misfitSquared * (0.3/size + 0.05*misfitSquared)}
}

// cycleCorrection returns κ·tr(X)/2 + κ²·tr(X²)/4. It solves (I − κA)X = D into x, by elimination down the rows and
// back.
func cycleCorrection(links []float64, distant [][]float64, kappa float64, x [][]float64) float64 {
	const leastPivot = 0.1 // The links of a poor fit need not form a correlation matrix.
	pivots := make([]float64, len(x))
	pivots[0] = 1
	copy(x[0], distant[0])
	for i, link := range links {
		multiple := kappa * link / pivots[i]
		pivots[i+1] = max(1-multiple*kappa*link, leastPivot)
		floats.AddScaledTo(x[i+1], distant[i+1], multiple, x[i])
	}
	var trace, traceOfSquare float64
	for i := len(x) - 1; i >= 0; i-- {
		if i < len(links) {
			floats.AddScaled(x[i], kappa*links[i], x[i+1])
		}
		floats.Scale(1/pivots[i], x[i])
		trace += x[i][i]
		traceOfSquare += x[i][i] * x[i][i]
		for j := i + 1; j < len(x); j++ {
			traceOfSquare += 2 * x[i][j] * x[j][i]
		}
	}
	return kappa*trace/2 + kappa*kappa*traceOfSquare/4
}

// A triangleSums has the terms of the series in which a weak correlation ρ closes a triangle with the links ρ₁ and ρ₂:
//
//	ρ·Σ h(m+1)·(ρ₁^m/m!)·h(m+n)·(ρ₂^n/n!)·h(n+1),   over odd m and n.
//
// It holds their coefficients, summed along the chain. That of m = n = 1 is a cycle, and is left out.
type triangleSums [5][5]float64

func sumTriangles(links []float64, distant [][]float64) *triangleSums {
	var sums triangleSums
	for i, second := range links[1:] {
		first := links[i]
		leading := distant[i][i+2] * first * second
		for m := range sums {
			term := leading
			for n := range sums[m] {
				sums[m][n] += term
				term *= second * second / float64((2*n+2)*(2*n+3))
			}
			leading *= first * first / float64((2*m+2)*(2*m+3))
		}
	}
	sums[0][0] = 0
	return &sums
}

// logCorrection returns what the triangles add to log P(all within ±x), given that x's h(0), h(2), h(4), …
func (sums *triangleSums) logCorrection(h []float64) float64 {
	total := 0.0
	for m := range sums {
		for n, sum := range sums[m] {
			total += sum * h[m+1] * h[m+n+1] * h[n+1]
		}
	}
	return total / (h[0] * h[0])
}
