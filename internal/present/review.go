package present

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// Explained adds to the refusal of a model the warnings about its sheet, which often hold the cause.
// It returns any other error as it is.
func Explained(err error) error {
	confounded, is := errors.AsType[*study.ConfoundedError](err)
	if is {
		for _, warning := range reviewRemarks(confounded.Review).Warnings {
			err = fmt.Errorf("%w\n  Note that %s", err, warning)
		}
	}
	return err
}

// reviewRemarks tell what was made of the sheet.
func reviewRemarks(review study.Review) remarks.Log {
	var log remarks.Log
	tellOfContrastFile(review, &log)
	tellOfColumns(review, &log)
	tellOfModel(review, &log)
	return log
}

func tellOfContrastFile(review study.Review, log *remarks.Log) {
	if review.UnusedColumns != nil {
		log.Warnf("%s: gxpipe does not use %s; a model is given by blocking, or by formula and make_contrasts_str",
			review.ContrastFile, words.List(review.UnusedColumns))
	}
	if review.UsesFormula {
		log.Notef("%s: its formula and make_contrasts_str say what is tested, as --formula and --contrast would", review.ContrastFile)
	}
	if absent := review.NotExcluded; len(absent.Texts) > 0 {
		log.Warnf("the contrasts file excludes %s, but no sample has that for %s; spell exclude_samples_values as the "+
			"sheet does, and separate them with semicolons", words.List(absent.Texts), words.Quote(absent.Column))
	}
	if review.Excluded != nil {
		log.Notef("left out %s that the contrasts file excludes", words.Count(len(review.Excluded), "sample"))
	}
	if review.OtherGroups != nil {
		log.Notef("left out %s of the groups that were not asked for: %s",
			words.Count(review.InOthers, "sample"), words.List(review.OtherGroups))
	}
	if review.OtherGroups != nil && review.ContrastFile != "" {
		log.Notef("a contrasts file fits only the samples of the groups that it names. " +
			"With --group and --contrast, all groups would help to estimate the variance")
	}
}

func tellOfColumns(review study.Review, log *remarks.Log) {
	quoted := func(c study.Cells) (column, text string) { return words.Quote(c.Column), words.Quote(c.Texts[0]) }
	for _, word := range review.WordLevels {
		column, text := quoted(word)
		log.Warnf("in %s, %s was taken for a level; if it means that the value is missing, write NA", column, text)
	}
	for _, word := range review.WordGaps {
		column, text := quoted(word)
		log.Warnf("in %s, %s was taken for a missing value; if it is a group, list the groups with --levels", column, text)
	}
	for _, mixed := range review.MostlyNumbers {
		column, text := quoted(mixed)
		log.Warnf("%s was taken as categorical, because among its numbers is the text %s; "+
			"if that is a missing value, write NA", column, text)
	}
	for _, numbered := range review.Numbered {
		remedy := "--block"
		if numbered.Texts != nil {
			remedy = "factor(" + numbered.Texts[0] + ")"
		}
		log.Warnf("%s was taken as continuous, since its values are numbers; if they are labels, such as batches, use %s",
			words.Quote(numbered.Column), remedy)
	}
	for _, merged := range review.MergedCase {
		column, text := quoted(merged)
		log.Notef("in %s, %s was merged with %s", column, text, words.Quote(merged.Texts[1]))
	}
	for _, lacking := range review.Lacking {
		log.Warnf("left out %s with no value for %s: %s",
			words.Count(len(lacking.Texts), "sample"), words.Quote(lacking.Column), words.List(lacking.Texts))
	}
	if review.MergedNothing != "" {
		log.Warnf("--merge-samples merged nothing, since no two samples share a value of %s; "+
			"check that column, or leave the flag out", words.Quote(review.MergedNothing))
	}
}

func tellOfModel(review study.Review, log *remarks.Log) {
	for _, group := range review.LoneGroups {
		log.Warnf("the group %s has only one sample; check that its name is no slip, or --exclude it", words.Quote(group))
	}
	if review.ReferenceUnused {
		log.Notef("only the contrasts of --contrast were tested; --reference just puts its level first")
	}
	for _, block := range review.ConstantBlocks {
		log.Warnf("%s is the same in every sample, so it adjusts for nothing; leave it out", words.Quote(block))
	}
	if pairs := review.IncompletePairs; pairs.Texts != nil {
		log.Warnf("%s in %s: %s; a sample with no partner adds nothing to the comparison, so correct the sheet or --exclude it",
			words.Count(len(pairs.Texts), "incomplete pair"), words.Quote(pairs.Column), words.List(pairs.Texts))
	}
	if pairs := review.CrowdedPairs; pairs.Texts != nil {
		log.Warnf("in %s, %s hold several samples of one group, which count as independent replicates; if they are "+
			"technical ones, give them one name in a column for --merge-samples", words.Quote(pairs.Column), words.List(pairs.Texts))
	}
	if review.FormulaTestsLevel {
		log.Warnf("a contrast depends on how high a gene is, and not only on how it changes, " +
			"so it may call every expressed gene; to compare two groups, subtract the one from the other")
	}
	for _, contrast := range review.Unbalanced {
		log.Warnf("the weights of the contrast %s add up to %.3g, not 0, so it depends on how high a gene is and not only "+
			"on how it changes; for an average, write (a + b)/2 - c", words.Quote(contrast.Name), floats.Sum(contrast.Weights))
	}
}
