package present

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/column"
	"github.com/gxpipe/gxpipe/internal/store"
	"github.com/gxpipe/gxpipe/stats"
)

// What the stages before the last one write and say.

// Normalized returns the processed matrix as a table with every digit, and what to tell of it.
func Normalized(s *study.Study, whole *evidence.Whole, processing evidence.Processing) (*export.Table, remarks.Log) {
	genes, offered := whole.Kept, s.Input.Reader.Samples
	if s.Replicates != nil {
		offered = s.Replicates.Names
	}
	samples := make([]export.Column, len(offered))
	for i, name := range offered {
		// A sample that was left out stays, empty, so that the same sheet still matches.
		samples[i] = export.Exact(name, func(int) float64 { return math.NaN() })
	}
	for kept, i := range s.Columns {
		samples[i] = export.Exact(offered[i], func(gene int) float64 { return genes.Values.At(gene, kept) })
	}
	if s.Replicates != nil {
		samples = series.Pick(samples, s.Replicates.Firsts())
	}
	labels := []export.Column{export.Strings(column.FreeName(samples, "gene"), genes.Genes)}
	for _, carried := range genes.Annotation {
		name := column.FreeName(slices.Concat(labels, samples), carried.Name)
		labels = append(labels, export.Strings(name, carried.Values))
	}

	log := remarks.Join(whole.Remarks)
	log.Notef("wrote %s of %s", words.Count(len(genes.Genes), "gene"), words.Count(len(s.Samples), "sample"))
	if s.Replicates != nil {
		log.Notef("the columns are the merged samples; to run them with the same sheet, give %s again",
			words.Command("--merge-samples", s.Replicates.Column))
	}
	if whole.Replicates == evidence.Averaged && processing.Transform == "" {
		log.Notef("read counts must be summed, not averaged; if these are such, do not go on with this table, " +
			"but give the original to gxpipe run with --counts and --merge-samples")
	}
	if leftOut := len(samples) - len(s.Samples); leftOut > 0 {
		log.Notef("the columns of the %s left out are empty", words.Count(leftOut, "sample"))
	}
	if processing.Counts {
		log.Notef("the expression filter dropped %s. The values are log2 CPM: run them without --counts, "+
			"and with --variance trend for the tests that --counts gives", words.Count(len(whole.Filtered.Genes), "gene"))
	}
	return &export.Table{Rows: len(genes.Genes), Columns: slices.Concat(labels, samples)}, log
}

// CarriedSheet tells what became of a sample sheet that no other file has.
func CarriedSheet(isKept bool) remarks.Log {
	var log remarks.Log
	if isKept {
		log.Notef("the file carries the sample sheet, so later stages need no --samples")
	} else {
		log.Notef("the sample sheet is not in this table; to carry it to later stages, give --out a name.parquet")
	}
	return log
}

// Resumed tells what is not done again to a matrix that gxpipe normalize wrote, and repeats that stage's warnings.
func Resumed(path string, processing evidence.Processing, origin *store.Origin) remarks.Log {
	log, pending := remarks.Log{Warnings: origin.Warnings}, processing.Pending()
	var done []string
	if processing.MergeDuplicates != pending.MergeDuplicates {
		done = append(done, "--merge-duplicates "+processing.MergeDuplicates)
	}
	if processing.Transform != pending.Transform {
		done = append(done, "--transform "+processing.Transform)
	}
	if processing.Normalize != pending.Normalize {
		done = append(done, "--normalize "+processing.Normalize)
	}
	switch {
	case done == nil:
	case origin.Rewritten:
		log.Warnf("%s: by its record gxpipe normalize has applied %s, which is not done twice. But another program has "+
			"saved it since; if that changed the values, save it without the record, as TSV or CSV", path, words.And(done))
	default:
		log.Notef("%s: gxpipe normalize has applied %s, which is not done twice", path, words.And(done))
	}
	return log
}

