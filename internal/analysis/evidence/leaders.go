package evidence

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats"
)

// leaders sees the genes stream past, and keeps the values of those that lead some Quota.
type leaders struct {
	lists  []*shortlist
	wanted int // The most genes that the quotas can ask for together.
	genes  int // The number seen so far.
	values Values
}

func newLeaders(quotas []Quota) *leaders {
	l := &leaders{values: Values{}}
	for _, quota := range quotas {
		if quota.Genes > 0 {
			l.lists = append(l.lists, &shortlist{quota: quota, cutoff: math.Inf(-1)})
			l.wanted += quota.Genes
		}
	}
	return l
}

// watch shows the next genes to the shortlists. rows are their places in the input. Filtered genes have no values.
// held says that the block stays in memory anyway, so that its rows need not be copied.
func (l *leaders) watch(rows []int, fits []stats.Fit, values *mat.Dense, held bool) {
	first := l.genes
	l.genes += len(rows)
	if values == nil {
		return
	}
	_, samples := values.Dims()
	for _, list := range l.lists {
		for i, row := range rows {
			score := list.quota.score(&fits[i], row, samples)
			if score >= list.cutoff {
				list.add(candidate{score: score, row: row, gene: first + i})
			}
		}
		for _, c := range list.candidates {
			switch {
			case c.gene < first || l.values[c.gene] != nil:
			case held:
				l.values[c.gene] = values.RawRowView(c.gene - first)
			default:
				l.values[c.gene] = slices.Clone(values.RawRowView(c.gene - first))
			}
		}
	}
	if len(l.values) > 2*l.wanted {
		l.finish()
	}
}

// finish forgets all but the genes that lead the quotas so far, and returns their values.
func (l *leaders) finish() Values {
	listed := make(Values, min(l.wanted, len(l.values)))
	for _, list := range l.lists {
		list.trim()
		for _, c := range list.candidates {
			listed[c.gene] = l.values[c.gene]
		}
	}
	l.values = listed
	return listed
}

type candidate struct {
	score     float64
	row, gene int // Its places in the input and in the evidence.
}

// A shortlist holds the best candidates so far and some more, in the order in which they came.
type shortlist struct {
	quota      Quota
	candidates []candidate
	cutoff     float64 // No lower score can be among the best.
}

func (s *shortlist) add(c candidate) {
	s.candidates = append(s.candidates, c)
	if 2*len(s.candidates) > 3*s.quota.Genes { // A surplus of a half makes trimming rare.
		s.trim()
	}
}

// trim leaves only the quota's number of candidates. Of equal scores, the earlier row wins.
func (s *shortlist) trim() {
	surplus := len(s.candidates) - s.quota.Genes
	if surplus <= 0 {
		return
	}
	scores := make([]float64, len(s.candidates))
	for i, c := range s.candidates {
		scores[i] = c.score
	}
	s.cutoff = sorted.NthSmallest(scores, surplus+1)
	s.candidates = slices.DeleteFunc(s.candidates, func(c candidate) bool { return c.score < s.cutoff })

	surplus = len(s.candidates) - s.quota.Genes
	if surplus == 0 {
		return
	}
	tied := slices.DeleteFunc(slices.Clone(s.candidates), func(c candidate) bool { return c.score > s.cutoff })
	slices.SortFunc(tied, func(a, b candidate) int { return cmp.Compare(a.row, b.row) })
	firstOut := tied[len(tied)-surplus].row
	s.candidates = slices.DeleteFunc(s.candidates, func(c candidate) bool { return c.score == s.cutoff && c.row >= firstOut })
}
