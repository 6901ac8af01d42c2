package ingest

import (
	"math"
	"slices"
	"strconv"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// roles say what each column of a grid with genes in rows is for.
type roles struct {
	id      int    // The column of gene ids, or −1.
	numeric []bool // It holds numbers.
	sample  []bool // It holds numbers, and is not known as annotation.
}

// numericColumns finds the columns that hold mostly numbers. One that is empty so far counts too, if it has a name.
func (g *grid) numericColumns() ([]bool, error) {
	numeric := make([]bool, len(g.names))
	for i := range numeric {
		if numeric[i] = g.typed(i); numeric[i] {
			continue
		}
		cells, err := g.preview(i)
		if err != nil {
			return nil, err
		}
		numbers, others := 0, 0
		for _, cell := range cells {
			if isNumber(cell) {
				numbers++
			} else if !names.Missing(cell) {
				others++
			}
			if numbers > 8 && others == 0 {
				break
			}
		}
		numeric[i] = numbers >= others && (numbers > 0 || g.names[i] != "")
	}
	return numeric, nil
}

// findRoles sorts the columns. named marks those that the sample sheet names, and may be nil.
func (g *grid) findRoles(opt Options, named []bool) (*roles, error) {
	numeric, err := g.numericColumns()
	if err != nil {
		return nil, err
	}
	r := &roles{numeric: numeric, sample: make([]bool, len(numeric))}
	for i, name := range g.names {
		r.sample[i] = i >= g.firstValue && i != g.index && (named != nil && named[i] || (numeric[i] || g.firstValue > 0) && (!isAnnotationName(name) || g.firstValue > 0))
	}
	if g.only > 0 {
		clear(r.sample)
		r.sample[g.only] = true
	}
	for _, name := range opt.NotSamples {
		i, err := g.column("--not-sample", name)
		if err != nil {
			return nil, err
		}
		r.sample[i] = false
	}
	if opt.ID != "" {
		r.id, err = g.column("--id", opt.ID)
	} else {
		r.id, err = g.findID(r, named)
	}
	if err != nil {
		return nil, err
	}
	if r.id >= 0 {
		r.sample[r.id] = false
	}
	if named == nil && g.firstValue == 0 {
		return r, g.dropOddColumns(r)
	}
	return r, nil
}

// findID picks the column of gene ids: the format's own, or else the first that may be one.
func (g *grid) findID(r *roles, named []bool) (int, error) {
	free := func(i int) bool { return named == nil || !named[i] }
	text := func(i int) bool { return free(i) && !r.numeric[i] }
	labels := func(i int) bool { return free(i) && isIDName(g.names[i]) }
	first := max(g.index, 0)
	if first >= len(g.names) {
		return -1, nil
	}
	cells, err := g.preview(first)
	if err != nil {
		return 0, err
	}
	name := g.names[first]
	unnamed := name == "" || counterNames.has(name)
	switch {
	case !free(first):
	case g.firstValue > 0:
		return first, nil
	case r.numeric[first] && unnamed && allWhole(cells): // Row numbers give way to real ids.
		r.sample[first] = false
	case r.numeric[first] && !allWhole(cells) && !isIDName(name) && first != g.index:
	case first == g.index, idNames.has(name), !isAnnotationName(name) && !r.numeric[first]:
		return first, nil
	case !isAnnotationName(name) && len(g.names) > 1 && len(names.Repeated(cells)) == 0 && !slices.ContainsFunc(series.Indices(len(g.names)), labels):
		if !slices.Contains(r.numeric, false) || named != nil {
			g.warnf("took the first column, %s, for the gene ids, though it holds numbers; if that is wrong, name the ids with --id", words.Quote(name))
			return first, nil
		}
	}
	for _, fits := range []func(int) bool{
		func(i int) bool { return free(i) && idNames.has(g.names[i]) },
		labels,
		func(i int) bool { return text(i) && !isAnnotationName(g.names[i]) && (i != first || !unnamed) },
		func(i int) bool { return i == first && free(i) && unnamed && allWhole(cells) },
		text,
	} {
		for i := range g.names {
			if fits(i) {
				return i, nil
			}
		}
	}
	return -1, nil
}

// dropOddColumns sets aside columns of large whole numbers among small
// fractions, such as lengths under an unknown name. No sheet is there to rule them out.
func (g *grid) dropOddColumns(r *roles) error {
	samples := series.Where(len(r.sample), func(i int) bool { return r.sample[i] })
	if len(samples) > 2*previewRows {
		samples = slices.Concat(samples[:previewRows], samples[len(samples)-previewRows:])
	}
	sizes, whole := make([]float64, len(samples)), make([]bool, len(samples))
	for k, i := range samples {
		cells, err := g.preview(i)
		if err != nil {
			return err
		}
		var values []float64
		for _, cell := range cells {
			if v, ok := (notation{mark: ','}).parse(cell); ok {
				values = append(values, math.Abs(v))
			} else if v, err := strconv.ParseFloat(cell, 64); err == nil {
				values = append(values, math.Abs(v))
			}
		}
		sizes[k], whole[k] = sorted.Median(values), allWhole(cells)
	}
	if 2*series.Count(whole, true) >= len(whole) {
		return nil
	}
	for k, i := range samples {
		if whole[k] && sizes[k] > 20*max(sorted.Median(sizes), 1) {
			r.sample[i] = false
			g.warnf("took the column %s for annotation, since it has large whole numbers unlike the others; if it is a sample, name it in a sample sheet", words.Quote(g.names[i]))
		}
	}
	return nil
}

// annotation returns the columns worth carrying into the results: text, and ids of other kinds.
func (r *roles) annotation(g *grid) []int {
	return series.Where(len(g.names), func(i int) bool {
		name := g.names[i]
		return i != r.id && !r.sample[i] && name != "" && !positionNames.has(name) && !counterNames.has(name) &&
			(!r.numeric[i] || isAnnotationName(name) || i < g.firstValue)
	})
}
