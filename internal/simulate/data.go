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
	param("effect", "1", interval(0, 20, "from 0 to 20"), "the typical change, on the log2 scale"),
	param("rho", "0", correlation, "the correlation of genes within a module"),
	param("missing", "0", correlation, "the share of intensities that is missing"),
}, studyParams)

// Data is a synthetic study. Each value is a function of the seed and its place, so none is stored.
type Data struct {
	model   stats.Model
	seed    uint64
	genes   int
	counts  bool    // The values are read counts, not log2 intensities.
	changed float64 // The chance that a gene changes.
	effect  float64 // The typical change, on the log2 scale.
	spread  float64 // The standard deviation of the logarithm of the genes' standard deviations.
	module  int     // Runs of so many genes are correlated.
	rho     float64 // Their correlation.
	missing float64 // The chance that a value is missing.
}

// NewData returns the study that the values of DataParams describe.
func NewData(values map[string]string, seed uint64) (*Data, error) {
	all, err := settings(DataParams, values)
	if err != nil {
		return nil, err
	}
	if len(all) > 1 {
		return nil, errors.New("a study has one value of each parameter; only --group-sizes takes a list")
	}
	s := all[0]
	d := &Data{
		seed:    random.Mix(seed),
		genes:   s.int("genes"),
		counts:  s.chosen("values") == "counts",
		changed: s.float("changed"),
		effect:  s.float("effect"),
		spread:  s.float("variance-spread"),
		module:  s.int("module"),
		rho:     s.float("rho"),
		missing: s.float("missing"),
	}
	if d.counts && d.missing > 0 {
		return nil, errors.New("counts are never missing; leave out --missing")
	}
	d.model, err = s.model()
	if err != nil {
		return nil, err
	}
	if d.model.Samples > 1e6 {
		return nil, errors.New("a study may have a million samples at most")
	}
	return d, nil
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

// bits returns the 64 random bits of one place in a stream. There is room for 16 streams.
func (d *Data) bits(stream, row, column int) uint64 {
	return random.Mix(random.Mix(d.seed+uint64(row)<<4+uint64(stream)) + uint64(column))
}

// uniform returns a number strictly between 0 and 1.
func (d *Data) uniform(stream, row, column int) float64 {
	return (float64(d.bits(stream, row, column)>>12) + 0.5) / (1 << 52)
}

func (d *Data) normal(stream, row, column int) float64 {
	return mathext.NormalQuantile(d.uniform(stream, row, column))
}

// change returns a gene's true log2 difference between a group and the reference.
// Its size is uniform from 0.5 to 1.5 times the effect, and its sign is the same in all groups.
func (d *Data) change(gene, group int) float64 {
	if group == 0 || d.uniform(ofChange, gene, 0) >= d.changed {
		return 0
	}
	magnitude := d.effect * (0.5 + d.uniform(ofEffect, gene, group))
	sign := d.uniform(ofDirection, gene, 0) - 0.5
	return math.Copysign(math.Round(magnitude*1e4)/1e4, sign)
}

// deviation returns how far a value lies from its gene's level, on the log2 scale:
//
//	change + σ·(√(1−ρ)·own noise + √ρ·the module's noise) + the pair's effect
//
// where the gene's σ is log-normal around typicalSD.
func (d *Data) deviation(gene, sample int) float64 {
	const typicalSD = 0.4
	z := d.normal(ofNoise, gene, sample)
	if d.rho > 0 {
		z = math.Sqrt(1-d.rho)*z + math.Sqrt(d.rho)*d.normal(ofModule, gene/d.module, sample)
	}
	sigma := typicalSD * math.Exp(d.spread*d.normal(ofSpread, gene, 0))
	deviation := d.change(gene, d.model.Groups.Codes[sample]) + sigma*z
	if d.Paired() {
		pair := d.model.Blocks[0].Codes[sample]
		deviation += 2 * typicalSD * d.normal(ofPair, gene, pair)
	}
	return deviation
}

// intensity returns a log2 intensity, or NaN where it is missing. The genes' levels are uniform from 4 to 12.
func (d *Data) intensity(gene, sample int) float64 {
	if d.missing > 0 && d.uniform(ofGap, gene, sample) < d.missing {
		return math.NaN()
	}
	level := 4 + 8*d.uniform(ofLevel, gene, 0)
	return math.Round((level+d.deviation(gene, sample))*1e5) / 1e5
}

// reads returns a Poisson count around a log-normal mean. About half of the genes pass the expression filter.
func (d *Data) reads(gene, sample int) int {
	log2Mean := d.deviation(gene, sample) + 3.5 + 4*d.normal(ofLevel, gene, 0)
	librarySize := 0.6 + 0.8*d.uniform(ofLibrary, 0, sample)
	poisson := distuv.Poisson{
		Lambda: math.Exp2(min(30, log2Mean)) * librarySize,
		Src:    random.Draw(d.bits(ofReads, gene, sample), 0),
	}
	return int(poisson.Rand())
}

func (d *Data) geneColumn() export.Column {
	return export.Text("gene", func(g int) (string, bool) { return fmt.Sprintf("synthetic%06d", g+1), true })
}

func sampleName(sample int) string { return fmt.Sprintf("sample%02d", sample+1) }

// Matrix returns the values.
func (d *Data) Matrix() *export.Table {
	columns := []export.Column{d.geneColumn()}
	for sample := range d.model.Samples {
		column := export.Number(sampleName(sample), func(g int) float64 { return d.intensity(g, sample) })
		if d.counts {
			column = export.Integer(column.Name, func(g int) (int, bool) { return d.reads(g, sample), true })
		}
		columns = append(columns, column)
	}
	return &export.Table{Rows: d.genes, Columns: columns}
}

// Sheet returns the sample sheet.
func (d *Data) Sheet() *export.Table {
	columns := []export.Column{export.Text("sample", func(i int) (string, bool) { return sampleName(i), true })}
	for _, factor := range append([]stats.Factor{*d.model.Groups}, d.model.Blocks...) {
		level := func(sample int) (string, bool) { return factor.Levels[factor.Codes[sample]], true }
		columns = append(columns, export.Text(factor.Name, level))
	}
	return &export.Table{Rows: d.model.Samples, Columns: columns}
}

// Truth returns each gene's true log2 change in each contrast.
func (d *Data) Truth() *export.Table {
	columns := []export.Column{d.geneColumn()}
	levels := d.model.Groups.Levels
	for group := 1; group < len(levels); group++ {
		contrast := levels[group] + "_vs_" + levels[0]
		columns = append(columns, export.Number(contrast, func(g int) float64 { return d.change(g, group) }))
	}
	return &export.Table{Rows: d.genes, Columns: columns}
}

// Counts reports whether the values are read counts.
func (d *Data) Counts() bool { return d.counts }

// Paired reports whether the sheet has a column of pairs.
func (d *Data) Paired() bool { return d.model.Blocks != nil }
