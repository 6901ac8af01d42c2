package study

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/analysis/study/internal/formula"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// The models of --across and --contrast fit a mean for each cell: a group, or a group within a level of --across.

// addGroupMeans gives the model the contrasts of --contrast among its groups.
func (b *modelBuilder) addGroupMeans(model *stats.Model, groups stats.Factor) error {
	b.question.Group = groups.Name
	contrasts, err := b.readOwnContrasts(formula.Vocabulary{Kind: "level", Names: groups.Levels})
	if err != nil {
		return err
	}
	return b.addMeans(model, groups, contrasts)
}

// addCellMeans gives the model the cells of two columns, and the contrasts among them.
func (b *modelBuilder) addCellMeans(model *stats.Model, groups, across stats.Factor) error {
	b.question.Group, b.question.Across, b.question.Interaction = groups.Name, across.Name, b.spec.Interaction
	if len(across.Levels) < 2 && b.forTesting {
		return b.refuse("--across: the column %s has only one level (%s); leave --across out",
			words.Quote(across.Name), words.List(across.Levels))
	}
	layout := crossing{groups: groups, across: across, cells: cellsOf(groups, across)}
	repeated := names.Repeated(layout.cells.Levels)
	if len(repeated) > 0 {
		return b.refuse("--across: two cells would both be named %s; rename a level that holds a dot",
			words.List(repeated))
	}

	var contrasts []stats.LinearContrast
	var err error
	switch {
	case len(b.spec.OwnContrasts) > 0:
		contrasts, err = b.readOwnContrasts(layout.vocabulary())
	case b.forTesting:
		contrasts, err = b.crossedContrasts(layout)
	}
	if err != nil {
		return err
	}
	return b.addMeans(model, layout.cells, contrasts)
}

func (b *modelBuilder) addMeans(model *stats.Model, cells stats.Factor, contrasts []stats.LinearContrast) error {
	if len(cells.Levels) > formula.MostColumns {
		return b.refuse("%s has %s, and the limit is %s",
			words.Quote(cells.Name), words.Count(len(cells.Levels), "level"), words.Int(formula.MostColumns))
	}
	for _, contrast := range contrasts {
		if !isBalanced(contrast) && len(model.Blocks) > 0 {
			return b.refuse("the weights of the contrast %s add up to %.3g, not 0. With --pair or --block, only differences "+
				"can be estimated; for an average, write (a + b)/2 - c", words.Quote(contrast.Name), floats.Sum(contrast.Weights))
		}
	}
	columns := make([]stats.Covariate, len(cells.Levels))
	for code, level := range cells.Levels {
		columns[code] = stats.Covariate{Name: level, Values: make([]float64, len(cells.Codes))}
	}
	for sample, code := range cells.Codes {
		columns[code].Values[sample] = 1
	}
	model.Groups = &cells
	model.Matrix = &stats.Matrix{Columns: columns, Contrasts: contrasts}
	return nil
}

// A crossing is the groups within the levels of a second column.
type crossing struct{ groups, across, cells stats.Factor }

// cell returns the index of a cell, or −1 if it has no sample.
func (c crossing) cell(group, level int) int {
	for sample, cell := range c.cells.Codes {
		if c.groups.Codes[sample] == group && c.across.Codes[sample] == level {
			return cell
		}
	}
	return -1
}

// vocabulary lets a contrast name a cell with its two levels in either order, unless the columns share levels, as yes
// and no, so that one cell's second spelling is another's name. One expression could then mix the two orders.
func (c crossing) vocabulary() formula.Vocabulary {
	aliases := make([]string, len(c.cells.Levels))
	for sample, cell := range c.cells.Codes {
		aliases[cell] = c.across.Levels[c.across.Codes[sample]] + "." + c.groups.Levels[c.groups.Codes[sample]]
	}
	known := formula.Vocabulary{Kind: "cell", Names: c.cells.Levels}
	for cell, alias := range aliases {
		if alias != known.Names[cell] && slices.Contains(known.Names, alias) {
			return known
		}
	}
	known.Aliases = aliases
	return known
}

// crossedContrasts returns the family's contrasts within each level of --across. Under --interaction, it returns
// instead how those in each later level differ from those in the first.
func (b *modelBuilder) crossedContrasts(c crossing) ([]stats.LinearContrast, error) {
	if err := b.checkCellsAreFilled(c); err != nil {
		return nil, err
	}
	pairs := familyPairs(cmp.Or(stats.Family(b.spec.Contrasts), stats.Reference), c.groups.Levels)
	if len(pairs) == 0 {
		return nil, b.refuse("--levels leaves only one group of %s, so there is nothing to compare; name two or more",
			words.Quote(c.groups.Name))
	}
	if len(pairs)*len(c.across.Levels) > formula.MostColumns {
		return nil, b.refuse("--across: the %s of %s make too many contrasts; the limit is %s",
			words.Count(len(c.across.Levels), "level"), words.Quote(c.across.Name), words.Int(formula.MostColumns))
	}
	difference := func(pair stats.Contrast, level int) []float64 {
		weights := make([]float64, len(c.cells.Levels))
		weights[c.cell(pair.Level, level)] = 1
		weights[c.cell(pair.Base, level)] = -1
		return weights
	}
	var contrasts []stats.LinearContrast
	for level, name := range c.across.Levels {
		if b.spec.Interaction && level == 0 {
			continue
		}
		for _, pair := range pairs {
			contrast := stats.LinearContrast{Name: pair.Name + "_in_" + name, Weights: difference(pair, level)}
			if b.spec.Interaction {
				contrast.Name += "_minus_" + c.across.Levels[0]
				floats.Sub(contrast.Weights, difference(pair, 0))
			}
			contrasts = append(contrasts, contrast)
		}
	}
	return contrasts, nil
}

func (b *modelBuilder) checkCellsAreFilled(c crossing) error {
	empty := emptyCell(c.groups, c.across)
	if empty == "" {
		return nil
	}
	return b.refuse("--across: %s, so the groups cannot be compared there. Leave a group out with --levels, "+
		"or say with --contrast which of the cells to compare: %s", empty, names.ListMany(c.cells.Levels))
}

// familyPairs returns the comparisons of a family among groups, of which the first is the reference.
func familyPairs(family stats.Family, groups []string) []stats.Contrast {
	var pairs []stats.Contrast
	for base := range groups {
		for level := base + 1; level < len(groups); level++ {
			pairs = append(pairs, stats.Contrast{Name: groups[level] + "_vs_" + groups[base], Level: level, Base: base})
		}
		if family == stats.Reference {
			break
		}
	}
	return slices.DeleteFunc(pairs, func(pair stats.Contrast) bool {
		return family == stats.Successive && pair.Level != pair.Base+1
	})
}
