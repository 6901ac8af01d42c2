package resample

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/stats/internal/kernel"
)

// rows are a chunk of genes as one contrast sees them. A row is z, laid out like the draws' directions, and scaled so
// that x is the square of its product with one.
type rows struct {
	count, width int
	stride       int // Of exact.
	exact        []float64
	rough        kernel.Singles
	lengths      []float64 // No row is longer than this.

	margin float64 // It follows from the lengths.
}

func newRows(genes, width int) *rows {
	return &rows{
		width:   width,
		stride:  kernel.Stride(width),
		exact:   make([]float64, genes*kernel.Stride(width)),
		rough:   kernel.NewSingles(genes, width),
		lengths: make([]float64, genes),
	}
}

// longestRough is the length beyond which single precision might overflow. Such a row is not rounded at all: the margin
// that its length brings lets every score through.
const longestRough = 1e15

// set stores a gene whose z is residuals + along·direction. rss is the residuals' sum of squares.
func (r *rows) set(gene int, d *draws, residuals, direction []float64, rss, along, scale float64) {
	row := r.exact[gene*r.stride:][:r.width]
	for i, sample := range d.moving {
		row[i] = scale * (residuals[sample] + along*direction[sample])
	}
	if len(d.fixed) > 0 {
		sum := 0.0
		for i, sample := range d.fixed {
			sum += d.fixedWeights[i] * (residuals[sample] + along*direction[sample])
		}
		row[len(d.moving)] = scale * sum
	}
	r.lengths[gene] = scale * math.Sqrt(rss+along*along)
	if r.lengths[gene] < longestRough {
		r.rough.Set(gene, row)
	}
}

// finishChunk follows the setting of the first so many genes.
func (r *rows) finishChunk(count int) {
	r.count = count
	r.margin = r.rough.Margin(1) * slices.Max(r.lengths[:count])
}

// blockGenes is the number of genes whose scores stay in the fastest cache.
const blockGenes = 20 * kernel.Tile

// A collector gives each draw of one panel the statistics that may be among its smallest q.
type collector struct {
	job          *job
	first        int               // The draw in lane 0.
	margin       float64           // The most that rounding can have changed √x.
	distribution *nullDistribution // That of the genes for which the cutoffs are set.

	cutoffs      vector         // An x under its cutoff has a q too large for the lane's draw to need.
	roughCutoffs [lanes]float32 // The same, rounded.

	// Working space:
	hits  [blockGenes]uint64
	found [blockGenes * lanes]kernel.Product
}

// startPanel turns the collector to a panel of a job's draws. Its cutoffs are then yet to be set.
func (k *collector) startPanel(j *job, panelIndex int, margin float64) {
	k.job, k.first, k.margin, k.distribution = j, panelIndex*lanes, margin, nil
}

func (k *collector) setCutoffs(d *nullDistribution) {
	if d == k.distribution {
		return
	}
	k.distribution = d
	for lane := range lanes {
		k.setCutoff(lane)
	}
}

func (k *collector) setCutoff(lane int) {
	root := math.NaN() // No score reaches the cutoff of a spare lane.
	if k.first+lane < k.job.count {
		root = max(0, k.distribution.criticalRoot(k.job.gridPoints[k.first+lane])-k.margin)
	}
	k.cutoffs[lane], k.roughCutoffs[lane] = root*root, float32(root*root)
}

// collect gives statistics x to their lanes' draws. In two short loops the processor works on several at a time.
func (k *collector) collect(found []kernel.Product) {
	ranking, distribution := k.job.contrast.ranking, k.distribution
	for i := range found {
		found[i].Value = ranking.key(distribution, found[i].Value)
	}
	lists := k.job.smallest[k.first:]
	for _, one := range found {
		list := &lists[one.Lane]
		if one.Value < list.limit {
			list.keys = append(list.keys, one.Value)
		}
		if len(list.keys) == list.pruneAt {
			k.job.prune(k.first + int(one.Lane))
			k.setCutoff(int(one.Lane))
		}
	}
}

// A directScanner takes one panel of a job's draws through the chunk of genes in its rows.
type directScanner struct {
	collector
	scores [blockGenes * lanes]float32
}

func (s *directScanner) scan(j *job, panelIndex int) {
	rows, panel := j.rows, j.panel(panelIndex)
	s.startPanel(j, panelIndex, rows.margin)
	for lo := 0; lo < rows.count; lo += blockGenes {
		hi := min(lo+blockGenes, rows.count)
		rows.rough.Multiply(s.scores[:], lo, hi, panel, kernel.Square)
		for from := lo; from < hi; {
			to := min(j.runEnds[from], hi)
			s.setCutoffs(j.distributions[from])
			s.refine(from, kernel.Find(s.hits[:], s.scores[(from-lo)*lanes:(to-lo)*lanes], &s.roughCutoffs))
			from = to
		}
	}
	s.job = nil // Let its memory go.
}

// refine works out the hits exactly, and gives them to their draws. Their genes are numbered from the given one.
func (s *directScanner) refine(from int, hits []uint64) {
	rows := s.job.rows
	directions := s.job.directions[s.first*rows.stride:]
	found := kernel.Refine(s.found[:], hits, rows.exact[from*rows.stride:], directions, rows.stride)
	for i := range found {
		found[i].Value *= found[i].Value
	}
	s.collect(found)
}
