// Package samples checks the samples and the sheet: for noise, wrong labels, duplicates, and columns that the model
// lacks. It also proposes which column holds the groups.
package samples

import (
	"context"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/internal/models"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// Findings are what the checks found.
type Findings struct {
	Samples []Sample // One for each sample of the study, in its order.
	// The evidence behind two of their flags:
	Mislabels []Mislabel
	Copies    []Copy

	MislabelsAdjusted bool // They were found with the omitted columns in the model, so those are not their cause.

	Omitted     []Omission
	Confounders []Confounder
	Pairs       string // A column that pairs the samples, whatever the values show.
	Disorder    *Disorder

	AllChecked bool // The genes were enough, and their scale right, for every check.
}

// EndangerAll reports whether samples count as independent that are not, or a confounder passes for the groups.
func (f *Findings) EndangerAll() bool {
	isShared := func(o Omission) bool { return !o.Doubtful && (o.Adjustment == AsRandom || o.Adjustment == AsGroups) }
	return len(f.Copies) > 0 || slices.ContainsFunc(f.Omitted, isShared) ||
		slices.ContainsFunc(f.Confounders, func(c Confounder) bool { return !c.Doubtful })
}

// A Flag is a kind of fault in a sample.
type Flag string

// The flags, in the order in which a sample lists them.
const (
	Noisy       Flag = "noisy"
	Shallow     Flag = "shallow"
	Mislabelled Flag = "mislabelled"
	Duplicate   Flag = "duplicate"
)

// A Sample is what the checks found of one sample. A figure that cannot be had is NaN.
type Sample struct {
	Name  string
	Group string // It is empty if the model has no groups.
	Flags []Flag // None, if it is sound.

	RelativeVariance float64 // Its variance factor over that of the median sample.
	Missing          float64 // The share of the genes for which it has no value.

	Library       float64 // Of read counts: its effective library size,
	RelativeDepth float64 // and that over the median one.

	BestLabel string  // The other group that fits it best,
	Shift     float64 // and how far it lies towards that: 0 is at its own group, and 1 at the other.

	Nearest  string  // The sample that is most like it,
	Distance float64 // and their squared distance, over the median sample's from its nearest.
}

// Has reports whether the sample has a flag.
func (s *Sample) Has(flag Flag) bool { return slices.Contains(s.Flags, flag) }

// A sampleCheck holds what the checks of the samples and of the sheet share.
type sampleCheck struct {
	evidence *evidence.Evidence
	logged   bool     // The values seem to be on a scale that suits the tests.
	samples  []Sample // The checks fill in their figures.

	design            *stats.Design // Without weights or a random effect.
	panel             *panel
	residualVariances []float64 // Of read counts: each of the panel's genes has its s².
}

// Check looks at a fair sample of genes, so shards give what a whole run gives.
// logged says that the values seem to be on a scale that suits the tests.
func Check(ctx context.Context, e *evidence.Evidence, asked *spec.Spec, logged bool) Findings {
	defer progress.Begin(ctx, "Checking the samples").End()
	f := Findings{Pairs: pairsInSheet(e)}
	hasFamily := asked.ContrastFile() == "" && len(asked.OwnContrasts) == 0
	if stats.Family(asked.Contrasts) == stats.Successive || hasFamily && asked.Within == choices.FixedSequence {
		f.Disorder = checkSequence(e, len(asked.Levels) > 0)
	}
	fair := e.Values.Of(e.Fair)
	c := &sampleCheck{evidence: e, logged: logged, samples: blankSamples(e)}
	c.measureMissing(fair)
	c.measureDepth()

	var noisy []int
	if ctx.Err() == nil && c.prepare(fair) {
		manyGenes := len(c.panel.rows) >= fewestPanelGenes
		if manyGenes {
			f.Copies = c.findCopies()
		}
		weights := c.measureNoise(ctx, f.Copies)
		if manyGenes && c.logged && ctx.Err() == nil {
			f.Mislabels = c.findMislabels()
			f.Omitted = c.findOmitted(ctx, weights)
			if len(f.Mislabels) == 0 || c.batchExplains(f.Mislabels, f.Omitted) {
				f.Mislabels = c.findHiddenMislabels(f.Omitted)
				f.MislabelsAdjusted = len(f.Mislabels) > 0
			}
			f.AllChecked = true
		}
		f.Confounders = c.findConfounders(f.Omitted)
		noisy = c.findNoisy(ctx, f.Copies, f.Omitted)
	}
	f.Samples = c.samples
	f.setFlags(noisy)
	return f
}

// prepare makes the design and the panel. It reports false if there is nothing to look at.
func (c *sampleCheck) prepare(fair [][]float64) bool {
	var err error
	c.design, err = models.Unwhitened(c.evidence.Design)
	c.panel = newPanel(fair, len(c.samples))
	if err != nil || len(c.panel.rows) == 0 {
		return false
	}
	if c.evidence.Libraries != nil {
		residuals, _ := c.design.Residuals(c.panel.rows)
		for _, row := range residuals {
			c.residualVariances = append(c.residualVariances, sumOfSquares(row)/float64(c.design.DF()))
		}
	}
	return true
}

func blankSamples(e *evidence.Evidence) []Sample {
	unknown := math.NaN()
	groups := e.Design.Model().Groups
	samples := make([]Sample, len(e.Samples))
	for i, name := range e.Samples {
		samples[i] = Sample{
			Name: name, RelativeVariance: unknown, Library: unknown, RelativeDepth: unknown,
			Shift: unknown, Distance: unknown,
		}
		if groups != nil {
			samples[i].Group = groups.Levels[groups.Codes[i]]
		}
	}
	return samples
}

func (f *Findings) setFlags(noisy []int) {
	flag := func(sample int, flag Flag) {
		if !f.Samples[sample].Has(flag) {
			f.Samples[sample].Flags = append(f.Samples[sample].Flags, flag)
		}
	}
	for _, sample := range noisy {
		flag(sample, Noisy)
	}
	for i, sample := range f.Samples {
		if sample.isShallow() {
			flag(i, Shallow)
		}
	}
	for _, mislabel := range f.Mislabels {
		flag(mislabel.Sample, Mislabelled)
	}
	for _, pair := range f.Copies {
		flag(pair.First, Duplicate)
		flag(pair.Second, Duplicate)
	}
}

// fewestDFToClear is the residual degrees of freedom from which a column that explains a sixth of the variance of
// real genes is nearly always found. With 4, it is missed in three studies of four. scripts/samplechecks measures that.
const fewestDFToClear = 10

// IsSmall reports whether a study is too small for the silence of the checks to clear it.
func IsSmall(e *evidence.Evidence) bool { return e.Design.DF() < fewestDFToClear }

// Unsettled returns the columns that are neither in the model nor named by the findings, if the study is too small
// for that to clear them.
func (f *Findings) Unsettled(e *evidence.Evidence) []string {
	if !IsSmall(e) {
		return nil
	}
	var columns []string
	for _, r := range omittedReadings(e) {
		isNamed := slices.ContainsFunc(f.Omitted, func(omission Omission) bool { return omission.Column == r.name })
		if !isNamed && r.role != recordRole && r.addsTo(e.Design) {
			columns = append(columns, r.name)
		}
	}
	return slices.Compact(columns)
}
