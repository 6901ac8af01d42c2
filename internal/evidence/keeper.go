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
	lists  []*shortlist
	values Values // Of the genes on any list.
	genes  int    // The number seen so far.

	borrows bool        // The values are rows of the blocks themselves, and not copies.
	spare   [][]float64 // Copies that are no longer needed.
}

func newKeeper(quotas []Quota) *keeper {
	k := &keeper{values: Values{}, borrows: true}
	for _, quota := range quotas {
		if quota.Genes > 0 {
			k.lists = append(k.lists, &shortlist{quota: quota, bar: math.Inf(-1)})
		}
	}
	return k
}

// watch shows the next genes to the shortlists. rows are their places in the input. Filtered genes have no values.
// held says that this block and all before it stay in memory anyway, so that their rows need no copies.
func (k *keeper) watch(rows []int, fits []stats.Fit, values *mat.Dense, held bool) {
	first := k.genes
	k.genes += len(rows)
	if values == nil {
		return
	}
	if k.borrows && !held {
		k.borrows = false
		for gene, row := range k.values {
			k.values[gene] = slices.Clone(row)
		}
	}
	_, samples := values.Dims()
	trimmed := false
	for _, list := range k.lists {
		for i, row := range rows {
			score := list.quota.score(&fits[i], row, samples)
			if score >= list.bar {
				list.candidates = append(list.candidates, candidate{score: score, row: row, gene: first + i})
			}
			if len(list.candidates) >= 2*list.quota.Genes { // A surplus makes trimming rare.
				list.trim()
				trimmed = true
			}
		}
	}
	if trimmed {
		k.dropUnlisted()
	}
	for _, list := range k.lists {
		for _, c := range slices.Backward(list.candidates) {
			if c.gene < first {
				break
			}
			k.keep(c.gene, values.RawRowView(c.gene-first))
		}
	}
}

func (k *keeper) keep(gene int, values []float64) {
	switch last := len(k.spare) - 1; {
	case k.values[gene] != nil:
	case k.borrows:
		k.values[gene] = values
	case last >= 0:
		k.values[gene] = append(k.spare[last][:0], values...)
		k.spare = k.spare[:last]
	default:
		k.values[gene] = slices.Clone(values)
	}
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
		if listed[gene] {
			continue
		}
		delete(k.values, gene)
		if !k.borrows {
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
