package resample

import (
	"context"
	"sync"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
)

// passBytes returns the memory for the draws of one pass. More draws or contrasts than fit take more passes.
//
// A draw's memory grows with the samples, and so does the time of a pass, which may read the files again. So among
// thousands of samples this memory grows too, or the time would grow with their square. The same goes for contrasts,
// once the samples make a pass cost more than fresh memory does.
func passBytes(samples, contrasts int) int {
	const least, perSample, most = 128 << 20, 48 << 10, 1 << 30
	perContrast := min(samples*(10<<10), 3<<20)
	return min(max(least, perSample*samples, perContrast*contrasts), most)
}

// jobs cuts a contrast's draws into ranges that each fit the memory of a pass.
func (r *run) jobs(c *contrast, ceiling float64, mayLower bool) []*job {
	most := max(1, r.passBytes/r.drawBytes(c)/lanes) * lanes
	var jobs []*job
	for first := 0; first < c.draws.count; first += most {
		count := min(most, c.draws.count-first)
		jobs = append(jobs, &job{run: r, contrast: c, first: first, count: count, ceiling: ceiling, mayLower: mayLower})
		r.total += len(r.tested)
	}
	return jobs
}

// drawBytes is the memory of one draw: its smallest values, and its direction in two forms.
func (r *run) drawBytes(c *contrast) int { return 8*r.listCapacity() + (8+4)*c.draws.width() }

// batchSize returns how many jobs from the front of the queue fit in one pass.
// It takes at least one, and no two of one contrast.
func (r *run) batchSize(queue []*job) int {
	bytes := 0
	for i, j := range queue {
		bytes += max(j.count, lanes)*r.drawBytes(j.contrast) + 8*len(r.study.Genes) // With the scales.
		if i > 0 && (bytes > r.passBytes || j.contrast == queue[i-1].contrast) {
			return i
		}
	}
	return len(queue)
}

// runBatch takes some jobs through one pass. It returns the contrasts that must be done again with a higher ceiling.
func (r *run) runBatch(ctx context.Context, jobs []*job) (unsettled []*contrast, err error) {
	p := r.newPass(jobs)
	// A job needs working space in proportion to the genes, so with many of them fewer jobs work at once.
	const manyGenes = 250_000
	eachJob := func(work func(j *job)) {
		parallel.For(len(jobs), 1+len(r.tested)/manyGenes, func(lo, hi int) {
			for i := lo; i < hi && ctx.Err() == nil; i++ {
				work(jobs[i])
			}
		})
	}
	eachJob(func(j *job) {
		if j.first == 0 {
			j.contrast.start()
		}
		j.start(p.chunk)
	})
	err = p.run(ctx)
	if err != nil {
		return nil, err
	}
	var lock sync.Mutex
	eachJob(func(j *job) {
		j.sumUp()
		j.contrast.collect(j)
		if j.last() && !j.contrast.finish() {
			lock.Lock()
			unsettled = append(unsettled, j.contrast)
			lock.Unlock()
		}
		*j = job{} // The queue still refers to it.
	})
	return unsettled, ctx.Err()
}
