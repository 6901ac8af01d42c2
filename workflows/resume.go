package workflows

import (
	"cmp"
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/evidence"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/store"
)

// All stages may be given the same options. One that reads the Parquet file of Normalize goes on where that stopped.

// A preparation is the options that turn files into the values that are tested.
type preparation struct {
	Input
	Processing
}

// withoutPaths leaves what is the same on every machine.
func (in Input) withoutPaths() Input {
	in.Matrix, in.Samples, in.Transcripts = nil, "", ""
	return in
}

// resume takes out of the plan what Normalize has already done to the matrix. Call it before the files are opened.
func (p *studyPlan) resume() error {
	if len(p.wanted.Matrix) != 1 {
		return nil
	}
	path := p.wanted.Matrix[0]
	var done preparation
	origin, err := store.ReadOrigin(path, &done)
	if origin == nil {
		return err
	}
	if p.wanted.Counts && done.Counts {
		return refusal.Errorf("%s: gxpipe normalize has made log2 CPM of its counts; give the counts themselves, "+
			"or put --variance trend in place of --counts", path)
	}

	rest := p.wanted.readingAfter(done.Input, origin)
	checkSize := p.files.Reading.CheckSize
	p.files = rest.files()
	p.files.Reading.CheckSize = checkSize
	p.files.OwnSheet = origin.OwnSheet(path)
	p.processing.Done = p.wanted.stepsDone(done)
	if rest.ID != origin.IDColumn { // Other rows share these ids.
		p.processing.Done.MergeDuplicates = false
	}
	p.files.Earlier = present.Resumed(path, p.processing, origin.Warnings)
	return nil
}

// readingAfter drops the options that described the original matrix. Those that also describe the sheet stay.
func (in Input) readingAfter(done Input, origin *store.Origin) Input {
	in.ID = cmp.Or(unlessDone(in.ID, done.ID), origin.IDColumn)
	in.Layout = cmp.Or(unlessDone(in.Layout, done.Layout), ingest.GenesInRows)
	in.ValueColumn = unlessDone(in.ValueColumn, done.ValueColumn)
	in.Worksheet = unlessDone(in.Worksheet, done.Worksheet)
	in.Strand = unlessDone(in.Strand, done.Strand)
	in.NotSamples = without(in.NotSamples, done.NotSamples)
	in.Missing = without(in.Missing, done.Missing)
	if origin.HadInput(in.Transcripts) {
		in.Transcripts = ""
	}
	if in.Samples == "" && origin.SampleColumn != "" {
		in.SampleColumn = origin.SampleColumn
		in.MergeSamples = cmp.Or(in.MergeSamples, done.MergeSamples)
	}
	if in.MergeSamples != "" && in.MergeSamples == done.MergeSamples { // Its levels now name the samples.
		in.SampleColumn = in.MergeSamples
	}
	return in
}

func unlessDone[T ~string](wanted, done T) T {
	if wanted == done {
		return ""
	}
	return wanted
}

func without(wanted, done []string) []string {
	return slices.DeleteFunc(slices.Clone(wanted), func(value string) bool { return slices.Contains(done, value) })
}

// stepsDone returns the steps that need no repeating. A new transform calls for a new normalisation.
func (p preparation) stepsDone(done preparation) evidence.Steps {
	var steps evidence.Steps
	sameTransform := p.Transform == done.Transform && p.Offset == done.Offset
	steps.MergeDuplicates = p.MergeDuplicates == done.MergeDuplicates
	steps.Transform = p.Transform == "" || sameTransform
	steps.Normalize = steps.Transform && p.Normalize == done.Normalize
	return steps
}
