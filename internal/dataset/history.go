package dataset

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
)

// A History is what gxpipe normalize has done to a matrix, in one go or in several. It lets all stages be given the
// same options: a later one skips the steps that are done, and refuses any that cannot follow them.
type History struct {
	Path string     // The files whose record this is. It is empty if there is none, and then nothing is done.
	Done *spec.Spec // The options that were used up.
	Outcome
	Warnings  []string
	Rewritten bool // Another program has saved the file since, and kept the record, as pyarrow does.

	inputs                 []string
	idColumn, sampleColumn string
	ownSheet               *ingest.Table
	// Whether the files that are given now were among the inputs:
	hadSheet, hadTranscripts bool
}

func noHistory() *History { return &History{Done: spec.New()} }

func readHistory(s *spec.Spec) (*History, error) {
	histories := make([]*History, len(s.Matrix))
	for i, path := range s.Matrix {
		var err error
		histories[i], err = readRecord(path)
		if err != nil {
			return nil, err
		}
	}
	h, err := joined(histories, s)
	if err == nil && h.Path != "" {
		h.hadSheet, h.hadTranscripts = h.hadInput(s.Samples), h.hadInput(s.Transcripts)
	}
	return h, err
}

// joined returns the history of files that are joined. They must be on one scale.
// Files that were normalised each on its own are not yet normalised with each other.
func joined(histories []*History, s *spec.Spec) (*History, error) {
	if len(histories) == 1 {
		return histories[0], nil
	}
	first, all := histories[0], noHistory()
	allRecorded := !slices.ContainsFunc(histories, func(h *History) bool { return h.Path == "" })
	for i, h := range histories {
		differs := func(name string) bool { return first.Done.Differs(h.Done, name) }
		if slices.ContainsFunc([]string{"counts", "transform", "offset"}, differs) && (allRecorded || s.Counts || s.Transform != "") {
			return nil, refusal.Errorf("%s and %s cannot be joined, since gxpipe normalize has not put them on one scale; "+
				"start again from the original files", s.Matrix[0], s.Matrix[i])
		}
	}
	if !allRecorded {
		return all, nil
	}
	all.Path, all.idColumn, all.ReadCounts = words.Some(s.Matrix), first.idColumn, first.ReadCounts
	all.Done = first.Done.Without("normalize")
	var excluded []string
	for _, h := range histories {
		notInThisFile := all.Done.Rest(h.Done)
		all.Done = all.Done.Rest(notInThisFile) // A step is done only if every file has had it.
		excluded = append(excluded, h.Done.Exclude...)
		all.inputs, all.Warnings = append(all.inputs, h.inputs...), append(all.Warnings, h.Warnings...)
		all.Rewritten, all.Unsound = all.Rewritten || h.Rewritten, all.Unsound || h.Unsound
		all.Replicates = cmp.Or(all.Replicates, h.Replicates)
		if h.idColumn != first.idColumn {
			all.idColumn = ""
		}
	}
	if excluded != nil {
		all.Done = all.Done.With("exclude", excluded)
	}
	return all, nil
}

// isTransformed reports whether the values are on another scale than the original ones.
func (h *History) isTransformed() bool { return h.Done.Counts || h.Done.Transform != "" }

func (h *History) isRescaled() bool { return h.isTransformed() || h.Done.Normalize != "" }

func (h *History) stillHoldsCounts() bool { return h.ReadCounts && !h.isRescaled() }

// Remaining returns what is left to do of a Spec, or refuses if that needs values which the file no longer has.
func (h *History) Remaining(wanted *spec.Spec) (*spec.Spec, error) {
	if h.Path == "" {
		return wanted, nil
	}
	rest := h.restOfSheet(wanted.Rest(h.Done).Overridden(wanted, "counts", "merge-samples"))
	rest = rest.With("id", cmp.Or(rest.ID, h.idColumn)).With("layout", cmp.Or(rest.Layout, ingest.GenesInRows))
	if h.hadTranscripts {
		rest = rest.Without("transcripts")
	}
	if rest.ID != h.idColumn { // Other ids have other duplicates.
		rest = rest.Overridden(wanted, "merge-duplicates")
	}
	sameTransform := wanted.Transform == h.Done.Transform && wanted.Offset == h.Done.Offset
	if wanted.Transform != "" && !sameTransform { // A normalisation does not outlast a transform.
		rest = rest.Overridden(wanted, "transform", "offset", "normalize")
	}
	return rest, h.checkRest(rest)
}

