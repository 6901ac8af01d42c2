package simulate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/stats"
)

// DataParams are the parameters of a synthetic study. Each takes one value.
var DataParams = slices.Concat([]Param{
	param("genes", "10000", whole(1, 5e7), "the number of genes"),
	param("samples", "6", whole(1, 1e6), "the number of samples in a group"),
	param("values", "intensities", choice("intensities", "counts"), "log2 intensities, or read counts"),
	param("effect", "1", domain{want: "from 0 to 20", ok: func(v float64) bool { return v >= 0 && v <= 20 }}, "the typical change, on the log2 scale"),
	param("rho", "0", correlation, "the correlation of genes within a module"),
	param("missing", "0", correlation, "the share of intensities that is missing"),
}, studyParams)

// Data is a synthetic study. Each value is a function of the seed and its place, so none is stored.
type Data struct {
	model                                 stats.Model
	seed                                  uint64
	genes, module                         int
	counts                                bool
	effect, rho, missing, changed, spread float64
}

// NewData returns the study that the values of DataParams describe.
func NewData(values map[string]string, seed uint64) (*Data, error) {
	all, err := settings(DataParams, values)
	if err != nil {
		return nil, err
	}
	s := all[0]
	d := &Data{
		seed: random.Mix(seed), genes: s.int("genes"), module: s.int("module"), counts: s.int("values") == 1,
		effect: s.float("effect"), rho: s.float("rho"), missing: s.float("missing"), changed: s.float("changed"), spread: s.float("variance-spread"),
	}
	switch {
	case len(all) > 1:
		return nil, errors.New("a study has one value of each parameter; only --group-sizes takes a list")
	case d.counts && d.missing > 0:
		return nil, errors.New("counts are never missing; leave out --missing")
	}
	if d.model, err = s.model(); err == nil && d.model.Samples > 1e6 {
		err = errors.New("a study may have a million samples at most")
	}
	return d, err
}

// The independent streams of random numbers.
const (
	ofLevel = iota
	ofSpread
	ofChange
	ofEffect
	ofDirection
	ofNoise
	ofModule
	ofPair
	ofGap
	ofLibrary
	ofReads
)

func (d *Data) bits(stream, row, column int) uint64 {
	return random.Mix(random.Mix(d.seed+uint64(row)<<4+uint64(stream)) + uint64(column))
}

func (d *Data) uniform(stream, row, column int) float64 {
	return (float64(d.bits(stream, row, column)>>12) + 0.5) / (1 << 52)
}

func (d *Data) normal(stream, row, column int) float64 {
	return mathext.NormalQuantile(d.uniform(stream, row, column))
}

// change returns a gene's true log2 difference between a group and the reference.
func (d *Data) change(gene, group int) float64 {
	if group == 0 || d.uniform(ofChange, gene, 0) >= d.changed {
		return 0
	}
	return math.Copysign(math.Round(d.effect*(0.5+d.uniform(ofEffect, gene, group))*1e4)/1e4, d.uniform(ofDirection, gene, 0)-0.5)
}

func (d *Data) value(gene, sample int) float64 {
	if d.missing > 0 && d.uniform(ofGap, gene, sample) < d.missing {
		return math.NaN()
	}
	z := d.normal(ofNoise, gene, sample)
	if d.rho > 0 {
		z = math.Sqrt(1-d.rho)*z + math.Sqrt(d.rho)*d.normal(ofModule, gene/d.module, sample)
	}
	const typicalSD = 0.4
	v := d.change(gene, d.model.Groups.Codes[sample]) + typicalSD*math.Exp(d.spread*d.normal(ofSpread, gene, 0))*z
	if d.model.Blocks != nil {
		v += 2 * typicalSD * d.normal(ofPair, gene, d.model.Blocks[0].Codes[sample])
	}
	if !d.counts {
		return math.Round((4+8*d.uniform(ofLevel, gene, 0)+v)*1e5) / 1e5
	}
	// Poisson counts around a log-normal mean. About half of the genes pass the expression filter.
	mean := math.Exp2(min(30, v+3.5+4*d.normal(ofLevel, gene, 0))) * (0.6 + 0.8*d.uniform(ofLibrary, 0, sample))
	return distuv.Poisson{Lambda: mean, Src: random.Draw(d.bits(ofReads, gene, sample), 0)}.Rand()
}

func (d *Data) geneColumn() export.Column {
	return export.Text("gene", func(g int) (string, bool) { return fmt.Sprintf("synthetic%06d", g+1), true })
}

func sampleName(sample int) string { return fmt.Sprintf("sample%02d", sample+1) }

// Matrix returns the values.
func (d *Data) Matrix() *export.Table {
	columns := []export.Column{d.geneColumn()}
	for sample := range d.model.Samples {
		column := export.Number(sampleName(sample), func(g int) float64 { return d.value(g, sample) })
		if d.counts {
			column = export.Integer(column.Name, func(g int) (int, bool) { return int(d.value(g, sample)), true })
		}
		columns = append(columns, column)
	}
	return &export.Table{Rows: d.genes, Columns: columns}
}

// Sheet returns the sample sheet.
func (d *Data) Sheet() *export.Table {
	columns := []export.Column{export.Text("sample", func(i int) (string, bool) { return sampleName(i), true })}
	for _, f := range append([]stats.Factor{*d.model.Groups}, d.model.Blocks...) {
		columns = append(columns, export.Text(f.Name, func(i int) (string, bool) { return f.Levels[f.Codes[i]], true }))
	}
	return &export.Table{Rows: d.model.Samples, Columns: columns}
}

// Truth returns each gene's true log2 change in each contrast.
func (d *Data) Truth() *export.Table {
	columns, levels := []export.Column{d.geneColumn()}, d.model.Groups.Levels
	for group := 1; group < len(levels); group++ {
		columns = append(columns, export.Number(levels[group]+"_vs_"+levels[0], func(g int) float64 { return d.change(g, group) }))
	}
	return &export.Table{Rows: d.genes, Columns: columns}
}

// Counts reports whether the values are read counts.
func (d *Data) Counts() bool { return d.counts }

// Paired reports whether the sheet has a column of pairs.
func (d *Data) Paired() bool { return d.model.Blocks != nil }
