// Package report makes the self-contained page that explains a run.
package report

import (
	"slices"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats"
)

// A Study is what the report shows. Slices "by test" have an entry for each gene and contrast, the contrasts of a gene together.
type Study struct {
	Version, Command                 string
	Description, Up, Advice, Methods string // In sentences.
	Notes, Warnings                  []string
	Tested                           int
	NotTested                        map[string]int

	Alpha     float64
	K         int
	OrderName string // What the ordered walk follows.
	LogOrder  bool   // It is drawn on a log scale.

	Model              stats.Model
	Paired             bool // By the model's first block.
	Samples, Contrasts []string

	IDs, Symbols []string    // Symbols may be nil.
	Values       [][]float64 // Of the genes in the next three lists at least.
	// A fair sample of the genes; those with the largest M2; those with the largest F.
	Fair, Spread, Significant []int

	Tests          *stats.Tests
	Screen         []float64 // Each gene's screening p-value.
	Adjusted       []float64 // p_mdfdr, by test.
	GeneOrder      []int
	ContrastOrders [][]int
	Lists          []List  // The three-step procedure's first.
	Preferred      int     // The ordered list whose walk is drawn.
	Bounds         []Bound // For each contrast, unless the run made no draws.
	Enrichment     *Enrichment
}

// A List is the calls of one procedure.
type List struct {
	Name, Title, Guarantee, Assumes string
	Short, Ordered                  bool // Its role, if it has one of these.
	Caveats                         []string
	Level                           float64
	Directions                      []hierarchical.Direction // By test.
	Up, Down, Walked                []int                    // For each contrast.
}

func (l *List) calls() (n int) {
	for c := range l.Up {
		n += l.Up[c] + l.Down[c]
	}
	return n
}

// An Enrichment has the gene sets that are over-represented: by list, contrast and direction, and then by p.
type Enrichment struct {
	Background int
	Sets       []Set
}

// A Set is a gene set that is over-represented in one list.
type Set struct {
	List, Contrast, Direction, Name string
	Hits, Size                      int
	Expected, Adjusted              float64
}

// short returns the short list, or nil if there is none or it shows nothing: fewer than k calls may all be false.
func (s *Study) short() *List {
	for i := range s.Lists {
		list := &s.Lists[i]
		for contrast := range list.Up {
			if list.Short && list.Up[contrast]+list.Down[contrast] >= s.K {
				return list
			}
		}
	}
	return nil
}

// featured returns the list that the figures colour: the broad one, unless only the short one shows anything.
func (s *Study) featured() *List {
	if short := s.short(); short != nil && s.Lists[0].calls() == 0 {
		return short
	}
	return &s.Lists[0]
}

// Answers returns the lists that the page opens with.
func (s *Study) Answers() []List {
	return slices.DeleteFunc(slices.Clone(s.Lists), func(list List) bool { return list.Ordered })
}

// OrderedLists returns the others.
func (s *Study) OrderedLists() []List {
	return slices.DeleteFunc(slices.Clone(s.Lists), func(list List) bool { return !list.Ordered })
}

// groups returns the groups' names and each sample's group. Without groups there is one.
func (s *Study) groups() (levels []string, codes []int) {
	if g := s.Model.Groups; g != nil {
		return g.Levels, g.Codes
	}
	return []string{"all samples"}, make([]int, len(s.Samples))
}

func (s *Study) oneSample() bool {
	return s.Model.Groups == nil && s.Model.Slope == nil && s.Model.Matrix == nil
}

// predictor returns the slope's, or for a formula without groups the first column that is tested. It may be nil.
func (s *Study) predictor() *stats.Covariate {
	matrix := s.Model.Matrix
	if matrix == nil || s.Model.Groups != nil {
		return s.Model.Slope
	}
	tested := slices.IndexFunc(matrix.Contrasts[0].Weights, func(weight float64) bool { return weight != 0 })
	return &matrix.Columns[tested]
}

// sampleOrder puts the samples by group, or along the predictor.
func (s *Study) sampleOrder() []int {
	if predictor := s.predictor(); predictor != nil {
		return sorted.Ascending(predictor.Values)
	}
	_, codes := s.groups()
	order := series.Indices(len(codes))
	if s.Paired {
		slices.SortStableFunc(order, func(a, b int) int { return s.Model.Blocks[0].Codes[a] - s.Model.Blocks[0].Codes[b] })
	}
	slices.SortStableFunc(order, func(a, b int) int { return codes[a] - codes[b] })
	return order
}

func (s *Study) label(gene int) string {
	if s.Symbols != nil && s.Symbols[gene] != "" {
		return s.Symbols[gene]
	}
	return s.IDs[gene]
}
