package present

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/labels"
	"github.com/gxpipe/gxpipe/internal/analysis/prepare"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/present/column"
	"github.com/gxpipe/gxpipe/internal/spec"
)

// What the stages before the last one write and say.

// Normalized returns the prepared genes as a table with every digit, and what to tell of it.
// filtered is the number that the expression filter dropped.
func Normalized(
	data *dataset.Dataset, s *study.Study, values *prepare.Values, genes *ingest.Matrix, filtered int,
) (*export.Table, remarks.Log) {
	offered, applied := data.Samples, values.Applied()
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
	named := []export.Column{export.Strings(column.FreeName(samples, "gene"), genes.Genes)}
	for _, carried := range genes.Annotation {
		name := column.FreeName(slices.Concat(named, samples), carried.Name)
		named = append(named, export.Strings(name, carried.Values))
	}

	log := Gathering(evidence.Describe(data, s, values), applied)
	warnOfOddIDs(labels.FindOddities(genes.Genes), &log)
	log.Notef("wrote %s of %s", words.Count(len(genes.Genes), "gene"), words.Count(len(s.Samples), "sample"))
	if s.Replicates != nil {
		log.Notef("the columns are the merged samples; to run them with the same sheet, give %s again",
			words.Command("--merge-samples", s.Replicates.Column))
	}
	if values.Replicates == dataset.Averaged && applied.Transform == "" {
		log.Notef("read counts must be summed, not averaged; if these are such, do not go on with this table, " +
			"but give the original to gxpipe run with --counts and --merge-samples")
	}
	if leftOut := len(samples) - len(s.Samples); leftOut > 0 {
		log.Notef("the columns of the %s left out are empty", words.Count(leftOut, "sample"))
	}
	if applied.Counts {
		log.Notef("the expression filter dropped %s. The values are log2 CPM: run them without --counts, "+
			"and with --variance trend for the tests that --counts gives", words.Count(filtered, "gene"))
	}
	return &export.Table{Rows: len(genes.Genes), Columns: slices.Concat(named, samples)}, log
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

// StoredFits tells of a shard that gxpipe stats wrote.
func StoredFits(data *dataset.Dataset, s *spec.Spec, genes int, path string) remarks.Log {
	var log remarks.Log
	if data.HasAllShards && s.Whitens() {
		log.Notef("each shard reads and holds all genes, so that all arrive at the same correlation and sample weights")
	} else if data.HasAllShards {
		log.Notef("each shard reads and holds all genes, to keep the steps that look across them exact; " +
			"to spare them that, run gxpipe normalize first")
	}
	log.Notef("wrote the fits of %s to %s (shard %d/%d); gxpipe decide takes them from there",
		words.Count(genes, "gene"), path, data.Shard.Index, data.Shard.Count)
	return log
}

// StoredHits tells of a shard that gxpipe permute wrote.
func StoredHits(shard dataset.Shard, path string) remarks.Log {
	var log remarks.Log
	log.Notef("wrote the counts of shard %d/%d to %s; gxpipe decide merges the shards", shard.Index, shard.Count, path)
	return log
}

// flawPhrases complete "PATH: …; run that stage again".
var flawPhrases = map[evidence.Flaw]string{
	evidence.LacksWelchF: "gxpipe 1.0.0 stored only the pooled F, which --variance welch cannot screen with, " +
		"so --screen bonferroni was used in place of Welch's F",
	evidence.ChosenByTestedMean: "its rows were chosen by the highest mean, which is what --one-sample tests, " +
		"so no error rate holds for genes that go up",
	evidence.ApproximateRanks: "gxpipe 1.0.0 approximated the p-values of rank tests, and they can be far too small, " +
		"so no error rate holds",
	evidence.UnknownEmptyGroups: "gxpipe 1.0.0 did not record which groups have no read, so a gene can be called " +
		"between two such groups",
	evidence.ConstantInTwoGroups: "under this --variance, gxpipe 1.0.0 dropped a gene that is constant in two groups, " +
		"or tested its rounding error, and this file may have such genes",
	evidence.WeightsSawLabels: "gxpipe 1.1.0 estimated its sample weights with the groups in hand. That favours the " +
		"samples which agree with their group by chance, so in a small study no error rate holds",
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
