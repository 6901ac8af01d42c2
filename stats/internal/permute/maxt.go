package permute

import (
	"context"
	"slices"
	"sync"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// A Job is a Westfall–Young procedure on some of a plan's relabellings.
type Job struct {
	MinP       bool
	SingleStep bool
	K          int // Above 1, compare with the K-th most extreme statistic, in a single step.
	From, To   int // The relabellings to count. The counts of disjoint ranges add up.
	Progress   func(done, total int)
}

func (j Job) stepDown() bool { return !j.SingleStep && j.K <= 1 }

// Counts are the hits of each gene.
type Counts struct {
	Scores   []float64 // The observed ones.
	Raw      []int     // Relabellings in which the gene's own statistic is as extreme.
	Adjusted []int     // Those in which the statistic that it is compared with is.
}

// Count runs a job on rows, each of which must be testable.
func (p *Plan) Count(ctx context.Context, rows [][]float64, job Job) (*Counts, error) {
	if job.Progress == nil {
		job.Progress = func(int, int) {}
	}
	scores := p.Scores(rows)
	if job.MinP {
		return p.minP(ctx, rows, scores, job)
	}
	return p.maxT(ctx, rows, scores, job)
}

// PValues turns the counts of all total relabellings into raw and adjusted p-values, which are NaN if the score is.
func (c *Counts) PValues(job Job, total int) (raw, adjusted []float64) {
	raw, adjusted = series.Missing(len(c.Raw)), series.Missing(len(c.Raw))
	order := sorted.Ascending(c.Scores)
	for _, i := range order {
		raw[i], adjusted[i] = float64(c.Raw[i])/float64(total), float64(c.Adjusted[i])/float64(total)
	}
	// Go back along the order of counting: of tied genes, the last counted was compared with them all.
	if job.MinP {
		order = sorted.Descending(raw)
	}
	slices.Reverse(order)
	for k := 1; k < len(order) && job.stepDown(); k++ {
		adjusted[order[k]] = max(adjusted[order[k]], adjusted[order[k-1]])
	}
	return raw, adjusted
}

// sweepPanels returns how many panels share one pass over the genes. They fit the second-level cache.
func (p *Plan) sweepPanels() int { return max(1, min(16, (256<<10)/(8*p.formsSize()))) }

// maxT goes through the genes from the smallest observed score up, so that a
// lane's running maximum is the one that the step-down needs. Its memory does not grow with the relabellings.
func (p *Plan) maxT(ctx context.Context, rows [][]float64, scores []float64, job Job) (*Counts, error) {
	order := sorted.Ascending(scores)
	g := p.load(rows, order)
	shared := newTargets(g, series.Pick(scores, order))
	var (
		mu     sync.Mutex
		idle   []*sweeper
		counts = &Counts{Scores: scores, Raw: make([]int, len(scores)), Adjusted: make([]int, len(scores))}
		done   int
	)
	parallel.For(job.To-job.From, p.sweepPanels()*lanes, func(lo, hi int) {
		if ctx.Err() != nil {
			return
		}
		var s *sweeper
		mu.Lock()
		if len(idle) > 0 {
			s, idle = idle[len(idle)-1], idle[:len(idle)-1]
		}
		mu.Unlock()
		if s == nil {
			s = shared.newSweeper(g, job)
		}
		s.sweep(job.From+lo, job.From+hi)
		mu.Lock()
		defer mu.Unlock()
		idle = append(idle, s)
		done += hi - lo
		job.Progress(done, job.To-job.From)
	})
	for _, s := range idle {
		reached := 0
		for k, i := range slices.Backward(order) {
			reached += s.reach[k]
			counts.Raw[i] += int(s.hits[2*k])
			if job.stepDown() {
				counts.Adjusted[i] += int(s.hits[2*k+1])
			} else {
				counts.Adjusted[i] += reached
			}
		}
	}
	return counts, ctx.Err()
}