// StoredFits tells of a shard that gxpipe stats wrote.
func StoredFits(e *evidence.Evidence, recipe evidence.Recipe, path string) remarks.Log {
	log, shard := remarks.Join(e.Remarks), recipe.Shard
	if shard.Count > 1 && recipe.Processing.Whitens {
		log.Notef("each shard reads and holds all genes, so that all arrive at the same correlation and sample weights")
	} else if shard.Count > 1 && recipe.Processing.NeedsAllGenes() {
		log.Notef("each shard reads and holds all genes, to keep --counts, --normalize and --merge-duplicates exact; " +
			"to spare them that, run gxpipe normalize first")
	}
	log.Notef("wrote the fits of %s to %s (shard %d/%d); gxpipe decide takes them from there",
		words.Count(e.Fits.Len(), "gene"), path, shard.Index, shard.Count)
	return log
}

// StoredHits tells of a shard that gxpipe permute wrote.
func StoredHits(e *evidence.Evidence, shard evidence.Shard, path string) remarks.Log {
	log := remarks.Join(e.Remarks)
	log.Notef("wrote the counts of shard %d/%d to %s; gxpipe decide merges the shards", shard.Index, shard.Count, path)
	return log
}

// ChosenByTestedMean warns of a version 1 shard of a one-sample test with --merge-duplicates highest.
func ChosenByTestedMean(path string) remarks.Log {
	var log remarks.Log
	log.Warnf("%s: its rows were chosen by the highest mean, which is what --one-sample tests, "+
		"so no error rate holds for genes that go up; run that stage again", path)
	return log
}

// WeightsSawLabels warns of a shard of version 2 with --sample-weights.
func WeightsSawLabels(path string) remarks.Log {
	var log remarks.Log
	log.Warnf("%s: gxpipe 1.1.0 estimated its sample weights with the groups in hand. That favours the samples which "+
		"agree with their group by chance, so in a small study no error rate holds; run gxpipe stats again", path)
	return log
}

// LacksWelchF warns that a version 1 shard is screened by Bonferroni's test, in place of the F test that was asked for.
func LacksWelchF(path string) remarks.Log {
	var log remarks.Log
	log.Warnf("%s: gxpipe 1.0.0 stored only the pooled F, which --variance welch cannot screen with, "+
		"so --screen bonferroni was used; for Welch's F, run gxpipe stats again", path)
	return log
}

// OutdatedTests warns of a version 1 shard whose tests can err, and cannot be mended without the matrix.
func OutdatedTests(path string, test stats.Test, variance stats.Variance, e *evidence.Evidence) remarks.Log {
	var log remarks.Log
	contrasts := len(e.Design.Contrasts())
	separate := variance == stats.Pairwise || variance == stats.Welch
	switch {
	case test == stats.Wilcoxon, test == stats.RankT:
		log.Warnf("%s: gxpipe 1.0.0 approximated the p-values of --test %s, and they can be far too small, "+
			"so no error rate holds; run gxpipe stats again", path, test)
	case variance == stats.Voom && contrasts > 1:
		log.Warnf("%s: gxpipe 1.0.0 did not record which groups have no read, so a gene can be called "+
			"between two such groups; run gxpipe stats again", path)
	case separate && contrasts > 1 && e.Fits.Any(hasConstantContrast):
		log.Warnf("%s: under --variance %s, gxpipe 1.0.0 dropped a gene that is constant in two groups, or tested "+
			"its rounding error, and this file may have such genes; run gxpipe stats again", path, variance)
	}
	return log
}

// hasConstantContrast reports whether a version 1 fit shows a contrast whose groups vary by rounding error at most.
func hasConstantContrast(fit stats.Fit) bool {
	isRounding := func(estimate stats.Estimate) bool { return estimate.SE <= 1e-12*max(1, math.Abs(fit.Mean)) }
	return fit.Status == stats.NoVariance || slices.ContainsFunc(fit.Separate, isRounding)
}

// Leftovers warns of what looks like a part of the result in dir, and is from an earlier run.
func Leftovers(dir string, folders []string, loose bool) remarks.Log {
	var log remarks.Log
	for _, folder := range folders {
		log.Warnf("%s: these results are no part of this run; delete them if they are out of date", folder)
	}
	if loose {
		log.Warnf("%s: the tables and lists that run.json does not name are from an earlier run, "+
			"whose own run.json was gone; delete them if they are out of date", dir)
	}
	return log
}
