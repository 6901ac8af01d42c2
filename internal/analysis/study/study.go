// Package study turns the sample sheet and the design flags into what is
// compared: the samples that take part, the model's terms and its contrasts.
// It also names the genes. It reads no expression value.
package study

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// A Request says what to compare, in the sheet's terms. Its fields are those of workflows.Design.
type Request struct {
	Group       string
	Reference   string
	Levels      []string
	Contrasts   string
	ContrastIDs []string
	Slope       string
	OneSample   bool
	Pair        string
	Blocks      []string
	Covariates  []string
	MergeCase   bool
	KeepCase    bool

	Across        string
	Interaction   bool
	OwnContrasts  []string
	Formula       string
	Random        string
	SampleWeights bool
}

// A Study is an open matrix, and the model of its samples. Close it when the values are read.
type Study struct {
	Input  *Input
	Model  stats.Model
	Design *stats.Design // The model, factored. OpenSamples may leave it nil.
	Paired bool          // The model's first block holds pairs.
	// MeanIsTested says that a gene's overall mean is no blind summary of it, as in a one-sample test.
	MeanIsTested bool
	Samples      []string // Those that take part.
	Columns      []int    // Their places among the samples of the matrix.
	// Replicates is nil unless some are merged. Columns then has the first replicate of each sample.
	Replicates *Replicates

	Question      Question
	WeighsSamples bool // The samples' weights are to be estimated.
	// SmallestCell is, under a formula, the number of samples that must express a gene. Else it is 0.
	SmallestCell float64
	// WillBeTested says that the request has a whole comparison, even if another stage makes it.
	WillBeTested bool

	remarks      remarks.Log
	contrastFile *ingest.File
}

// Open opens the files and makes a design that can be tested, or says why there is none.
func Open(files Files, request Request) (*Study, error) {
	return open(files, request, true)
}

// OpenSamples is like Open for work that tests nothing. It needs no comparison and no reference.
func OpenSamples(files Files, request Request) (*Study, error) {
	return open(files, request, false)
}

func open(files Files, request Request, forTesting bool) (*Study, error) {
	defer progress.Begin(cmp.Or(files.ctx, context.Background()), "Opening the study").End()
	study := &Study{Paired: request.Pair != "", MeanIsTested: request.OneSample, WeighsSamples: request.SampleWeights}
	study.WillBeTested = forTesting || request.Asks()
	builder := &modelBuilder{request: request, forTesting: forTesting, remarks: &study.remarks}
	if request.ContrastFile() != "" {
		file, err := builder.useContrastFile()
		if err != nil {
			return nil, err
		}
		study.contrastFile = &file
	}

	var err error
	study.Input, err = files.Open()
	if err != nil {
		return nil, err
	}
	reader := study.Input.Reader
	study.Model, err = builder.build(reader.Sheet, reader.Samples, files.Reading.MergeSamples)
	if err != nil {
		study.Close()
		return nil, err
	}
	study.Columns = builder.kept
	study.Samples = series.Pick(builder.samples, builder.kept)
	study.Replicates = builder.replicates
	study.Question, study.SmallestCell = builder.question, builder.smallestCell

	// Only the factored model shows whether its own contrasts test the mean, which bears on the processing too.
	if forTesting || len(builder.request.OwnContrasts) > 0 {
		if err := study.factor(builder); err != nil {
			study.Close()
			return nil, refusal.Errorf("%s: %w", cmp.Or(files.Sheet, files.Matrix[0]), err)
		}
	}
	return study, nil
}

// factor sets the Design, or says in the sheet's terms why there is none.
func (s *Study) factor(builder *modelBuilder) error {
	design, err := stats.NewDesign(s.Model)
	if err != nil {
		err = builder.explain(s.Model, err)
		for _, warning := range s.remarks.Warnings { // They often hold the cause.
			err = fmt.Errorf("%w\n  Note that %s", err, warning)
		}
		return err
	}
	s.Design, s.MeanIsTested = design, !design.MeanIsBlind()
	if s.MeanIsTested && s.Model.Matrix != nil {
		builder.warnOfTestedMean(s.Model.Matrix)
	}
	return nil
}

// Close releases the files.
func (s *Study) Close() { s.Input.Reader.Close() }

// Files describes every file of the study. Call it once the matrix is read to its end.
func (s *Study) Files() []ingest.File {
	files := s.Input.described()
	if s.contrastFile != nil {
		files = append(files, *s.contrastFile)
	}
	return files
}

// Remarks tells how the files were read, and then what was made of them. Call it once the matrix is read to its end.
func (s *Study) Remarks() remarks.Log {
	return remarks.Join(s.Input.Remarks(), s.remarks)
}
