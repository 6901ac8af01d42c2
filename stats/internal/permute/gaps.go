package permute

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/stats/internal/kernel"
)

// On the samples that a gene with gaps has, the forms are no longer orthonormal, and how far they are from it differs
// from lane to lane. With their Gram matrix G there, and the gene's products c with them, R² = c′G⁻¹c.
// explain works that out for any layout. One form, and plain groups, have quicker ways.

// leastPivot is the squared length under which a form has vanished: the relabelling leaves a group with no values.
const leastPivot = 1e-9

// asIfComplete turns each R² into the one at which a complete gene has the same F.
func (g *gaps) asIfComplete(scores *vector) {
	ratio := g.dfRatio
	for lane, explained := range scores {
		switch {
		case explained < 0: // By rounding, when a group has lost all its values.
			explained = 0
		case explained > 1:
			explained = 1
		}
		scores[lane] = explained * ratio / (1 - explained + explained*ratio + math.SmallestNonzeroFloat64)
	}
}

// explainOneForm turns c² into R². Here G = 1 − Σ f² − Σ over strata of (Σ f)²/n, with sums over the missing samples.
func explainOneForm(squares *vector, panel []float64, gap *gaps) {
	var lost, sums vector
	for k, sample := range gap.samples {
		share := gap.shares[k]
		for lane, weight := range row(panel, sample) {
			sum := sums[lane] + weight
			sums[lane] = sum
			lost[lane] += weight*weight + share*sum*sum
		}
		if share > 0 {
			sums = vector{}
		}
	}
	for lane := range squares {
		gram := 1 - lost[lane]
		squares[lane] /= gram
		if gram <= leastPivot {
			squares[lane] = 0
		}
	}
}

// groups describe a layout of three or more groups in one stratum, whose forms span all their differences.
type groups struct {
	ofSample []int
	sums     kernel.Rows // A row for each group, whose product with c is the gene's sum over the group.
	// steps[g][k] is the rise in 1/n when group g, which lacks k of its samples, loses one more. 1/0 counts as 0.
	steps [][]float64
}

// newGroups returns nil for any other layout. strata has the samples of each, those with one label together.
func newGroups(layout Layout, strata [][]int) *groups {
	if len(strata) != 1 || len(layout.Forms) < 2 {
		return nil
	}
	g := &groups{ofSample: make([]int, len(layout.Labels))}
	var members [][]int
	for i, sample := range strata[0] {
		if i == 0 || layout.Labels[sample] != layout.Labels[strata[0][i-1]] {
			members = append(members, nil)
		}
		g.ofSample[sample] = len(members) - 1
		members[len(members)-1] = append(members[len(members)-1], sample)
	}
	if len(members) != len(layout.Forms)+1 {
		return nil
	}
	g.sums = kernel.NewRows(len(members), len(layout.Forms))
	weights := make([]float64, len(layout.Forms))
	for group, samples := range members {
		for form, values := range layout.Forms {
			weights[form] = float64(len(samples)) * values[samples[0]]
		}
		g.sums.Set(group, weights)
		var steps []float64
		for size := float64(len(samples)); size > 1; size-- {
			steps = append(steps, 1/(size-1)-1/size)
		}
		g.steps = append(g.steps, append(steps, -1))
	}
	return g
}

// explainGroups turns Σ c² into R², for the i-th gene of the chunk last multiplied. Both are Σ over groups of sum²/n,
// with the groups' full sizes in the one and the gene's own in the other. So each missing sample adds one step.
func (s *scorer) explainGroups(squares *vector, panel []float64, i int, gap *gaps) {
	s.take(i)
	s.groups.sums.Multiply(s.groupSums, 0, len(s.lacking), s.coordinates, kernel.Square)
	clear(s.lacking)
	labels, steps := panel[s.formsSize():], s.groups.steps
	for _, sample := range gap.samples {
		for lane, label := range row(labels, sample) {
			group := int(label)
			lacking := &s.lacking[group][lane]
			squares[lane] += s.groupSums[group*lanes+lane] * steps[group][*lacking]
			*lacking++
		}
	}
}

// explain writes R² for the i-th gene of the chunk last multiplied.
// It leaves in s.coordinates the gene's coordinates in a basis that is orthonormal on its samples.
func (s *scorer) explain(explained *vector, panel []float64, i int, gap *gaps) {
	s.take(i)
	s.fillGram(panel, gap)
	s.factorGram()
	s.whiten(s.coordinates)
	*explained = vector{}
	for form := range s.Forms {
		coordinate := row(s.coordinates, form)
		addProducts(explained, coordinate, coordinate, 1)
	}
}

// fillGram writes the lower triangle of G, once the missing samples are dropped and the strata centred again.
func (s *scorer) fillGram(panel []float64, gap *gaps) {
	forms, samples := len(s.Forms), s.samples()
	for e := range forms {
		clear(s.gram[e*forms : e*forms+e])
		for lane := range lanes {
			s.gram[e*forms+e][lane] = 1
		}
	}
	clear(s.sums)
	for k, sample := range gap.samples {
		endsStratum := gap.shares[k] > 0
		for e := range forms {
			weights := row(panel, e*samples+sample)
			floats.Add(s.sums[e][:], weights[:])
			for f := range e + 1 {
				addProducts(&s.gram[e*forms+f], weights, row(panel, f*samples+sample), -1)
				if endsStratum {
					addProducts(&s.gram[e*forms+f], &s.sums[e], &s.sums[f], -gap.shares[k])
				}
			}
		}
		if endsStratum {
			clear(s.sums)
		}
	}
}

// factorGram replaces G by its Cholesky factor, whose diagonal it stores inverted.
func (s *scorer) factorGram() {
	forms := len(s.Forms)
	for e := range forms {
		for f := range e + 1 {
			cell := &s.gram[e*forms+f]
			for k := range f {
				addProducts(cell, &s.gram[e*forms+k], &s.gram[f*forms+k], -1)
			}
			if f < e {
				floats.Mul(cell[:], s.gram[f*forms+f][:])
			}
		}
		diagonal := &s.gram[e*forms+e]
		for lane, pivot := range diagonal {
			diagonal[lane] = 0
			if pivot > leastPivot {
				diagonal[lane] = 1 / math.Sqrt(pivot)
			}
		}
	}
}

// whiten solves with the last factor, in place. x has a row of lanes for each form.
func (s *scorer) whiten(x []float64) {
	forms := len(s.Forms)
	for e := range forms {
		for k := range e {
			addProducts(row(x, e), &s.gram[e*forms+k], row(x, k), -1)
		}
		floats.Mul(row(x, e)[:], s.gram[e*forms+e][:])
	}
}

// addProducts adds scale·a·b to the sums, lane by lane. Four lanes a round spread the cost of the loop.
func addProducts(sums, a, b *vector, scale float64) {
	for lane := 0; lane < lanes-3; lane += 4 {
		sums[lane] += scale * a[lane] * b[lane]
		sums[lane+1] += scale * a[lane+1] * b[lane+1]
		sums[lane+2] += scale * a[lane+2] * b[lane+2]
		sums[lane+3] += scale * a[lane+3] * b[lane+3]
	}
}
