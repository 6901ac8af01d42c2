package permute

import (
	"math"
	"math/bits"
	"slices"
	"sort"

	"github.com/gxpipe/gxpipe/stats/internal/kernel"
)

// targets are what the genes' scores are compared with, in ascending order.
type targets struct {
	thresholds []float64

	// For the first look in single precision, if bounds is not nil:
	singles kernel.Singles
	margin  float64
	bounds  []float32 // Below and above each threshold, by the margin.
}

// mostSingleSamples is where the rounding of single precision leaves too many scores unsure.
const mostSingleSamples = 600

func newTargets(g *genes, scores []float64) *targets {
	t := &targets{thresholds: make([]float64, len(scores))}
	for i, score := range scores {
		t.thresholds[i] = threshold(score)
	}
	// With few samples, the products are cheap and exact ties are common.
	if n := g.samples(); n < 16 || n > mostSingleSamples {
		return t
	}
	t.singles = g.rows.Singles()
	t.margin = t.singles.Margin(len(g.Forms))
	for _, threshold := range t.thresholds {
		t.bounds = append(t.bounds, shifted(threshold, -t.margin), shifted(threshold, t.margin))
	}
	return t
}

// shifted moves a score by a margin on the scale of its root.
func shifted(score, margin float64) float32 {
	root := max(0, math.Sqrt(max(score, 0))+margin)
	return float32(root * root)
}

// A sweeper accumulates one thread's counts.
type sweeper struct {
	*scorer
	*targets
	job    Job
	panels []panel
	hits   []uint32 // As kernel.Tally counts them.
	// For a single step: the relabellings whose extreme reaches this gene's threshold and no higher one.
	reach []int

	rough  [chunk * lanes]float32
	sifted [2 * chunk]uint32
}

// A panel is some relabellings on their way through the genes.
type panel struct {
	forms   []float64
	singles []float32
	valid   uint32
	// extremes has each lane's largest score so far, or K-th largest. tops keeps the K.
	extremes vector
	tops     []Largest
	cutoffs  [lanes]float32 // A rough score below its cutoff cannot change an extreme.
}

func (t *targets) newSweeper(g *genes, job Job) *sweeper {
	s := &sweeper{
		scorer:  g.newScorer(),
		targets: t,
		job:     job,
		hits:    make([]uint32, 2*g.count),
		reach:   make([]int, g.count),
		panels:  make([]panel, g.sweepPanels()),
	}
	for k := range s.panels {
		s.panels[k] = panel{forms: make([]float64, g.panelSize()), singles: make([]float32, g.formsSize())}
	}
	return s
}

// sweep passes over all genes once, for the relabellings [from, to).
func (s *sweeper) sweep(from, to int) {
	panels := s.panels[:(to-from+lanes-1)/lanes]
	for k := range panels {
		p := &panels[k]
		*p = panel{forms: p.forms, singles: p.singles, valid: s.fill(p.forms, from+k*lanes, to)}
		kernel.Round(p.singles, p.forms[:len(p.singles)])
		for l := 0; l < lanes && s.job.K > 1; l++ {
			p.tops = append(p.tops, NewLargest(s.job.K))
		}
	}
	for lo := 0; lo < s.count; lo += chunk {
		hi := min(lo+chunk, s.count)
		rough := s.bounds != nil && !s.anyGaps(lo, hi)
		for k := range panels {
			if rough {
				s.countRoughly(&panels[k], lo, hi)
			} else {
				s.countExactly(&panels[k], lo, hi)
			}
		}
	}
	for k := 0; k < len(panels) && !s.job.stepDown(); k++ {
		for _, extreme := range panels[k].extremes[:bits.OnesCount32(panels[k].valid)] {
			reached := sort.Search(s.count, func(i int) bool { return s.thresholds[i] > extreme })
			if reached > 0 {
				s.reach[reached-1]++
			}
		}
	}
}

func (s *sweeper) countExactly(p *panel, lo, hi int) {
	scores, before := s.score(p.forms, lo, hi), p.extremes
	kernel.Tally(scores, s.thresholds[lo:hi], &p.extremes, s.hits[2*lo:], p.valid)
	for l, top := range p.tops {
		for i := 0; i < hi-lo && p.extremes[l] > before[l]; i++ {
			top.Add(scores[i*lanes+l])
		}
		p.extremes[l] = max(0, top.Kth())
	}
	if s.bounds == nil || p.extremes == before {
		return
	}
	for l, extreme := range &p.extremes {
		if extreme != before[l] {
			p.cutoffs[l] = shifted(extreme, -s.margin)
		}
	}
}

// countRoughly counts in single precision, but for the tiles where that leaves any doubt.
func (s *sweeper) countRoughly(p *panel, lo, hi int) {
	for e := range s.Forms {
		s.singles.Multiply(s.rough[:], lo, hi, p.singles[e*s.samples()*lanes:], squaring(e))
	}
	s.singles.Sift(s.rough[:], s.bounds[2*lo:2*hi], &p.cutoffs, s.sifted[:], p.valid)
	for first := lo; first < hi; first += kernel.Tile {
		end := min(first+kernel.Tile, hi)
		sifted := s.sifted[2*(first-lo) : 2*(end-lo)]
		hits := s.hits[2*first : 2*end]
		doubt := uint32(0)
		for i := 1; i < len(sifted); i += 2 {
			doubt |= sifted[i]
		}
		if doubt != 0 {
			s.countExactly(p, first, end)
			continue
		}
		for i := 0; i < len(sifted); i += 2 {
			hits[i] += sifted[i]
		}
		// No extreme changes here. Scores of −1 leave them, and the genes' own counts, as they are.
		kernel.Tally(noScores, s.thresholds[first:end], &p.extremes, hits, p.valid)
	}
}

var noScores = slices.Repeat([]float64{-1}, kernel.Tile*lanes)
