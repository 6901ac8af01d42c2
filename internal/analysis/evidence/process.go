package evidence

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/normalize"
)

// Processing says how to bring the values to a scale for testing. Package choices has the values of its texts.
type Processing struct {
	MergeDuplicates string
	Counts          bool    // Filter, TMM and log2 CPM.
	MinCount        float64 // The reads that the filter asks for.
	Transform       string
	Offset          float64 // Added before the transform.
	Normalize       string
	Whitens         bool // A correlation or sample weights are estimated from all genes.

	// What the reader has done already:
	Transcripts bool     // It summed them to genes.
	Missing     []string // It read these values as missing.
	Exclude     []string // It left out these samples.

	Done Steps // What gxpipe normalize has done already.
}

// Steps marks some steps of the Processing.
type Steps struct {
	MergeDuplicates, Transform, Normalize bool
	Replicates                            Merger
	OfCounts                              bool // What was normalised were read counts, with no transform.
}

// Pending returns the processing without the steps that are done.
func (p Processing) Pending() Processing {
	if p.Done.MergeDuplicates {
		p.MergeDuplicates = ""
	}
	if p.Done.Transform {
		p.Transform, p.Offset = "", 0
	}
	if p.Done.Normalize {
		p.Normalize = ""
	}
	return p
}

// Normalisation names what has the last word on the samples' levels: a choice of --normalize, TMM, or else "".
func (p Processing) Normalisation() string {
	if p.Counts && p.Normalize == "" {
		return "TMM"
	}
	return p.Normalize
}

// NeedsAllGenes reports whether a gene's values or its fit depend on other genes. Then even a shard reads them all.
func (p Processing) NeedsAllGenes() bool {
	p = p.Pending()
	return p.Counts || p.Normalize != "" || p.MergeDuplicates != "" || p.Whitens
}

// process keeps the study's samples, merges duplicates, transforms and normalises, in that order.
// Technical replicates are summed before the transform, or averaged after it.
func (s *source) process(ctx context.Context, genes *ingest.Matrix, visit func(block) error) error {
	defer progress.Begin(ctx, "Preparing the values").End()
	_, offered := genes.Values.Dims()
	if used := s.usedColumns(); !slices.Equal(used, series.Indices(offered)) {
		genes.Values = series.Submatrix(genes.Values, series.Indices(len(genes.Genes)), used)
	}
	if s.processing.MergeDuplicates != "" {
		genes = s.mergeDuplicates(genes)
	}
	if s.processing.Counts {
		return s.processCounts(genes, visit)
	}
	if s.merger() == Summed {
		genes.Values = s.mergeReplicates(genes.Values)
	}
	switch s.processing.Transform {
	case choices.Log2:
		if err := normalize.Log2(genes.Values, s.processing.Offset); err != nil {
			return s.refuseValue(err, genes, "add a constant with --offset, give --missing 0 if 0 means not detected, "+
				"use --transform cube-root, or for read counts use --counts; "+
				"values that are already logged need no --transform")
		}
	case choices.CubeRoot:
		normalize.CubeRoot(genes.Values, s.processing.Offset)
	}
	if s.merger() == Averaged {
		genes.Values = s.mergeReplicates(genes.Values)
	}
	if s.processing.Normalize != "" {
		if err := s.normalise(genes.Values); err != nil {
			return err
		}
	}
	return visit(block{Matrix: genes})
}

// refuseValue names the place of a value that a step cannot take.
func (s *source) refuseValue(err error, genes *ingest.Matrix, remedy string) error {
	var bad *normalize.ValueError
	if !errors.As(err, &bad) {
		return err
	}
	samples := s.study.Samples
	if _, columns := genes.Values.Dims(); columns > len(samples) { // Replicates are still apart.
		samples = series.Pick(s.study.Input.Reader.Samples, s.usedColumns())
	}
	place := "sample " + words.Quote(samples[bad.Column])
	if bad.Row >= 0 {
		place = fmt.Sprintf("gene %s (row %s), %s",
			words.Quote(genes.Genes[bad.Row]), words.Int(genes.Rows[bad.Row]+1), place)
	}
	file := s.study.Input.Files.Matrix[0]
	if len(s.study.Input.Files.Matrix) > 1 {
		file = "the joined matrix"
	}
	return refusal.Errorf("%s: %s: %s; %s", file, place, bad.Problem, remedy)
}
