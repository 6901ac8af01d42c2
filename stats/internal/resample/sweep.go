package resample

import (
	"math"

	"github.com/gxpipe/gxpipe/stats/internal/kernel"
)

// piece is the number of genes whose scores stay in the fastest cache.
const piece = 20 * kernel.Tile

// A keeper hands statistics to one panel of a job's draws.
type keeper struct {
	job    *job
	first  int     // The draw in lane 0.
	margin float64 // The most that the root of a score is off.
	law    *law    // That of the genes for which the bars are set.

	bars      vector         // A score under its bar is of no use to the lane's draw.
	roughBars [lanes]float32 // The same, rounded.

	// Working space:
	hits  [piece]uint64
	found [piece * lanes]kernel.Product
}

// serve turns the keeper to a panel of a job's draws. Its bars are then yet to be set.
func (k *keeper) serve(j *job, panelIndex int, margin float64) {
	k.job, k.first, k.margin, k.law = j, panelIndex*lanes, margin, nil
}

func (k *keeper) setBars(l *law) {
	if l == k.law {
		return
	}
	k.law = l
	for lane := range lanes {
		k.setBar(lane)
	}
}

func (k *keeper) setBar(lane int) {
	root := math.NaN() // No score reaches the bar of a spare lane.
	if k.first+lane < k.job.count {
		root = max(0, k.law.root(k.job.rungs[k.first+lane])-k.margin)
	}
	k.bars[lane], k.roughBars[lane] = root*root, float32(root*root)
}

// keep gives statistics x to their lanes' draws. In two short loops the processor works on several at a time.
func (k *keeper) keep(found []kernel.Product) {
	k.job.contrast.ranking.makeKeys(k.law, found)
	lists := k.job.lists[k.first:]
	for _, one := range found {
		list := &lists[one.Lane]
		if one.Value < list.limit {
			list.keys = append(list.keys, one.Value)
		}
		if len(list.keys) == list.tidyAt {
			k.job.tidy(k.first + int(one.Lane))
			k.setBar(int(one.Lane))
		}
	}
}

// A sweeper takes one panel of a job's draws through the chunk of genes in its rows.
type sweeper struct {
	keeper
	scores [piece * lanes]float32
}

func (s *sweeper) sweep(j *job, panelIndex int) {
	rows, panel := j.rows, j.panel(panelIndex)
	s.serve(j, panelIndex, rows.margin)
	for lo := 0; lo < rows.count; lo += piece {
		hi := min(lo+piece, rows.count)
		rows.rough.Multiply(s.scores[:], lo, hi, panel, kernel.Square)
		for from := lo; from < hi; {
			to := min(j.runEnds[from], hi)
			s.setBars(j.laws[from])
			s.refine(from, kernel.Find(s.hits[:], s.scores[(from-lo)*lanes:(to-lo)*lanes], &s.roughBars))
			from = to
		}
	}
	s.job = nil // Let its memory go.
}

// refine works out the hits exactly, and gives them to their draws. Their genes are numbered from the given one.
func (s *sweeper) refine(from int, hits []uint64) {
	rows := s.job.rows
	directions := s.job.directions[s.first*rows.stride:]
	found := kernel.Refine(s.found[:], hits, rows.exact[from*rows.stride:], directions, rows.stride)
	for i := range found {
		found[i].Value *= found[i].Value
	}
	s.keep(found)
}
