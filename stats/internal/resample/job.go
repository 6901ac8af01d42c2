package resample

import (
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats/internal/kernel"
)

// A job takes a range of one contrast's draws through all the genes.
type job struct {
	run          *run
	contrast     *contrast
	first, count int
	ceiling      float64 // As a q.
	mayLower     bool

	// These are held during its pass:
	retention        retention
	smallest         []orderStatistics
	gridPoints       []int               // By draw: a point of the grid of q, above which the draw needs no q.
	distributions    []*nullDistribution // By gene of the chunk,
	untestableShares []float64           // and likewise.
	runEnds          []int               // By gene of the chunk: the next one that has another distribution, or another b.

	// So are these, if its z·u are computed directly:
	directions []float64 // Draw by draw, padded to the stride of the rows and to whole panels.
	panels     []float32 // The same, rounded and interleaved.
	rows       *rows

	// Or these, if its rotations are decomposed:
	alongObserved  []float64        // Each draw's a (see rotations.go), padded to whole panels.
	geneDirections []geneDirection  // By gene of the chunk,
	weights        []kernel.Weights // and their scale and t.
	corrections    []sparse         // The memory of the directions' corrections: one stretch for every loadGenes genes.

	// These sum up each draw when the pass is over:
	kth, pivotFloors []float64
}

func (j *job) panelCount() int { return (j.count + lanes - 1) / lanes }

// last reports whether the job ends its contrast's draws.
func (j *job) last() bool { return j.first+j.count == j.contrast.draws.count }

// start readies the job for chunks of at most so many genes.
func (j *job) start(chunk int) {
	r := j.run
	j.retention = retention{fewest: r.k, most: max(r.k, r.largest), ceiling: j.contrast.ranking.keyAt(j.ceiling)}
	j.distributions, j.untestableShares = make([]*nullDistribution, chunk), make([]float64, chunk)
	j.runEnds = make([]int, chunk)
	j.smallest, j.gridPoints = make([]orderStatistics, j.count), make([]int, j.count)
	capacity := min(firstCapacity, r.listCapacity())
	buffer := make([]float64, j.count*capacity)
	for draw := range j.smallest {
		j.smallest[draw] = newOrderStatistics(buffer[draw*capacity:][:capacity], j.retention)
	}
	if j.contrast.decomposed {
		j.alongObserved, j.geneDirections = make([]float64, j.panelCount()*lanes), make([]geneDirection, chunk)
		j.weights, j.corrections = make([]kernel.Weights, chunk), make([]sparse, chunk/loadGenes+1)
		return
	}
	draws := j.contrast.draws
	j.rows = newRows(chunk, draws.width())
	j.directions = make([]float64, j.panelCount()*lanes*j.rows.stride)
	j.panels = make([]float32, j.panelCount()*draws.width()*lanes)
	for draw, u := range draws.directions(j.first, j.count) {
		copy(j.directions[draw*j.rows.stride:], u)
		panel := j.panel(draw / lanes)
		for i, weight := range u {
			panel[i*lanes+draw%lanes] = float32(weight)
		}
	}
}

// finishChunk follows the loading of a chunk of so many genes.
func (j *job) finishChunk(count int) {
	end := count
	for gene := count - 1; gene >= 0; gene-- {
		j.runEnds[gene] = end
		if gene > 0 && !j.alike(gene-1, gene) {
			end = gene
		}
	}
	if !j.contrast.decomposed {
		j.rows.finishChunk(count)
	}
}

// alike reports whether two genes of the chunk can be compared with the cutoffs together.
func (j *job) alike(first, second int) bool {
	sameB := !j.contrast.decomposed || j.geneDirections[first].plain() && j.geneDirections[second].plain()
	return sameB && j.distributions[first] == j.distributions[second]
}

func (j *job) panel(index int) []float32 {
	size := j.contrast.draws.width() * lanes
	return j.panels[index*size:][:size]
}

// prune drops the keys that a draw no longer needs.
func (j *job) prune(draw int) {
	j.smallest[draw].prune(j.retention)
	j.gridPoints[draw] = gridPointAbove(j.contrast.ranking.q(j.smallest[draw].limit))
}

// observe writes the observed q of the chunk that is loaded. It works out x just as a scan does for draw 0, which is
// the observed direction.
func (j *job) observe(chunk []source) {
	c := j.contrast
	buffer, hit := make([]kernel.Product, lanes), make([]uint64, 1)
	for place, row := range chunk {
		var x float64
		if c.decomposed {
			x = statistic(j.weights[place], 0, 0, j.geneDirections[place].cosine, 1)
		} else {
			hit[0] = uint64(place)<<32 | 1
			product := kernel.Refine(buffer, hit, j.rows.exact, j.directions, j.rows.stride)[0].Value
			x = product * product
		}
		q := c.ranking.q(c.ranking.key(j.distributions[place], x))
		j.run.result.Q[c.entry(row.gene)] = adjustForUntestable(q, j.untestableShares[place])
	}
}

// sumUp finds each draw's k-th smallest q, and a floor for its pivot.
func (j *job) sumUp() {
	r, ranking := j.run, j.contrast.ranking
	j.kth, j.pivotFloors = make([]float64, j.count), make([]float64, j.count)
	histogram := newHistogram(ranking, j.ceiling)
	for draw := range j.smallest {
		list := &j.smallest[draw]
		j.kth[draw] = 1 // A draw leaves out only such keys while it has fewer than k.
		if len(list.keys) >= r.k {
			j.kth[draw] = ranking.q(sorted.NthSmallest(list.keys, r.k))
		}
		if r.bounded() {
			j.pivotFloors[draw] = histogram.pivotFloor(list.keys, r.k, r.largest)
		}
	}
}
