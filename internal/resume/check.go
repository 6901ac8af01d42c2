package resume

import (
	"cmp"
	"fmt"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
)

// checkRest refuses what is still to be done, if it needs values that the file at path no longer has.
func (h history) checkRest(path string, reading ingest.Options, rest evidence.Processing, hasSameIDs bool) error {
	if rest.Counts && h.Counts {
		return refusal.Errorf("%s: gxpipe normalize has made log2 CPM of its counts; give the counts themselves, "+
			"or put --variance trend in place of --counts", path)
	}
	tooLate := func(applies bool, done, wanted string) error {
		return refusal.If(applies, "%s: gxpipe normalize has %s, so it is too late for %s; "+
			"leave that out, or start again from the original files", path, done, wanted)
	}
	var (
		rescaled   = "applied " + h.rescaling()
		merged     = "applied --merge-duplicates " + h.MergeDuplicates
		hasMerged  = h.MergeDuplicates != "" || h.Replicates != ""
		marksMore  = len(reading.Missing) > 0
		mergesAnew = rest.MergeDuplicates != "" && h.MergeDuplicates != "" && hasSameIDs
	)
	return cmp.Or(
		tooLate(reading.Transcripts != "", "not read this file of --transcripts", "it"),
		tooLate(reading.Strand != "", "chosen the strand", "--strand "+reading.Strand),
		tooLate(rest.Counts && h.isRescaled(), rescaled, "--counts"),
		tooLate(rest.Counts && h.Replicates == evidence.Averaged,
			"averaged the technical replicates", "--counts, which must sum them"),
		tooLate(rest.Transform != "" && h.isTransformed(), rescaled, transformFlags(rest.Transform, rest.Offset)),
		tooLate(rest.MergeDuplicates == choices.Sum && h.isTransformed(), rescaled, "--merge-duplicates sum"),
		tooLate(mergesAnew, merged, "--merge-duplicates "+rest.MergeDuplicates),
		tooLate(marksMore && h.isRescaled(), rescaled, "a new value of --missing"),
		tooLate(marksMore && hasMerged, "merged rows or samples", "a new value of --missing"),
	)
}

// rescaling returns the flags that first changed the values' scale, if any did.
func (h history) rescaling() string {
	switch {
	case h.Counts:
		return "--counts"
	case h.Transform != "":
		return transformFlags(h.Transform, h.Offset)
	}
	return "--normalize " + h.Normalize
}

func transformFlags(transform string, offset float64) string {
	if offset == 0 {
		return "--transform " + transform
	}
	return fmt.Sprintf("--transform %s --offset %g", transform, offset)
}
