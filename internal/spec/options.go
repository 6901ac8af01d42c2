package spec

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// A Spec has the value of every option, be it given or by default. Its entry below says what each means.
// Change none in place: With and Without return copies, whose defaults follow.
type Spec struct {
	Matrix []string // The files that the command names. They have no flag.

	// Reading and Shaping:
	SampleColumn, SamplesWorksheet, Encoding, Decimal, ClassOrder string
	ID, ValueColumn, Worksheet, Strand                            string
	Layout                                                        ingest.Layout
	NotSamples                                                    []string

	// Modelling:
	Samples, Group, Reference, Contrasts, Slope, Pair, Across, Formula, Random string
	Exclude, Levels, ContrastIDs, Blocks, Covariates, OwnContrasts             []string
	OneSample, MergeCase, KeepCase, Interaction, SampleWeights                 bool

	// Preparing:
	MergeDuplicates, Transcripts, MergeSamples, Transform, Normalize string
	Missing                                                          []string
	Counts                                                           bool
	Offset, MinCount                                                 float64

	// Fitting and Selecting:
	Variance                           stats.Variance
	Test                               stats.Test
	Method, Screen, FDR, Within, Order string
	SingleStep                         bool
	Alpha, LFC                         float64
	K, Permutations, Draws             int
	Seed                               uint64

	// Writing:
	Out, Annotation, GeneSets, Figures string
	Format                             export.Format
	NoReport                           bool

	given         []string // The names of the options that the user gave.
	westfallYoung bool     // The command is gxpipe permute.
}

// Options describes every option, in the order in which a command spells them.
func (s *Spec) Options() []Option {
	return slices.Concat(
		of(Reading, Option{Name: "matrix", Value: &s.Matrix, File: true}),
		of(Modelling,
			Option{Name: "samples", Value: &s.Samples, File: true, Help: "the sample sheet, a `FILE` with a row for each sample"},
		),
		s.readingOptions(), s.modellingOptions(), s.preparingOptions(), s.testingOptions(), s.writingOptions(),
	)
}

func of(stage Stage, options ...Option) []Option {
	for i := range options {
		options[i].Stage = stage
	}
	return options
}

func (s *Spec) readingOptions() []Option {
	return slices.Concat(of(Shaping,
		Option{Name: "id", Value: &s.ID, Help: "the matrix's `COLUMN` of gene ids", ByDefault: "detected"},
		Option{Name: "layout", Value: &s.Layout, Choices: choices.Layout, Help: "the `LAYOUT`", ByDefault: "detected"},
		Option{Name: "value-column", Value: &s.ValueColumn,
			Help: "the `COLUMN` of values in a long table or a file of one sample"},
		Option{Name: "not-sample", Value: &s.NotSamples, Help: "a `COLUMN` of numbers that is annotation"},
		Option{Name: "worksheet", Value: &s.Worksheet, Help: "the `NAME` of the worksheet in an xlsx file", ByDefault: "the first"},
		Option{Name: "strand", Value: &s.Strand, Choices: choices.Strand, Help: "STAR's `COUNTS`", ByDefault: "unstranded"},
	), of(Reading,
		Option{Name: "sample-column", Value: &s.SampleColumn,
			Help: "the sheet's `COLUMN` of sample names", ByDefault: "found by its values"},
		Option{Name: "samples-worksheet", Value: &s.SamplesWorksheet, Help: "the `NAME` of the sample sheet's worksheet"},
		Option{Name: "encoding", Value: &s.Encoding, Help: "the text's `ENCODING`, such as windows-1250", ByDefault: "detected"},
		Option{Name: "decimal", Value: &s.Decimal, Choices: choices.Decimal, Help: "the decimal `MARK`", ByDefault: "detected"},
		Option{Name: "class-order", Value: &s.ClassOrder, Choices: choices.ClassOrder,
			Help: "`HOW` a .cls file's labels are ordered"},
	))
}

