package stats

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A Design is a Model factored for fitting. It is safe for concurrent use.
type Design struct {
	model     Model
	contrasts []Contrast

	// The block with the most levels (or the intercept) is taken out by
	// subtracting its means, so a thousand pairs cost no more than ten.
	stratum []int
	strata  int

	nuisance, effects [][]float64 // The other columns of the design matrix.
	complete          *basis      // For genes with no missing value.
}

// NewDesign checks and factors a model. It refuses one whose groups are
// confounded with a nuisance term, or that leaves no degree of freedom.
func NewDesign(m Model) (*Design, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	d, err := assemble(m)
	switch {
	case err != nil:
		return nil, err
	case !d.complete.estimable:
		return nil, confounded(m)
	case d.complete.df < 1:
		return nil, fmt.Errorf("no residual degrees of freedom: the model has as many parameters as there are samples (%d), "+
			"so the variance cannot be estimated; it needs replicates, or fewer terms", m.Samples)
	}
	return d, nil
}

// Model returns the model, which the caller must not change.
func (d *Design) Model() Model { return d.model }

// Contrasts returns the contrasts in the order of their results.
func (d *Design) Contrasts() []Contrast { return slices.Clone(d.contrasts) }

// DF returns the residual degrees of freedom of a gene with no missing value.
func (d *Design) DF() int { return d.complete.df }

func assemble(m Model) (*Design, error) {
	d := &Design{model: m, contrasts: m.contrasts()}
	switch {
	case m.oneSample():
		d.effects = [][]float64{slices.Repeat([]float64{1}, m.Samples)}
	case m.Slope != nil:
		d.effects = [][]float64{centred(m.Slope.Values)}
	default:
		d.effects = m.Groups.indicators()
	}
	if !m.oneSample() {
		d.stratum, d.strata = make([]int, m.Samples), 1
	}
	blocks := slices.Clone(m.Blocks)
	slices.SortStableFunc(blocks, func(a, b Factor) int { return len(b.Levels) - len(a.Levels) })
	for i, block := range blocks {
		switch {
		case i == 0:
			d.stratum, d.strata = block.Codes, len(block.Levels)
		case len(d.nuisance)+len(block.Levels) > maxColumns:
			return nil, fmt.Errorf("with the %d levels of %q the model passes the limit of %d columns", len(block.Levels), block.Name, maxColumns)
		default:
			d.nuisance = append(d.nuisance, block.indicators()...)
		}
	}
	for _, c := range m.Covariates {
		d.nuisance = append(d.nuisance, centred(c.Values))
	}
	d.complete = newBasis(d)
	d.complete.factor(slices.Repeat([]float64{1}, m.Samples))
	return d, nil
}

func centred(x []float64) []float64 {
	x = slices.Clone(x)
	floats.AddConst(-x[0], x) // This makes a constant exactly 0.
	floats.AddConst(-series.Mean(x), x)
	return x
}

// confounded names a smallest set of nuisance terms that hides the effects.
func confounded(m Model) error {
	hides := func(m Model) bool {
		d, err := assemble(m)
		return err == nil && !d.complete.estimable
	}
	var names []string
	for i := len(m.Covariates) - 1; i >= 0; i-- {
		if fewer := m.without(-1, i); hides(fewer) {
			m = fewer
		} else {
			names = append(names, words.Quote(m.Covariates[i].Name))
		}
	}
	for i := len(m.Blocks) - 1; i >= 0; i-- {
		if fewer := m.without(i, -1); hides(fewer) {
			m = fewer
		} else {
			names = append(names, words.Quote(m.Blocks[i].Name))
		}
	}
	slices.Reverse(names)
	var tested string
	if m.Slope != nil {
		tested = words.Quote(m.Slope.Name)
	} else {
		tested = "the groups of " + words.Quote(m.Groups.Name)
	}
	switch len(names) {
	case 0:
		return fmt.Errorf("%s is the same in every sample, so it has no slope", tested)
	case 1:
		return fmt.Errorf("%s is confounded with %s: their effects cannot be told apart; leave that term out", names[0], tested)
	}
	return fmt.Errorf("%s together are confounded with %s: their effects cannot be told apart; leave one of them out", words.And(names), tested)
}

// without drops a block or a covariate; the other index is negative.
func (m Model) without(block, covariate int) Model {
	if block >= 0 {
		m.Blocks = slices.Delete(slices.Clone(m.Blocks), block, block+1)
	} else {
		m.Covariates = slices.Delete(slices.Clone(m.Covariates), covariate, covariate+1)
	}
	return m
}

// A restriction is a design cut down to the two groups of one contrast.
type restriction struct {
	*Design
	samples []int
}

// restrict returns the design of each contrast on its own two groups.
func (d *Design) restrict() ([]restriction, error) {
	if d.model.Groups == nil || len(d.contrasts) == 1 && d.contrasts[0].Base == 0 {
		return []restriction{{d, series.Indices(d.model.Samples)}}, nil
	}
	var restrictions []restriction
	for _, c := range d.contrasts {
		all := d.model.Groups
		groups := &Factor{Name: all.Name, Levels: []string{all.Levels[c.Base], all.Levels[c.Level]}}
		var samples []int
		for i, code := range all.Codes {
			if side := slices.Index([]int{c.Base, c.Level}, code); side >= 0 {
				samples, groups.Codes = append(samples, i), append(groups.Codes, side)
			}
		}
		m := Model{Samples: len(samples), Groups: groups}
		for _, b := range d.model.Blocks {
			m.Blocks = append(m.Blocks, Factor{b.Name, b.Levels, series.Pick(b.Codes, samples)})
		}
		for _, v := range d.model.Covariates {
			m.Covariates = append(m.Covariates, Covariate{v.Name, series.Pick(v.Values, samples)})
		}
		two, err := NewDesign(m)
		if err != nil {
			return nil, fmt.Errorf("%s, on its own two groups: %w", c.Name, err)
		}
		restrictions = append(restrictions, restriction{two, samples})
	}
	return restrictions, nil
}
