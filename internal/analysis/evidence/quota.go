package evidence

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats"
)

// A Quota asks for the values of the top genes by a score. The score is of the gene alone, so the top genes of all
// shards together include those of the whole study, and results do not depend on the sharding.
type Quota struct {
	Genes int
	score score
}

// A score ranks a gene, given its row in the input and the number of samples. NaN rules it out.
type score func(fit *stats.Fit, row, samples int) float64

// FairSample asks for genes picked by chance, which show the distribution of the values.
func FairSample(samples int) Quota {
	genes := min(2000, max(200, 2_000_000/samples))
	return Quota{genes, func(fit *stats.Fit, row, _ int) float64 {
		if fit.N == 0 {
			return math.NaN()
		}
		return float64(random.Mix(uint64(row)) >> 11) // The 53 bits that a float64 holds.
	}}
}

// LargestRSS asks for complete genes in the order in which an ordered walk would meet its true hypotheses.
func LargestRSS(genes int) Quota {
	return Quota{genes, func(fit *stats.Fit, _, samples int) float64 {
		if !varies(fit) || fit.N < samples {
			return math.NaN()
		}
		return fit.RSS
	}}
}

// Shown asks for the genes whose values the report shows beside the fair sample: those that lead by significance,
// and by spread. The page has room for fewer, the more samples and contrasts there are.
func Shown(design *stats.Design) (significant, spread Quota) {
	genes := min(8000, max(50, 1_700_000/(60+2*design.Model().Samples+32*len(design.Contrasts()))))
	return largestF(genes), largestM2(max(100, genes/4))
}

// largestF asks for genes in much the order of the screen.
func largestF(genes int) Quota {
	return Quota{genes, func(fit *stats.Fit, _, _ int) float64 {
		if !varies(fit) {
			return math.NaN()
		}
		return fit.Explained / fit.RSS * float64(fit.DF)
	}}
}

// largestM2 asks for the genes that vary most, whatever the groups.
func largestM2(genes int) Quota {
	return Quota{genes, func(fit *stats.Fit, _, _ int) float64 {
		if !varies(fit) {
			return math.NaN()
		}
		return (fit.RSS + fit.Explained) / float64(fit.DF+len(fit.Effects))
	}}
}

// varies reports whether a gene is tested whatever the variance. One that the model fits exactly is not, and has no
// residuals, so it is in none of these quotas: a stored fit then serves every variance alike.
func varies(fit *stats.Fit) bool { return fit.Status == stats.Tested && fit.RSS > 0 }

// Varying counts the tested genes that have residuals.
func (e *Evidence) Varying() int {
	count := 0
	for gene := range e.Fits.Len() {
		fit := e.Fits.At(gene)
		if varies(&fit) {
			count++
		}
	}
	return count
}

// Top returns the genes of a quota that the Needs asked for, the best first.
func (e *Evidence) Top(quota Quota) []int {
	kept, samples := e.Values.genes(), e.Design.Model().Samples // So of equal scores, the earlier row wins.
	scores := make([]float64, len(kept))
	var fit stats.Fit
	for i, gene := range kept {
		fit = e.Fits.At(gene)
		scores[i] = quota.score(&fit, e.Genes.Rows[gene], samples)
	}
	best := sorted.Descending(scores)
	return series.Pick(kept, best[:min(quota.Genes, len(best))])
}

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
