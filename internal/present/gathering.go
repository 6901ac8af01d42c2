package present

import (
	"fmt"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/labels"
	"github.com/gxpipe/gxpipe/internal/analysis/prepare"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/spec"
)

// Gathering tells how the files were read, what was made of the sheet, and what was done to the values.
func Gathering(e *evidence.Evidence, s *spec.Spec) remarks.Log {
	log := remarks.Join(e.Remarks, reviewRemarks(e.Review))
	tellOfSkipped(e.History, e.Preparation.Skipped, &log)
	tellOfMerging(e, s, &log)
	tellOfScaling(e.Preparation, s, &log)
	if e.Design != nil && e.Design.Model().Correlation < 0 {
		log.Warnf("the correlation within %s is negative (%.2g): samples that share a level are no more alike than "+
			"others, and differences between its levels look surer than they are. Check that column, or leave it out",
			words.Quote(e.Design.Model().Random.Name), e.Design.Model().Correlation)
	}
	for _, outdated := range e.Outdated {
		log.Warnf("%s: %s; run that stage again", outdated.Path, flawPhrases[outdated.Flaw])
	}
	return log
}

func tellOfSkipped(history *dataset.History, skipped []spec.Option, log *remarks.Log) {
	var done []string
	for _, option := range skipped {
		done = append(done, words.Command(option.Arguments()...))
	}
	switch {
	case done == nil:
	case history.Rewritten:
		log.Warnf("%s: by its record gxpipe normalize has applied %s, which is not done twice. But another program has "+
			"saved it since; if that changed the values, save it without the record, as TSV or CSV", history.Path, words.And(done))
	default:
		log.Notef("%s: gxpipe normalize has applied %s, which is not done twice", history.Path, words.And(done))
	}
}

func tellOfMerging(e *evidence.Evidence, s *spec.Spec, log *remarks.Log) {
	found := e.Preparation
	if found.ByMeanSquare {
		log.Notef("of the rows that share an id, the one furthest from 0 (by its mean square) was kept: " +
			"the mean is what is tested here, so choosing the highest would invent genes that go up")
	}
	if found.Rows > 0 {
		log.Notef("merged %s into %s (%s)", words.Count(found.Rows, "row"), words.Count(found.Genes, "gene"), s.MergeDuplicates)
	}
	how := "their counts were summed"
	if e.Replicates == dataset.Averaged && s.Transform != "" {
		how = "their values were averaged after the transform"
	} else if e.Replicates == dataset.Averaged {
		how = "their values were averaged"
	}
	if found.Replicates > 0 {
		log.Notef("merged %s into %s by %s: %s", words.Count(found.Replicates, "technical replicate"),
			words.Count(found.Samples, "sample"), words.Quote(found.ReplicatesColumn), how)
	}
}

func tellOfScaling(found prepare.Findings, s *spec.Spec, log *remarks.Log) {
	if found.SeemLogged {
		log.Warnf("the values are small and fractional, as logarithms are, but --counts needs raw read counts")
	} else if found.SeemPerMillion {
		log.Warnf("every sample sums to a million, as TPM and CPM do, but --counts needs raw read counts; " +
			"for these use --transform log2 --offset 1 --variance trend")
	}
	if found.FilteredAsOneGroup {
		log.Warnf("with no --group, the expression filter takes all samples for one group, " +
			"and drops genes that only one condition expresses")
	}
	if found.KeepsDepth {
		log.Warnf("the files hold read counts, and a transform leaves differences of depth in them; use --counts in its place")
	}
	if found.TiesKept > 0 {
		log.Notef("in %s, whole groups hold one and the same value. It was not normalised, "+
			"since that would make up a difference between them", words.Count(found.TiesKept, "gene"))
	}
	if found.TiesMoved > 0 {
		log.Warnf("in %s, whole groups hold one and the same value, and --normalize %s makes up a difference "+
			"between them. If the matrix is to be tested, give gxpipe normalize the whole design, such as --group and "+
			"--reference; such values then stay as they are", words.Count(found.TiesMoved, "gene"), s.Normalize)
	}
	if found.FloorsMoved > 0 {
		log.Warnf("in %s, at least half the samples share the lowest value, such as zero, and --normalize %s "+
			"moves it by a different amount in each group. So they seem to change when they do not, and every list "+
			"may err well above the stated rate. Give --missing the value that means not detected, "+
			"or give the raw counts with --counts", words.Count(found.FloorsMoved, "gene"), s.Normalize)
	}
}

// labelRemarks tell of odd ids, and of how well the annotation fits.
func labelRemarks(named *labels.Labels) remarks.Log {
	var log remarks.Log
	warnOfOddIDs(named.Oddities, &log)
	annotation := named.Annotation
	if annotation == nil {
		return log
	}
	log.Add(remarks.Log(annotation.Remarks))
	genes, lacking := len(named.IDs), len(named.Undescribed)
	coverage := fmt.Sprintf("%s: it describes %s of the %s", annotation.File.Path, words.Int(genes-lacking), words.Count(genes, "gene"))
	if 2*lacking > genes {
		log.Warnf("%s. Its ids are like %s, and the matrix's like %s; check the species and the kind of id",
			coverage, words.Examples(annotation.IDs()), words.Examples(named.Undescribed))
	} else {
		log.Notef("%s", coverage)
	}
	return log
}

func warnOfOddIDs(odd labels.Oddities, log *remarks.Log) {
	if len(odd.Dates) > 0 {
		log.Warnf("%s in the form of a date, such as %s: a spreadsheet has probably changed symbols like SEPT2 and "+
			"MARCH1. They were kept as they are; export the matrix again, or take other ids with --id",
			words.Count(len(odd.Dates), "gene id"), words.Examples(odd.Dates))
	}
	for _, id := range odd.Summaries {
		log.Warnf("the row %s looks like a summary of the others, but counts as a gene; if it is none, remove it", words.Quote(id))
	}
	for _, id := range odd.Traits {
		log.Warnf("%s seems to describe the samples, but counts as a gene; if it is none, move it to the sample sheet",
			words.Quote(id))
	}
	if odd.Unnamed > 0 {
		log.Warnf("%s had no gene id, and got the row's number for one", words.Count(odd.Unnamed, "row"))
	}
	if len(odd.Repeated) > 0 {
		log.Warnf("%s: %s. The rows were tested separately, as ID, ID__2 and so on; to merge them use "+
			"--merge-duplicates sum, mean or highest", words.Count(len(odd.Repeated), "duplicate gene id"), words.List(odd.Repeated))
	}
}
