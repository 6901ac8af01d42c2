package layout

import (
	"slices"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/heading"
)

// TransposedPlan reads the genes as numbers. As text it reads the samples' names, and then
// what describes the samples: columns of text, and those that the sheet has too.
func (c *Columns) TransposedPlan(sheet Sheet) (*grid.Plan, error) {
	samples, _ := c.sampleColumn(sheet)
	numeric := c.numericColumns()
	if samples == none {
		samples = c.leadingColumn()
		namesFollow := samples+1 < len(c.Names) && !numeric[samples+1]
		if numeric[samples] && heading.IsUnnamed(c.Names[samples]) && namesFollow {
			samples++
		}
	}
	notGenes := slices.Concat(c.options.NotSamples, sheet.Variables)
	p := &grid.Plan{Text: []int{samples}}
	for column, name := range c.Names {
		numbersRows := c.numbersSampleRows(column, column < samples, len(p.Numbers) == 0)
		switch {
		case column == samples:
		case !numeric[column], name == "", numbersRows, column < c.emptyColumns,
			slices.Contains(notGenes, name):
			p.Text = append(p.Text, column)
		default:
			p.Numbers = append(p.Numbers, column)
		}
	}
	if len(p.Numbers) == 0 {
		return nil, c.source.Errorf("its rows are samples, but no column holds numbers")
	}
	return p, nil
}

// numbersSampleRows reports whether a column holds row numbers, in a grid with a row for each sample. A gene may be
// called X1 or 1 and have whole counts, so such a name is not enough: the column must also precede every gene.
func (c *Columns) numbersSampleRows(column int, precedesSamples, precedesGenes bool) bool {
	const convincingRun = 4
	name := c.Names[column]
	if column == c.labelColumn || heading.MadeUp.MatchString(name) {
		return true
	}
	if !precedesGenes && !heading.IsUnnamed(name) {
		return false
	}
	cells := c.grid.Preview(column)
	distinctWhole := celltext.AllWhole(cells) && !celltext.HasRepeats(cells)
	saysSo := heading.IsUnnamed(name) && (precedesSamples || heading.Index.Has(name))
	return saysSo && distinctWhole || celltext.CountsRows(cells) && len(cells) >= convincingRun
}
