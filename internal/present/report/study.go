// Package report makes the self-contained page that explains a run.
//
// A Study is what it shows. New draws the figures, a file for each kind, and page.go puts as many of them as fit on
// the page. The scripts under page/ add what responds to the reader, from the JSON of data.go.
package report

import (
	"slices"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// A Study is what the report shows.
// Slices "by test" have an entry for each gene and contrast, the contrasts of a gene together.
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

	Model   stats.Model
	Paired  bool // By the model's first block.
	Samples []string
	Flags   []string // What the checks found of each sample, or "". It is nil if they were not made.
	Sheet   []study.Variable

	Contrasts     []string
	EstimateNames []string // What each contrast's estimate is.
	Ranked        [][]int  // For each contrast, the tested genes by increasing p.

	IDs, Symbols []string // Symbols may be nil.
	Fits         stats.Fits
	Values       map[int][]float64 // Of the genes in the next four lists at least.
	Fair         []int             // A fair sample of the genes.
	Spread       []int             // Those with the largest M2.
	Significant  []int             // Those with the largest F.
	Leading      []int             // The first genes of each contrast that is drawn, or none.

	Tests          *stats.Tests
	Screen         []float64 // Each gene's screening p-value.
	Adjusted       []float64 // p_mdfdr, by test.
	GeneOrder      []int
	ContrastOrders [][]int
	Lists          []List  // The three-step procedure's first.
	Preferred      int     // The ordered list whose walk is drawn.
	Bounds         []Bound // For each contrast, unless the run made no draws.
	BoundCaveat    string  // What else the reader must know of them, if anything.
	GeneSets       *GeneSets
}

// A List is the calls of one procedure.
type List struct {
	Name, Title, Guarantee, Assumes string
	Broad, Short, Ordered           bool // Its role, if it has one of these.
	Caveats                         []string
	Level                           float64
	Directions                      []hierarchical.Direction // By test.
	Up, Down, Walked                []int                    // For each contrast.
}

// Label returns what the page calls the list.
func (l List) Label() string {
	switch {
	case l.Broad:
		return "broad list"
	case l.Short:
		return "short list"
	}
	return l.Name + " list"
}

// Genes counts the genes with a call in any contrast.
func (l List) Genes() int { return len(series.Where(len(l.Directions)/len(l.Up), l.calls)) }

// of returns a gene's call in each contrast.
func (l List) of(gene int) []hierarchical.Direction { return l.Directions[gene*len(l.Up):][:len(l.Up)] }

func (l List) calls(gene int) bool { return slices.ContainsFunc(l.of(gene), called) }

func called(d hierarchical.Direction) bool { return d != hierarchical.None }

// GeneSets has the leading gene sets of some contrasts.
type GeneSets struct {
	Legend    string
	Contrasts []ContrastSets
}

// ContrastSets are those of one contrast.
type ContrastSets struct {
	Contrast, Statement string
	Sets                []Set
}

// A Set is the test of a gene set.
type Set struct {
	Name, Direction, Genes      string
	Size                        int
	Estimate, BH, CompetitiveBH float64
}

// featuredIndex returns the list that the figures colour: the broad one, unless only the short one shows anything.
// That takes k calls in a contrast, since fewer may all be false.
func (s *Study) featuredIndex() int {
	broad := s.Lists[0]
	if slices.Max(broad.Up) > 0 || slices.Max(broad.Down) > 0 {
		return 0
	}
	for index, list := range s.Lists {
		for contrast := range list.Up {
			if list.Short && list.Up[contrast]+list.Down[contrast] >= s.K {
				return index
			}
		}
	}
	return 0
}

func (s *Study) featured() List { return s.Lists[s.featuredIndex()] }

// test returns the place of a gene's contrast in a slice by test.
func (s *Study) test(gene, contrast int) int { return gene*len(s.Contrasts) + contrast }

// ofContrast returns one contrast's entries of a slice by test.
func (s *Study) ofContrast(byTest []float64, contrast int) []float64 {
	values := make([]float64, len(s.IDs))
	for gene := range values {
		values[gene] = byTest[s.test(gene, contrast)]
	}
	return values
}

// label returns a gene's symbol, or else its id.
func (s *Study) label(gene int) string {
	if s.Symbols != nil && s.Symbols[gene] != "" {
		return s.Symbols[gene]
	}
	return s.IDs[gene]
}

func (s *Study) flagged(sample int) bool { return s.Flags != nil && s.Flags[sample] != "" }