// restOfSheet fits the options to a sheet that still has a row for each sample and replicate of the original.
func (h *History) restOfSheet(rest *spec.Spec) *spec.Spec {
	usesOwnSheet := rest.Samples == "" && h.sampleColumn != ""
	if usesOwnSheet {
		rest = rest.With("sample-column", h.sampleColumn)
	}
	if rest.Samples == "" {
		isGone := func(sample string) bool { return slices.Contains(h.Done.Exclude, sample) }
		rest = rest.With("exclude", slices.DeleteFunc(slices.Clone(rest.Exclude), isGone))
	} else if h.hadSheet {
		rest = rest.With("exclude", slices.Concat(h.Done.Exclude, rest.Exclude))
	}
	if h.Done.MergeSamples != "" && (usesOwnSheet || h.hadSheet) {
		rest = rest.With("merge-samples", cmp.Or(rest.MergeSamples, h.Done.MergeSamples))
	}
	if rest.MergeSamples != "" && rest.MergeSamples == h.Done.MergeSamples { // Its levels now name the samples.
		rest = rest.With("sample-column", rest.MergeSamples)
	}
	return rest
}

func (h *History) checkRest(rest *spec.Spec) error {
	done := h.Done
	if rest.Counts && done.Counts {
		return refusal.Errorf("%s: gxpipe normalize has made log2 CPM of its counts; give the counts themselves, "+
			"or put --variance trend in place of --counts", h.Path)
	}
	tooLate := func(applies bool, done, wanted string) error {
		return refusal.If(applies, "%s: gxpipe normalize has %s, so it is too late for %s; "+
			"leave that out, or start again from the original files", h.Path, done, wanted)
	}
	flags := func(s *spec.Spec, names ...string) string {
		return strings.Join(spec.New().Overridden(s, names...).Arguments(), " ")
	}
	var (
		rescaled   = "applied " + cmp.Or(flags(done, "counts", "transform", "offset"), flags(done, "normalize"))
		hasMerged  = done.MergeDuplicates != "" || h.Replicates != ""
		marksMore  = len(rest.Missing) > 0
		mergesAnew = rest.MergeDuplicates != "" && done.MergeDuplicates != "" && rest.ID == h.idColumn
	)
	return cmp.Or(
		tooLate(rest.Transcripts != "", "not read this file of --transcripts", "it"),
		tooLate(rest.Strand != "", "chosen the strand", flags(rest, "strand")),
		tooLate(rest.Counts && h.isRescaled(), rescaled, "--counts"),
		tooLate(rest.Counts && h.Replicates == Averaged, "averaged the technical replicates", "--counts, which must sum them"),
		tooLate(rest.Transform != "" && h.isTransformed(), rescaled, flags(rest, "transform", "offset")),
		tooLate(rest.MergeDuplicates == choices.Sum && h.isTransformed(), rescaled, flags(rest, "merge-duplicates")),
		tooLate(mergesAnew, "applied "+flags(done, "merge-duplicates"), flags(rest, "merge-duplicates")),
		tooLate(marksMore && h.isRescaled(), rescaled, "a new value of --missing"),
		tooLate(marksMore && hasMerged, "merged rows or samples", "a new value of --missing"),
	)
}

// followedBy returns the options that are used up once some more have been applied.
func (h *History) followedBy(applied *spec.Spec, outcome Outcome) *spec.Spec {
	done := h.Done
	if applied.Transform != "" {
		done = done.Without("normalize")
	}
	if h.Path != "" { // The original's shape is the one to remember.
		applied = applied.Without("id", "layout")
	}
	if outcome.Replicates == "" {
		applied = applied.Without("merge-samples")
	}
	done = done.Then(applied, spec.Shaping, spec.Preparing)
	return done.Then(spec.New().Overridden(applied, "exclude"), spec.Modelling)
}
