// Package study turns the sample sheet and the options into what is compared: the samples that take part, the model's
// terms and its contrasts. It reads no expression value.
package study

import (
	"cmp"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/stats"
)

// A Study is the model of a dataset's samples.
type Study struct {
	Model  stats.Model
	Design *stats.Design // The model, factored. OfSamples may leave it nil.
	Paired bool          // The model's first block holds pairs.
	// MeanIsTested says that a gene's overall mean is no blind summary of it, as in a one-sample test.
	MeanIsTested bool
	Samples      []string // Those that take part.
	Columns      []int    // Their places among the samples of the matrix.
	// Replicates is nil unless some are merged. Columns then has the first replicate of each sample.
	Replicates *Replicates

	Question Question
	// SmallestCell is, under a formula, the number of samples that must express a gene. Else it is 0.
	SmallestCell float64
	// WillBeTested says that the options make a whole comparison, even if another stage tests it.
	WillBeTested bool
	Review       Review

	data *dataset.Dataset
}

// New makes a design that can be tested. If there is none, the error may be a *ConfoundedError.
func New(data *dataset.Dataset, s *spec.Spec) (*Study, error) { return build(data, s, true) }

// OfSamples is like New for work that tests nothing. It needs no comparison and no reference.
func OfSamples(data *dataset.Dataset, s *spec.Spec) (*Study, error) { return build(data, s, false) }

func build(data *dataset.Dataset, s *spec.Spec, forTesting bool) (*Study, error) {
	study := &Study{Paired: s.Pair != "", MeanIsTested: s.OneSample, WillBeTested: forTesting || s.Asks(), data: data}
	rest, err := data.History.Remaining(s)
	if err != nil {
		return nil, err
	}
	builder := &modelBuilder{spec: rest, forTesting: forTesting, review: &study.Review}
	if data.Contrasts != nil {
		if err := builder.useContrastFile(data.Contrasts); err != nil {
			return nil, err
		}
	}
	study.Model, err = builder.build(data.Sheet, data.Samples)
	if err != nil {
		return nil, err
	}
	study.Columns = builder.kept
	study.Samples = series.Pick(builder.samples, builder.kept)
	study.Replicates = builder.replicates
	study.Question, study.SmallestCell = builder.question, builder.smallestCell

	// Only the factored model shows whether its own contrasts test the mean, which bears on the preparation too.
	if !forTesting && len(builder.spec.OwnContrasts) == 0 {
		return study, nil
	}
	study.Design, err = stats.NewDesign(study.Model)
	if err != nil {
		err = refusal.Errorf("%s: %w", cmp.Or(s.Samples, data.Name), builder.explain(study.Model, err))
		return nil, &ConfoundedError{Cause: err, Review: study.Review}
	}
	study.MeanIsTested = !study.Design.MeanIsBlind()
	if study.MeanIsTested && study.Model.Matrix != nil {
		builder.reviewTestedMean(study.Model.Matrix)
	}
	return study, nil
}

// A ConfoundedError says why a model cannot be fitted. The review of the sheet often holds the deeper cause.
type ConfoundedError struct {
	Cause  error
	Review Review
}

func (e *ConfoundedError) Error() string { return e.Cause.Error() }
func (e *ConfoundedError) Unwrap() error { return e.Cause }

// A Variable is a column of the sheet, for the samples that take part. Shards store it under these keys.
type Variable struct {
	Name  string   `json:"name"`
	Cells []string `json:"cells"` // As the sheet spells them; "" is missing.
	// Numbers is nil unless every cell is a finite number or missing. A missing cell has 0.
	Numbers []float64 `json:"numbers,omitempty"`
}

// Complete reports whether every sample has a value.
func (v Variable) Complete() bool { return !slices.Contains(v.Cells, "") }

// Variables returns the sheet's columns that describe the samples, whether the model has them or not.
func (s *Study) Variables() []Variable {
	if s.data.Sheet == nil {
		return nil
	}
	var variables []Variable
	for index := range s.data.Sheet.Columns {
		if s.describesSamples(index) {
			variables = append(variables, readVariable(s.data.Sheet, index, s.Columns))
		}
	}
	return variables
}

func readVariable(sheet *ingest.Table, index int, samples []int) Variable {
	column := sheet.Columns[index]
	variable := Variable{Name: column.Name, Cells: series.Pick(names.Labels(column.Values), samples)}
	if !sheet.Numeric(index) {
		return variable
	}
	numbers, err := sheet.Numbers(index)
	if err != nil {
		return variable
	}
	variable.Numbers = series.Pick(numbers, samples)
	for sample, number := range variable.Numbers {
		if math.IsNaN(number) || math.IsInf(number, 0) {
			variable.Cells[sample], variable.Numbers[sample] = "", 0
		}
	}
	return variable
}
