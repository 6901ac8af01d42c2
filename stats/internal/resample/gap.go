package resample

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A gap is what a gene with missing values needs for its rotations.
//
// Such a gene's z lies in a part of the residual space, and only the projection Pu of a direction onto that part bears
// on z·u. Permutations are exact all the same, as a sample takes its missing values along. But a rotation puts a share
// of u on every sample, even where the observed u has none, so its statistics would be too small. Here Pu is scaled to
// length 1, in every draw alike. It is then uniform on the gene's own sphere, and the observed (z·u)² is t²s².
//
// As u is orthogonal to the null model, |Pu|² needs only the entries of u at the missing samples:
//
//	|Pu|² = 1 − Σ uᵢ² − Σ over strata of (Σ uᵢ)²/n − Σ over forms f of (Σ fᵢuᵢ)²
//
// Here n counts the gene's values in the stratum, and the forms are an orthonormal basis of the rest of the gene's
// null model, continued to the missing samples.
type gap struct {
	missing   []int // It is empty if the gene needs no gap.
	byStratum []int // The same samples, in another order.
	strata    []gapStratum
	forms     []float64 // One after another.
	stretch   float64   // 1 − |Pu|² is at most this times Σ uᵢ².
	formsOnly bool      // After whitening, missing has the samples that the forms touch, and only the forms count.
}

type gapStratum struct {
	missing   []int
	perSample float64 // 1/n, or 0 if n is 0.
}

// set makes the gap of the gene with this basis, for the contrast with this direction.
func (g *gap) set(b *basis, d *direction) {
	samples := b.model.samples()
	g.missing, g.forms = append(g.missing[:0], b.missing...), g.forms[:0]
	// Without their parts along the contrast the vectors are one too many, but give the same sum of squares.
	for v, vector := range b.vectors {
		for i := range g.missing {
			g.forms = append(g.forms, vector[samples+i]-d.coordinates[v]*d.vector[samples+i])
		}
	}
	g.setStrata(b)
	worstStratum := 0.0
	for _, stratum := range g.strata {
		worstStratum = max(worstStratum, float64(len(stratum.missing))*stratum.perSample)
	}
	g.stretch = 1 + worstStratum + floats.Dot(g.forms, g.forms) // By the Cauchy–Schwarz inequality.
}

func (g *gap) setStrata(b *basis) {
	stratumOf := b.model.Strata
	g.strata = g.strata[:0]
	if stratumOf == nil {
		return
	}
	g.byStratum = append(g.byStratum[:0], g.missing...)
	slices.SortStableFunc(g.byStratum, func(i, j int) int { return stratumOf[i] - stratumOf[j] })
	for rest := g.byStratum; len(rest) > 0; {
		stratum, size := stratumOf[rest[0]], 1
		for size < len(rest) && stratumOf[rest[size]] == stratum {
			size++
		}
		g.strata = append(g.strata, gapStratum{missing: rest[:size], perSample: b.perSample[stratum]})
		rest = rest[size:]
	}
}

// rescale returns square/|Pu|², or 0 if next to nothing is left of u.
func (g *gap) rescale(square float64, u []float64) float64 {
	if len(g.missing) == 0 {
		return square
	}
	left := 1.0
	if !g.formsOnly {
		for _, sample := range g.missing {
			left -= u[sample] * u[sample]
		}
	}
	for _, stratum := range g.strata {
		sum := 0.0
		for _, sample := range stratum.missing {
			sum += u[sample]
		}
		left -= sum * sum * stratum.perSample
	}
	for forms := g.forms; len(forms) > 0; forms = forms[len(g.missing):] {
		product := 0.0
		for i, sample := range g.missing {
			product += forms[i] * u[sample]
		}
		left -= product * product
	}
	if left < negligible {
		return 0
	}
	return square / left
}

// raise lifts a gene's rough scores with a panel to at least what rescale would make of the exact ones.
func (g *gap) raise(scores *[lanes]float32, panel []float32, margin float64) {
	if len(g.missing) == 0 {
		return
	}
	var lost [lanes]float32
	for _, sample := range g.missing {
		for lane, weight := range (*[lanes]float32)(panel[sample*lanes:]) {
			lost[lane] += weight * weight
		}
	}
	// Each term of that sum, and each step below, may round by 2⁻²⁴.
	room := float32(len(g.missing)+16) / (1 << 23)
	stretch := float32(g.stretch) * (1 + room)
	for lane, score := range scores {
		root := float32(math.Sqrt(float64(score))) + float32(margin)
		left := 1 - room - stretch*lost[lane]
		scores[lane] = math.MaxFloat32
		if left > 0 {
			scores[lane] = root * root / left
		}
	}
}
