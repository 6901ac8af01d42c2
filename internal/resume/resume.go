// Package resume lets a stage go on where gxpipe normalize stopped, so that all stages may be given the same options.
// Its Parquet file records what was done. A later stage skips those steps, and refuses any that cannot follow them.
package resume

import (
	"cmp"
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/store"
)

// Rest returns how to read and process a matrix, given what gxpipe normalize has done to it.
// For any other matrix that is what was wanted.
func Rest(files study.Files, wanted evidence.Processing) (study.Files, evidence.Processing, error) {
	done, origin, err := readHistory(files.Matrix)
	if origin == nil {
		return files, wanted, err
	}
	path := files.Matrix[0]
	files.Reading = done.restOfReading(files, origin)
	files.OwnSheet = origin.OwnSheet(path)
	files.KnownCounts = done.ReadCounts && !done.isRescaled()

	hasSameIDs := files.Reading.ID == origin.IDColumn
	wanted.Done = done.stepsOf(wanted, hasSameIDs)
	files.Earlier = present.Resumed(path, wanted, origin)
	return files, wanted, done.checkRest(path, files.Reading, wanted.Pending(), hasSameIDs)
}

// restOfReading drops the options that described the original matrix. Those that also describe the sheet stay.
func (h history) restOfReading(files study.Files, origin *store.Origin) ingest.Options {
	rest := files.Reading
	rest.ID = cmp.Or(unlessDone(rest.ID, h.ID), origin.IDColumn)
	rest.Layout = cmp.Or(unlessDone(rest.Layout, h.Layout), ingest.GenesInRows)
	rest.ValueColumn = unlessDone(rest.ValueColumn, h.ValueColumn)
	rest.Worksheet = unlessDone(rest.Worksheet, h.Worksheet)
	rest.Strand = unlessDone(rest.Strand, h.Strand)
	rest.NotSamples = without(rest.NotSamples, h.NotSamples)
	rest.Missing = without(rest.Missing, h.Missing)
	if files.Sheet == "" {
		rest.Exclude = without(rest.Exclude, h.Exclude)
	} else if origin.HadInput(files.Sheet) { // It still has the excluded samples' rows.
		rest.Exclude = slices.Concat(h.Exclude, rest.Exclude)
	}
	if origin.HadInput(rest.Transcripts) {
		rest.Transcripts = ""
	}
	usesOwnSheet := files.Sheet == "" && origin.SampleColumn != ""
	if usesOwnSheet {
		rest.SampleColumn = origin.SampleColumn
	}
	if h.MergeSamples != "" && (usesOwnSheet || origin.HadInput(files.Sheet)) { // It still has a row for each replicate.
		rest.MergeSamples = cmp.Or(rest.MergeSamples, h.MergeSamples)
	}
	if rest.MergeSamples != "" && rest.MergeSamples == h.MergeSamples { // Its levels now name the samples.
		rest.SampleColumn = rest.MergeSamples
	}
	return rest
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

// stepsOf returns the wanted steps that need no repeating.
// Other ids call for a new merging of duplicates, and a new transform for a new normalisation.
func (h history) stepsOf(wanted evidence.Processing, hasSameIDs bool) evidence.Steps {
	sameTransform := wanted.Transform == h.Transform && wanted.Offset == h.Offset
	steps := evidence.Steps{Replicates: h.Replicates}
	steps.MergeDuplicates = hasSameIDs && wanted.MergeDuplicates == h.MergeDuplicates
	steps.Transform = wanted.Transform == "" || sameTransform
	steps.Normalize = steps.Transform && wanted.Normalize == h.Normalize
	steps.OfCounts = steps.Normalize && h.ReadCounts && !h.isTransformed()
	return steps
}