func (s *Spec) modellingOptions() []Option {
	return of(Modelling,
		Option{Name: "exclude", Value: &s.Exclude, Help: "leave out this `SAMPLE`, or all with COLUMN=LEVEL"},
		Option{Name: "group", Value: &s.Group, Help: "the sheet's `COLUMN` of groups"},
		Option{Name: "reference", Value: &s.Reference, Help: "the `LEVEL` that the others are compared with; never guessed"},
		Option{Name: "levels", Value: &s.Levels, Commas: true, Help: "order the groups as `A,B,C`, and leave out the others"},
		Option{Name: "contrasts", Value: &s.Contrasts, ByDefault: "reference",
			Help: "`WHICH`: " + choices.Contrasts.String() + "; or a file with id,variable,reference,target,blocking"},
		Option{Name: "contrast-id", Value: &s.ContrastIDs, Help: "test only the contrast with this `ID` in that file"},
		Option{Name: "slope", Value: &s.Slope, Help: "test the slope in a numeric `COLUMN`, in place of --group"},
		Option{Name: "one-sample", Value: &s.OneSample, Help: "test that the mean is 0, as for log ratios; needs no sheet"},
		Option{Name: "pair", Value: &s.Pair, Help: "the `COLUMN` that pairs the samples: twins, subjects"},
		Option{Name: "block", Value: &s.Blocks, Help: "adjust for a categorical `COLUMN`, such as batch"},
		Option{Name: "covariate", Value: &s.Covariates, Help: "adjust for a `COLUMN`, continuous if all are numbers"},
		Option{Name: "merge-case", Value: &s.MergeCase, Help: "levels that differ only by case are one (Tumor, tumor)"},
		Option{Name: "keep-case", Value: &s.KeepCase, Help: "levels that differ only by case are two (AA, Aa)"},
		Option{Name: "across", Value: &s.Across, Help: "compare the groups within each level of a second `COLUMN`"},
		Option{Name: "interaction", Value: &s.Interaction,
			Help: "with --across, test how the comparisons differ from its first level"},
		Option{Name: "contrast", Value: &s.OwnContrasts,
			Help: "test `NAME=EXPR`, such as 'tumour=(fibroid + sarcoma)/2 - normal'; " +
				"in cells LEVEL.LEVEL with --across, in coefficients with --formula"},
		Option{Name: "formula", Value: &s.Formula, Help: "the `MODEL` as in R, such as '~ batch + a * b', in place of --group"},
		Option{Name: "random", Value: &s.Random, AllGenes: true,
			Help: "samples that share a level of this `COLUMN` are correlated: a patient's tumours"},
		Option{Name: "sample-weights", Value: &s.SampleWeights, AllGenes: true, Help: "give noisy samples less weight"},
	)
}

func (s *Spec) preparingOptions() []Option {
	return of(Preparing,
		Option{Name: "merge-duplicates", Value: &s.MergeDuplicates, Choices: choices.MergeDuplicates, AllGenes: true,
			Help: "`HOW` to merge rows that share an id", ByDefault: "they stay apart"},
		Option{Name: "transcripts", Value: &s.Transcripts, File: true,
			Help: "sum salmon's, kallisto's or RSEM's transcripts to genes, by a GTF, GFF3 or table `FILE`"},
		Option{Name: "merge-samples", Value: &s.MergeSamples,
			Help: "samples that share a level of this `COLUMN` are technical replicates: sum counts, average other values"},
		Option{Name: "missing", Value: &s.Missing, Help: "read this `VALUE`, such as 0 or Filtered, as missing"},
		Option{Name: "counts", Value: &s.Counts, AllGenes: true, Help: "the values are RNA-seq counts: filter, TMM, log2 CPM"},
		Option{Name: "min-count", Value: &s.MinCount, Range: notNegative,
			Help: "with --counts, the filter asks for `N` reads in a sample", ByDefault: "10"},
		Option{Name: "transform", Value: &s.Transform, Choices: choices.Transform, Help: "apply a `FUNCTION`"},
		Option{Name: "offset", Value: &s.Offset, Range: finite, Help: "add `X` before the transform"},
		Option{Name: "normalize", Value: &s.Normalize, Choices: choices.Normalize, AllGenes: true,
			Help: "`HOW` to normalise, after the transform or --counts"},
	)
}

