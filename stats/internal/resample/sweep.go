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

// keep gives a statistic x to a lane's draw.
func (k *keeper) keep(lane int, x float64) {
	key, list := k.job.contrast.ranking.key(k.law, x), &k.job.lists[k.first+lane]
	if key < list.limit {
		list.keys = append(list.keys, key)
	}
	if len(list.keys) == list.tidyAt {
		k.job.tidy(k.first + lane)
		k.setBar(lane)
	}
}

// A sweeper takes one panel of a job's draws through the chunk of genes in its rows.
type sweeper struct {
	keeper
	scores   [piece * lanes]float32
	hits     [piece]uint64
	products [piece * lanes]kernel.Product
}

func (s *sweeper) sweep(j *job, panelIndex int) {
	rows, panel := j.rows, j.panel(panelIndex)
	s.keeper = keeper{job: j, first: panelIndex * lanes, margin: rows.margin}
	for lo := 0; lo < rows.count; lo += piece {
		hi := min(lo+piece, rows.count)
		rows.rough.Multiply(s.scores[:], lo, hi, panel, kernel.Square)
		for from := lo; from < hi; {
			to := min(rows.lawEnds[from], hi)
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
	for _, product := range kernel.Refine(s.products[:], hits, rows.exact[from*rows.stride:], directions, rows.stride) {
		s.keep(int(product.Lane), product.Value*product.Value)
	}
}
