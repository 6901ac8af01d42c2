// Package permute counts how often relabelled samples give statistics as large as the observed ones.
//
// Relabelling leaves a gene's total sum of squares as it is. So with the gene
// centred and scaled to length 1, F depends only on R², the sum of its squared
// products with an orthonormal basis of the groups. Relabelling permutes that
// basis, and all the work is one matrix product, which package kernel does.
package permute

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats/internal/kernel"
)

// A Layout says which samples may change places.
type Layout struct {
	// Forms is an orthonormal basis of the effects, centred within the strata.
	// Samples of one stratum with equal labels have equal entries.
	Forms  [][]float64
	Labels []int
	Strata []int // Labels move only within a stratum. Nil means that signs flip instead.
}

// A Plan numbers the relabellings. Number 0 is the observed one.
type Plan struct {
	Layout
	Total    int  // With the observed one.
	Complete bool // Every distinct relabelling is there once.

	seed    uint64
	members [][]int // Each stratum's samples, those with one label together.
	groups  *groups // It is nil unless the layout is three or more groups in one stratum.
	counts  []int   // Each stratum's number of relabellings, if Complete.
}

// NewPlan uses all relabellings if there are at most limit, and otherwise the observed one and limit random ones.
func NewPlan(layout Layout, limit int, seed uint64) *Plan {
	p := &Plan{Layout: layout, seed: seed}
	count := math.Exp2(float64(p.samples()))
	if layout.Strata != nil {
		count = 1
		p.members = series.Members(layout.Strata, slices.Max(layout.Strata)+1)
		for _, members := range p.members {
			slices.SortStableFunc(members, func(a, b int) int { return layout.Labels[a] - layout.Labels[b] })
			arrangements := sorted.Permutations(series.Pick(layout.Labels, members))
			count *= arrangements
			p.counts = append(p.counts, int(min(arrangements, 1<<52)))
		}
	}
	p.groups = newGroups(layout, p.members)
	p.Complete = count <= float64(limit)
	p.Total = limit + 1
	if p.Complete {
		p.Total = int(count)
	}
	return p
}

func (p *Plan) samples() int { return len(p.Forms[0]) }

// formsSize is the length of the kernel's panels of every form.
func (p *Plan) formsSize() int { return len(p.Forms) * p.samples() * kernel.Lanes }

// panelSize is the length of a whole panel. With groups, each sample's group follows the forms, laid out like one.
func (p *Plan) panelSize() int {
	if p.groups == nil {
		return p.formsSize()
	}
	return p.formsSize() + p.samples()*kernel.Lanes
}

// fill writes the relabellings [first, end), at most Lanes of them, into a panel of every form.
// It returns a bit for each lane in use.
func (p *Plan) fill(panel []float64, first, end int) (valid uint32) {
	n := p.samples()
	from, signs := make([]int, n), make([]float64, n)
	for lane := range kernel.Lanes {
		index := 0 // Spare lanes repeat the observed labels.
		if first+lane < end {
			index = first + lane
			valid |= 1 << lane
		}
		p.relabel(index, from, signs)
		for e, form := range p.Forms {
			for j := range n {
				panel[(e*n+j)*kernel.Lanes+lane] = signs[j] * form[from[j]]
			}
		}
		for j := 0; j < n && p.groups != nil; j++ {
			panel[p.formsSize()+j*kernel.Lanes+lane] = float64(p.groups.ofSample[from[j]])
		}
	}
	return valid
}

// relabel says for each sample whose label it takes, and its sign.
func (p *Plan) relabel(index int, from []int, signs []float64) {
	for j := range from {
		from[j], signs[j] = j, 1
	}
	switch {
	case p.Complete && p.Strata == nil:
		for j := range signs {
			signs[j] = float64(1 - 2*(index>>j&1))
		}
	case p.Complete:
		for s, members := range p.members {
			p.unrank(members, p.counts[s], index%p.counts[s], from)
			index /= p.counts[s]
		}
	case index == 0: // The observed labels.
	case p.Strata == nil:
		rng := random.Draw(p.seed, index)
		for j := range signs {
			signs[j] = float64(1 - 2*rng.IntN(2))
		}
	default:
		rng := random.Draw(p.seed, index)
		for _, members := range p.members {
			rng.Shuffle(len(members), func(a, b int) {
				from[members[a]], from[members[b]] = from[members[b]], from[members[a]]
			})
		}
	}
}

// unrank gives a stratum the rank-th of its count arrangements of labels, in dictionary order.
func (p *Plan) unrank(members []int, count, rank int, from []int) {
	left := slices.Clone(members)
	for _, j := range members {
		for at := 0; ; {
			run := 1
			for at+run < len(left) && p.Labels[left[at+run]] == p.Labels[left[at]] {
				run++
			}
			starting := count * run / len(left) // The arrangements that start with this label.
			if rank < starting {
				from[j] = left[at]
				count = starting
				left = slices.Delete(left, at, at+1)
				break
			}
			rank -= starting
			at += run
		}
	}
}
