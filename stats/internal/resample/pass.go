package resample

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
)

// sweepers are reused, as clearing their working space for each panel would cost too much.
var sweepers = sync.Pool{New: func() any { return new(sweeper) }}

// A pass hands the genes to its jobs, a chunk at a time.
type pass struct {
	owner   *run
	jobs    []*job
	chunk   int
	panels  []jobPanel
	visited []bool
	seen    int
}

type jobPanel struct {
	job   *job
	index int
}

// A source is a gene's row of the matrix.
type source struct {
	gene   int
	values []float64
}

const (
	chunkGenes  = 20 * piece // The most genes in a chunk.
	chunkValues = 1 << 19    // About the most values in the rows of all jobs together.
	loadGenes   = 2 * piece  // The genes that a thread loads at a time.
)

func (r *run) newPass(jobs []*job) *pass {
	p := &pass{owner: r, jobs: jobs, visited: make([]bool, len(r.study.Genes))}
	width := 0
	for _, j := range jobs {
		width += j.contrast.draws.width()
		for index := range j.panelCount() {
			p.panels = append(p.panels, jobPanel{j, index})
		}
	}
	p.chunk = min(max(chunkValues/width/piece, 1)*piece, chunkGenes, len(r.tested))
	return p
}

func (p *pass) run(ctx context.Context) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	var lock sync.Mutex
	var failure error // It is kept, in case the caller's pass drops it.
	err := p.owner.study.Pass(func(genes []int, y *mat.Dense) error {
		lock.Lock()
		defer lock.Unlock()
		if failure == nil {
			failure = p.visit(ctx, genes, y)
		}
		return failure
	})
	switch {
	case err != nil:
		return err
	case failure != nil:
		return failure
	}
	for _, gene := range p.owner.tested {
		if !p.visited[gene] {
			return fmt.Errorf("the pass over the matrix left out gene %d, which is tested", gene+1)
		}
	}
	return nil
}

func (p *pass) visit(ctx context.Context, genes []int, y *mat.Dense) error {
	r := p.owner
	sources, err := p.testedRows(genes, y)
	if err != nil {
		return err
	}
	for chunk := range slices.Chunk(sources, p.chunk) {
		err = p.load(chunk)
		if err != nil {
			return err
		}
		p.sweep(ctx, chunk)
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

// sweep takes every panel of draws through the chunk that is loaded.
func (p *pass) sweep(ctx context.Context, chunk []source) {
	parallel.For(len(p.panels), 1, func(i, _ int) {
		if ctx.Err() != nil {
			return
		}
		panel := p.panels[i]
		if panel.job.first == 0 && panel.index == 0 {
			panel.job.observe(chunk)
		}
		s := sweepers.Get().(*sweeper)
		s.sweep(panel.job, panel.index)
		sweepers.Put(s)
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

// load fills the rows of every job with a chunk of genes. Those with one law go together, so that they share bars.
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
			for _, j := range p.jobs {
				l.store(j, part*loadGenes+i)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, j := range p.jobs {
		j.rows.seal(len(chunk))
	}
	return nil
}
