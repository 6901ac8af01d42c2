package resample

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/stats/internal/kernel"
)

// Scanners are reused, as clearing their working space for each panel would cost too much.
var (
	directScanners   = sync.Pool{New: func() any { return new(directScanner) }}
	rotationScanners = sync.Pool{New: func() any { return new(rotationScanner) }}
)

// A pass hands the genes to its jobs, a chunk at a time.
type pass struct {
	owner   *run
	jobs    []*job
	chunk   int
	tasks   []func() // Each takes one panel of draws through the chunk that is loaded.
	visited []bool
	seen    int

	// For the jobs whose rotations are decomposed:
	rotations []*rotations
	residuals residualRows
}

// A source is a gene's row of the matrix.
type source struct {
	gene   int
	values []float64
}

const (
	chunkGenes   = 16 * blockGenes // The most genes in a chunk.
	chunkValues  = 1 << 19         // About the most values in the rows of all jobs together.
	fewestChunks = 8               // The first chunk lets a job guess its ceiling, which spares work in the others.
	loadGenes    = blockGenes      // The genes that a thread loads at a time.
)

func (r *run) newPass(jobs []*job) *pass {
	p := &pass{owner: r, jobs: jobs, visited: make([]bool, len(r.study.Genes))}
	samples, width := r.study.Model.samples(), 0
	for _, j := range jobs {
		if j.contrast.decomposed {
			p.addDecomposed(j)
		} else {
			p.addDirect(j)
			width += j.contrast.draws.width()
		}
	}
	if p.rotations != nil {
		width += samples
	}
	blocks := min(chunkValues/width, chunkGenes, len(r.tested)/fewestChunks) / blockGenes
	p.chunk = min(max(blocks, 1)*blockGenes, len(r.tested))
	if p.rotations != nil {
		p.residuals = residualRows{residuals: kernel.NewRows(p.chunk, samples), projections: make([]projection, p.chunk)}
	}
	return p
}

func (p *pass) addDirect(j *job) {
	for panel := range j.panelCount() {
		p.tasks = append(p.tasks, func() {
			s := directScanners.Get().(*directScanner)
			s.scan(j, panel)
			directScanners.Put(s)
		})
	}
}

// addDecomposed lets a job share the rotations of an earlier one, or else gives it new ones.
func (p *pass) addDecomposed(j *job) {
	for _, shared := range p.rotations {
		if shared.serves(j) {
			shared.jobs = append(shared.jobs, j)
			return
		}
	}
	own := &rotations{jobs: []*job{j}}
	p.rotations = append(p.rotations, own)
	for panel := range j.panelCount() {
		p.tasks = append(p.tasks, func() {
			t := rotationScanners.Get().(*rotationScanner)
			t.scan(own, &p.residuals, panel)
			rotationScanners.Put(t)
		})
	}
}

// run needs jobs that have started.
func (p *pass) run(ctx context.Context) error {
	parallel.For(len(p.rotations), 1, func(i, _ int) {
		if ctx.Err() == nil {
			p.rotations[i].start()
		}
	})
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return p.read(func(sources []source) error { return p.visit(ctx, sources) })
}

// read visits the rows of the tested genes, a block at a time. It refuses unless each comes once.
func (p *pass) read(visit func([]source) error) error {
	var lock sync.Mutex
	var failure error // It is kept, in case the caller's pass drops it.
	err := p.owner.study.Pass(func(genes []int, y *mat.Dense) error {
		lock.Lock()
		defer lock.Unlock()
		var sources []source
		if failure == nil {
			sources, failure = p.testedRows(genes, y)
		}
		if failure == nil {
			failure = visit(sources)
		}
		return failure
	})
	if err != nil || failure != nil {
		return cmp.Or(err, failure)
	}
	for _, gene := range p.owner.tested {
		if !p.visited[gene] {
			return fmt.Errorf("the pass over the matrix left out gene %d, which is tested", gene+1)
		}
	}
	return nil
}

func (p *pass) visit(ctx context.Context, sources []source) error {
	r := p.owner
	for chunk := range slices.Chunk(sources, p.chunk) {
		err := p.load(chunk)
		if err != nil {
			return err
		}
		p.scan(ctx, chunk)
		if ctx.Err() != nil {
			break
		}
		p.seen += len(chunk)
		if slices.ContainsFunc(p.jobs, func(j *job) bool { return j.readyToGuess(p.seen) }) {
			parallel.For(len(p.jobs), 1, func(i, _ int) { p.jobs[i].guessCeiling(p.seen) })
		}
		r.done += len(chunk) * len(p.jobs)
		if r.options.Progress != nil {
			r.options.Progress(r.done, r.total)
		}
	}
	return ctx.Err()
}

// scan takes every panel of draws through the chunk that is loaded, and notes its observed q.
func (p *pass) scan(ctx context.Context, chunk []source) {
	parallel.For(len(p.jobs)+len(p.tasks), 1, func(i, _ int) {
		switch {
		case ctx.Err() != nil:
		case i >= len(p.jobs):
			p.tasks[i-len(p.jobs)]()
		case p.jobs[i].first == 0:
			p.jobs[i].observe(chunk)
		}
	})
}

// testedRows checks a block, and returns the rows of its tested genes.
func (p *pass) testedRows(genes []int, y *mat.Dense) ([]source, error) {
	study := &p.owner.study
	samples := study.Model.samples()
	rows, columns := 0, samples
	if y != nil && !y.IsEmpty() {
		rows, columns = y.Dims()
	}
	switch {
	case rows != len(genes):
		return nil, fmt.Errorf("a block of the matrix has %d rows, but names %d genes", rows, len(genes))
	case columns != samples:
		return nil, fmt.Errorf("the matrix has %d columns, but the model has %d samples", columns, samples)
	}
	sources := make([]source, 0, rows)
	for row, gene := range genes {
		switch {
		case gene < 0 || gene >= len(study.Genes):
			return nil, fmt.Errorf("the matrix has a gene %d, but there are fits for %d", gene+1, len(study.Genes))
		case study.Genes[gene].DF == 0:
			continue
		case p.visited[gene]:
			return nil, fmt.Errorf("the pass over the matrix gave gene %d twice", gene+1)
		}
		p.visited[gene] = true
		sources = append(sources, source{gene, y.RawRowView(row)})
	}
	return sources, nil
}

// load fills the rows of every job with a chunk of genes. Those with one distribution go together, so that they share
// cutoffs.
func (p *pass) load(chunk []source) error {
	genes := p.owner.study.Genes
	slices.SortStableFunc(chunk, func(a, b source) int { return genes[a.gene].DF - genes[b.gene].DF })
	parts := slices.Collect(slices.Chunk(chunk, loadGenes))
	err := parallel.Each(len(parts), func(part int) error {
		l := loader{run: p.owner}
		for i, row := range parts[part] {
			err := l.fit(row)
			if err != nil {
				return err
			}
			if p.rotations != nil {
				l.storeResiduals(&p.residuals, part*loadGenes+i)
			}
			for _, j := range p.jobs {
				l.store(j, part*loadGenes+i)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	p.residuals.count = len(chunk)
	for _, j := range p.jobs {
		j.finishChunk(len(chunk))
	}
	return nil
}
