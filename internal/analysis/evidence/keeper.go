package evidence

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats"
)

// A keeper watches the genes stream past, and keeps the values of those that lead some Quota.
type keeper struct {
	lists []*shortlist
	genes int // The number seen so far.

	pending []pendingBlock // Blocks whose listed genes are not yet among the values.
	values  Values
	spare   [][]float64 // Copies that are no longer needed.
}

type pendingBlock struct {
	first  int // The gene in its first row.
	values *mat.Dense
}

func newKeeper(quotas []Quota) *keeper {
	k := &keeper{values: Values{}}
	for _, quota := range quotas {
		if quota.Genes > 0 {
			k.lists = append(k.lists, &shortlist{quota: quota, bar: math.Inf(-1)})
		}
	}
	return k
}

// watch shows the next genes to the shortlists. rows are their places in the input. Filtered genes have no values.
// held says that the block stays in memory anyway, so that its rows need not be copied.
func (k *keeper) watch(rows []int, fits []stats.Fit, values *mat.Dense, held bool) {
	first := k.genes
	k.genes += len(rows)
	if values == nil {
		return
	}
	_, samples := values.Dims()
	for _, list := range k.lists {
		for i, row := range rows {
			score := list.quota.score(&fits[i], row, samples)
			if score >= list.bar {
				list.add(candidate{score: score, row: row, gene: first + i})
			}
		}
	}
	k.pending = append(k.pending, pendingBlock{first, values})
	if !held {
		k.takePending(k.copyOf)
	}
}

// takePending takes the rows of the listed genes from the pending blocks, and lets those go.
func (k *keeper) takePending(take func(row []float64) []float64) {
	if len(k.values) > 2*k.wanted() {
		k.dropUnlisted()
	}
	for _, list := range k.lists {
		block := len(k.pending) - 1
		for _, c := range slices.Backward(list.candidates) {
			for block >= 0 && c.gene < k.pending[block].first {
				block--
			}
			if block < 0 {
				break
			}
			if k.values[c.gene] == nil {
				k.values[c.gene] = take(k.pending[block].values.RawRowView(c.gene - k.pending[block].first))
			}
		}
	}
	k.pending = nil
}

// wanted returns the most genes that the quotas can ask for together.
func (k *keeper) wanted() (genes int) {
	for _, list := range k.lists {
		genes += list.quota.Genes
	}
	return genes
}

func (k *keeper) copyOf(row []float64) []float64 {
	last := len(k.spare) - 1
	if last < 0 {
		return slices.Clone(row)
	}
	room := k.spare[last]
	k.spare = k.spare[:last]
	return append(room[:0], row...)
}

// dropUnlisted forgets the values of the genes that are on no list.
func (k *keeper) dropUnlisted() {
	listed := make([]bool, k.genes)
	for _, list := range k.lists {
		for _, c := range list.candidates {
			listed[c.gene] = true
		}
	}
	for gene, values := range k.values {
		if !listed[gene] {
			delete(k.values, gene)
			k.spare = append(k.spare, values)
		}
	}
}

// finish returns the values of the genes that lead the quotas.
func (k *keeper) finish() Values {
	for _, list := range k.lists {
		list.trim()
	}
	k.dropUnlisted()
	k.takePending(func(heldRow []float64) []float64 { return heldRow })
	k.spare = nil
	return k.values
}

type candidate struct {
	score     float64
	row, gene int // Its places in the input and in the evidence.
}

// A shortlist holds the best candidates so far and some more, in the order in which they came.
type shortlist struct {
	quota      Quota
	candidates []candidate
	bar        float64 // No lower score can be among the best.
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
	s.bar = sorted.NthSmallest(scores, surplus+1)
	s.candidates = slices.DeleteFunc(s.candidates, func(c candidate) bool { return c.score < s.bar })

	surplus = len(s.candidates) - s.quota.Genes
	if surplus == 0 {
		return
	}
	tied := slices.DeleteFunc(slices.Clone(s.candidates), func(c candidate) bool { return c.score > s.bar })
	slices.SortFunc(tied, func(a, b candidate) int { return cmp.Compare(a.row, b.row) })
	firstOut := tied[len(tied)-surplus].row
	s.candidates = slices.DeleteFunc(s.candidates, func(c candidate) bool { return c.score == s.bar && c.row >= firstOut })
}
