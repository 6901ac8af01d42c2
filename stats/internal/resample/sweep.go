package resample

import (
	"math"

	"github.com/gxpipe/gxpipe/stats/internal/kernel"
)

// piece is the number of genes whose scores stay in the fastest cache.
const piece = 8 * kernel.Tile

// A sweeper takes one panel of a job's draws through the chunk of genes in its rows.
type sweeper struct {
	job    *job
	first  int            // The draw in lane 0.
	margin float64        // The most that the root of a rough score is off.
	law    *law           // That of the genes for which the bars are set.
	bars   [lanes]float32 // A rough score under its bar is of no use to the lane's draw.

	scores   [piece * lanes]float32
	hits     [piece]uint64
	products [piece * lanes]kernel.Product
}

func (s *sweeper) sweep(j *job, panelIndex int) {
	rows, panel := j.rows, j.panel(panelIndex)
	s.job, s.first, s.margin, s.law = j, panelIndex*lanes, rows.margin, nil
	for lo := 0; lo < rows.count; lo += piece {
		hi := min(lo+piece, rows.count)
		rows.rough.Multiply(s.scores[:], lo, hi, panel, kernel.Square)
		for gene := lo; rows.anyGap && gene < hi; gene++ {
			rows.gaps[gene].raise((*[lanes]float32)(s.scores[(gene-lo)*lanes:]), panel, s.margin)
		}
		for from := lo; from < hi; {
			to := min(rows.lawEnds[from], hi)
			s.setBars(rows.laws[from])
			s.keep(from, kernel.Find(s.hits[:], s.scores[(from-lo)*lanes:(to-lo)*lanes], &s.bars))
			from = to
		}
	}
	s.job = nil // Let its memory go.
}

func (s *sweeper) setBars(l *law) {
	if l == s.law {
		return
	}
	s.law = l
	for lane := range lanes {
		s.setBar(lane)
	}
}

func (s *sweeper) setBar(lane int) {
	if s.first+lane >= s.job.count {
		s.bars[lane] = float32(math.NaN()) // No score reaches it.
		return
	}
	root := max(0, s.law.root(s.job.rungs[s.first+lane])-s.margin)
	s.bars[lane] = float32(root * root)
}

// keep works out the hits exactly, and gives them to their draws. Their genes are numbered from the given one.
func (s *sweeper) keep(from int, hits []uint64) {
	j := s.job
	rows, ranking := j.rows, j.contrast.ranking
	directions, lists := j.directions[s.first*rows.stride:], j.lists[s.first:]
	for _, product := range kernel.Refine(s.products[:], hits, rows.exact[from*rows.stride:], directions, rows.stride) {
		lane, x := int(product.Lane), product.Value*product.Value
		if rows.anyGap {
			x = rows.gaps[from+int(product.Gene)].rescale(x, directions[lane*rows.stride:])
		}
		key, list := ranking.key(s.law, x), &lists[lane]
		if key < list.limit {
			list.keys = append(list.keys, key)
		}
		if len(list.keys) == list.tidyAt {
			j.tidy(s.first + lane)
			s.setBar(lane)
		}
	}
}