func (s *Spec) testingOptions() []Option {
	return slices.Concat(of(Selecting,
		Option{Name: "alpha", Value: &s.Alpha, Range: Rate, Default: choices.DefaultAlpha, Help: "the error `RATE` to keep"},
		Option{Name: "k", Value: &s.K, Range: whole(1, 1_000_000), Default: choices.DefaultK,
			Help: "the k-FWER is the chance of `K` or more false calls", ByDefault: "10; gxpipe permute's is 1"},
		Option{Name: "screen", Value: &s.Screen, Choices: choices.Screen, Default: choices.Dunnett, Refits: lacksMaxima,
			Help: "each gene's screening `TEST`"},
		Option{Name: "fdr", Value: &s.FDR, Choices: choices.FDR, Default: choices.BH,
			Help: "the screen's `PROCEDURE`, where by holds for any dependence"},
		Option{Name: "within", Value: &s.Within, Choices: choices.Within, Default: choices.Dunnett, Refits: lacksMaxima,
			Help: "the `PROCEDURE` within a gene"},
		Option{Name: "order", Value: &s.Order, Choices: choices.Order, Default: choices.M2, Help: "the k-FWER walk's `ORDER`"},
		Option{Name: "draws", Value: &s.Draws, Range: whole(0, 1_000_000), Default: 1000,
			Help: "use `B` draws for the short list and the bound; 0 leaves them out"},
		Option{Name: "lfc", Value: &s.LFC, Range: notNegative, Default: 0,
			Help: "test for a change larger than `X`, on the estimates' scale"},
	), of(Fitting,
		Option{Name: "test", Value: &s.Test, Choices: choices.Test, Default: stats.T,
			Help: "the `TEST`, of which only t needs normal values"},
		Option{Name: "variance", Value: &s.Variance, Choices: choices.Variance, Default: stats.Pooled, Refits: lacksVariances,
			Help: "the `ESTIMATE`", ByDefault: "pooled; trend with --counts"},
		Option{Name: "method", Value: &s.Method, Choices: choices.PermuteMethod, Help: "the `PROCEDURE`", ByDefault: choices.MaxT},
		Option{Name: "single-step", Value: &s.SingleStep, Help: "compare every gene with the extreme of all, and do not step down"},
		Option{Name: "permutations", Value: &s.Permutations, Range: whole(1, min(1e12, math.MaxInt)), Refits: relabels,
			Help: "use `B` random relabellings, or all if there are no more", ByDefault: "10000"},
		Option{Name: "seed", Value: &s.Seed, Default: 0, Refits: relabels,
			Help: "the `NUMBER` that fixes the random draws"},
	))
}

func (s *Spec) writingOptions() []Option {
	return of(Writing,
		Option{Name: "out", Value: &s.Out, File: true, Help: "the `FOLDER` for the results"},
		Option{Name: "format", Value: &s.Format, Choices: choices.Format, Help: "the tables' `FORMAT`", ByDefault: "tsv"},
		Option{Name: "annotation", Value: &s.Annotation, File: true,
			Help: "a GTF, GFF3 or table `FILE` with symbols, biotypes and positions"},
		Option{Name: "gene-sets", Value: &s.GeneSets, File: true, Help: "test the pathways of a `FILE`: GMT, GMX, or a table of sets and genes"},
		Option{Name: "no-report", Value: &s.NoReport, Help: "do not write report.html"},
		Option{Name: "figures", Value: &s.Figures, Choices: choices.Figures, Help: "also write the report's figures in a `FORMAT`"},
	)
}
