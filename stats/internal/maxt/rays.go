package maxt

import (
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/kernel"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// A rayIntegral finds the normal tail of any family of rank r by quasi-Monte Carlo, slowly.
//
// The sphere splits into the cells in which each ±aᵢ gives the maximum. Rays leave each aᵢ in fixed, evenly spread
// directions, and each is followed exactly to the angle θ at which it leaves the cell. Then
//
//	G(x) = q · mean over rays of P(|Z₁| ≥ x, and Z is within θ of the first axis).
//
// So the estimate is exact close to the aᵢ, where the far tail is decided, and it falls as x grows.
type rayIntegral struct {
	cones  [][]float64 // That probability for each x of the grid, and each θ with tan θ/(1 + tan θ) = b/coneSteps.
	shares []float64   // The same at x = 0: the cone's share of the sphere.
}

const coneSteps = 512

// newRayIntegral integrates the cones ring by ring: the ring at θ has an area in proportion to sinʳ⁻²θ,
// and a point on it exceeds x if its χ²(r) radius exceeds x/cos θ.
func (g *grid) newRayIntegral(rank int) *rayIntegral {
	c := &rayIntegral{shares: make([]float64, coneSteps+1), cones: series.Zeros(len(g.x), coneSteps+1)}
	half := float64(rank) / 2
	for b := 1; b <= coneSteps; b++ {
		for _, gauss := range [...]float64{0.21132486540518713, 0.7886751345948129} {
			rise := (float64(b) - gauss) / coneSteps
			run := 1 - rise
			square := rise*rise + run*run
			area := math.Pow(rise*rise/square, half-1) / square
			c.shares[b] += area
			for k, x := range g.x {
				c.cones[k][b] += area * mathext.GammaIncRegComp(half, x*x*square/(2*run*run))
			}
		}
	}
	whole := floats.Sum(c.shares)
	for _, rings := range append([][]float64{c.shares}, c.cones...) {
		floats.Scale(1/whole, floats.CumSum(rings, rings))
	}
	return c
}

// tail returns the normal tail of the directions, from the given points.
func (c *rayIntegral) tail(directions [][]float64, points []panel) []float64 {
	return c.tailFromEnds(directions, countRayEnds(directions, points))
}

// longTail returns the normal tail of the directions from so many points that they are made in batches, on all cores.
func (c *rayIntegral) longTail(directions [][]float64, points int) []float64 {
	const batch = 4096
	batches := make([][]float64, (points+batch-1)/batch)
	parallel.For(points, batch, func(first, end int) {
		batches[first/batch] = countRayEnds(directions, spherePanels(first, end, len(directions[0])))
	})
	for _, ends := range batches[1:] {
		floats.Add(batches[0], ends)
	}
	return c.tailFromEnds(directions, batches[0])
}

func (c *rayIntegral) tailFromEnds(directions [][]float64, ends []float64) []float64 {
	size := float64(len(directions))
	floats.Scale(1/floats.Sum(ends), ends)

	// The cells must fill the sphere. Reweighting the rays to make that so, as a
	// control variate does, removes most of the error where the tail is large.
	mean := floats.Dot(ends, c.shares)
	variance := 0.0
	for b, share := range c.shares {
		variance += ends[b] * (share - mean) * (share - mean)
	}
	slope := 0.0
	if variance > 0 {
		slope = (1/size - mean) / variance
	}
	for b, share := range c.shares {
		ends[b] *= size * (1 + slope*(share-mean))
	}
	return times(c.cones, ends)
}

// countRayEnds counts the rays that end at each θ of the cones. One that ends between two is shared by them.
//
// A ray from aᵢ along a unit v ⟂ aᵢ leaves the cell at cot θ = maxⱼ ±aⱼ·v/(1 ∓ ρᵢⱼ).
// Each point gives every aᵢ a v, by projection, and its opposite.
func countRayEnds(directions [][]float64, points []panel) []float64 {
	const lanes = kernel.Lanes
	size := len(directions)
	rows := kernel.NewRows(size, len(directions[0]))
	for i, direction := range directions {
		rows.Set(i, direction)
	}
	borders := cellBorders(directions)
	along := make([]float64, kernel.Padded(size)*lanes) // aⱼ·p, for each point p of a panel.
	// These give cot θ times the length of the projected point: highest for a ray, and −lowest for its opposite.
	var highest, lowest [lanes]float64
	var ends [coneSteps + 2]float64
	for _, some := range points {
		rows.Multiply(along, 0, size, some, kernel.Store)
		for i := range directions {
			own := (*[lanes]float64)(along[i*lanes:])
			kernel.Extremes(&highest, &lowest, borders[i], own, along)
			for lane, cosine := range own {
				length := math.Sqrt(math.Abs(1-cosine*cosine)) + 1e-150 // Of the projected point. It is never 0.
				addEnd(&ends, length, highest[lane])
				addEnd(&ends, length, -lowest[lane])
			}
		}
	}
	return ends[:coneSteps+1]
}

// cellBorders returns for each i the forms ±(aⱼ·p − ρᵢⱼ·aᵢ·p)/(1 ∓ ρᵢⱼ) of a point p. Those for j = i are 0.
func cellBorders(directions [][]float64) [][]kernel.Pair {
	const closest = 1e-16 // A correlation can round to ±1.
	borders := make([][]kernel.Pair, len(directions))
	for i, direction := range directions {
		borders[i] = make([]kernel.Pair, len(directions))
		for j, correlation := range times(directions, direction) {
			if i == j {
				continue
			}
			borders[i][j] = kernel.Pair{
				Shear:  -correlation,
				First:  1 / max(1-correlation, closest),  // The border with the cell of aⱼ,
				Second: -1 / max(1+correlation, closest), // and with that of −aⱼ.
			}
		}
	}
	return borders
}

// addEnd counts a ray that ends at tan θ = rise/run.
func addEnd(ends *[coneSteps + 2]float64, rise, run float64) {
	place := coneSteps * rise / (rise + run)
	b := int(place)
	beyond := place - float64(b)
	ends[b] += 1 - beyond
	ends[b+1] += beyond
}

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
		for base++; !big.NewInt(int64(base)).ProbablyPrime(0); {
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
		floats.Scale(1/linear.Length(point), point)
	}
	return points
}
