package permute

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// mostPanelBytes bounds the relabellings that minP holds.
const mostPanelBytes = 4 << 30

// A ranked is a relabelling with the number of relabellings that score at least as high, for one gene.
type ranked struct{ index, rank int32 }

// minP takes the genes from the largest raw p-value down, and keeps each
// relabelling's smallest p-values so far (Ge, Dudoit and Speed 2003). It never holds
// more than a few genes' scores. Only a p-value below the largest of those minima
// can change one, so after the first genes only the top of each gene's scores is sorted.
func (p *Plan) minP(ctx context.Context, rows [][]float64, scores []float64, job Job) (*Counts, error) {
	size, panels := p.panelSize(), (p.Total+lanes-1)/lanes
	if bytes := 8 * (panels*size + p.Total*(job.K+chunk)); bytes > mostPanelBytes {
		return nil, fmt.Errorf("minP would need %d GB for its %d relabellings; use fewer, or maxT", bytes>>30, p.Total)
	}
	counts, raw, err := p.rawCounts(ctx, rows, scores, job)
	if err != nil {
		return nil, err
	}
	order := series.Indices(len(rows))
	slices.SortStableFunc(order, func(a, b int) int { return raw[b] - raw[a] })
	g, all := p.load(rows, order), make([]float64, panels*size)
	parallel.For(panels, 8, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			p.fill(all[k*size:], k*lanes, p.Total)
		}
	})
	minima := newMinima(job, p.Total)
	// The observed labels' ranks are the raw counts. Taken in the genes' order they
	// would keep the largest minimum high, so they go in first. A step-down counts them as hits either way.
	for _, rank := range raw {
		minima.add(ranked{0, int32(rank)})
	}
	workers := make([]*ranker, runtime.GOMAXPROCS(0))
	for first := 0; first < g.count && ctx.Err() == nil; first += len(workers) * chunk {
		n := min(len(workers)*chunk, g.count-first)
		parallel.For(n, chunk, func(lo, hi int) {
			if workers[lo/chunk] == nil {
				workers[lo/chunk] = &ranker{scorer: g.newScorer(), null: make([]float64, chunk*panels*lanes)}
			}
			workers[lo/chunk].rankChunk(all, first+lo, first+hi, minima.largest)
		})
		for k := range n {
			minima.lower(workers[k/chunk].tops[k%chunk])
			if job.stepDown() {
				counts.Adjusted[order[first+k]] = minima.atMost(raw[order[first+k]])
			}
		}
		job.Progress(first+n, g.count)
	}
	for i := 0; !job.stepDown() && i < len(raw); i++ {
		counts.Adjusted[i] = minima.atMost(raw[i])
	}
	return counts, ctx.Err()
}

// rawCounts returns the raw counts of the job's relabellings, and of all.
func (p *Plan) rawCounts(ctx context.Context, rows [][]float64, scores []float64, job Job) (*Counts, []int, error) {
	var counts *Counts
	all := make([]int, len(rows))
	// The job's own span comes last, so that its counts remain.
	for _, span := range []Job{{From: 0, To: job.From}, {From: job.To, To: p.Total}, {From: job.From, To: job.To}} {
		span.Progress = func(int, int) {}
		var err error
		counts, err = p.maxT(ctx, rows, scores, span)
		if err != nil {
			return nil, nil, err
		}
		for i, hits := range counts.Raw {
			all[i] += hits
		}
	}
	return counts, all, nil
}

// minima holds the K smallest ranks of each of a job's relabellings.
type minima struct {
	from, k   int
	negated   Largest // Of each relabelling in turn.
	histogram []int   // Of the K-th smallest; total+1 stands for none yet.
	largest   int     // The largest K-th smallest.
}

func newMinima(job Job, total int) *minima {
	k := max(job.K, 1)
	relabellings := job.To - job.From
	none := total + 1
	histogram := make([]int, none+1)
	histogram[none] = relabellings
	return &minima{
		from:      job.From,
		k:         k,
		negated:   slices.Repeat(Largest{-float64(none)}, k*relabellings),
		histogram: histogram,
		largest:   none,
	}
}

func (m *minima) add(r ranked) {
	if at := (int(r.index) - m.from) * m.k; at >= 0 && at < len(m.negated) {
		own := m.negated[at : at+m.k]
		m.histogram[int(-own.Kth())]--
		own.Add(-float64(r.rank))
		m.histogram[int(-own.Kth())]++
	}
}

// lower adds one gene's ranks, but for that of the observed labels.
func (m *minima) lower(top []ranked) {
	for _, r := range top {
		if r.index > 0 {
			m.add(r)
		}
	}
	for m.largest > 0 && m.histogram[m.largest] == 0 {
		m.largest--
	}
}

// atMost counts the relabellings whose K-th smallest rank is at most the given one.
func (m *minima) atMost(rank int) (n int) {
	if rank >= m.largest {
		return len(m.negated) / m.k
	}
	for _, count := range m.histogram[:rank+1] {
		n += count
	}
	return n
}

// A ranker holds one thread's working space.
type ranker struct {
	*scorer
	null       []float64 // Each gene of a chunk under every relabelling.
	candidates []candidate
	tops       [chunk][]ranked
}

type candidate struct {
	score float64
	index int32
}

// rankChunk finds, for the genes [lo, hi), every relabelling whose rank is below most.
func (r *ranker) rankChunk(panels []float64, lo, hi, most int) {
	size, stride := r.panelSize(), len(r.null)/chunk
	for k := range len(panels) / size {
		scores := r.score(panels[k*size:], lo, hi)
		for i := range hi - lo {
			*(*vector)(r.null[i*stride+k*lanes:]) = vector(scores[i*lanes:])
		}
	}
	for i := range hi - lo {
		r.tops[i] = r.rank(r.tops[i][:0], r.null[i*stride:][:r.Total], most)
	}
}

// rank appends to top the relabellings whose rank among one gene's null scores is below most.
func (r *ranker) rank(top []ranked, null []float64, most int) []ranked {
	// Guess a cut-off from a sample of the scores, and lower it until enough lie above.
	const every = 16
	cutoff := 0.0
	for want := most/every*5/4 + 4; ; want *= 2 {
		cutoff = 0
		if want < len(null)/every/2 {
			sample := NewLargest(want)
			for b := 0; b < len(null); b += every {
				sample.Add(null[b])
			}
			cutoff = sample.Kth()
		}
		above, floor := 0, threshold(cutoff)
		r.candidates = r.candidates[:0]
		for b, score := range null {
			if score >= floor {
				r.candidates = append(r.candidates, candidate{score, int32(b)})
				if score >= cutoff {
					above++
				}
			}
		}
		if above >= min(most, len(null)) || cutoff == 0 {
			break
		}
	}
	slices.SortFunc(r.candidates, func(a, b candidate) int { // From the largest score down. None is negative.
		return cmp.Compare(math.Float64bits(b.score), math.Float64bits(a.score))
	})
	rank := 0
	for _, c := range r.candidates {
		for floor := threshold(c.score); rank < len(r.candidates) && r.candidates[rank].score >= floor; {
			rank++
		}
		if rank >= most || c.score < cutoff {
			break
		}
		top = append(top, ranked{c.index, int32(rank)})
	}
	return top
}
