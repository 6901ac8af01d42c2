package choices

import (
	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/stats"
)

// The values that code tests for, where no public package names them.
const (
	Sum     = "sum"
	Mean    = "mean"
	Highest = "highest"

	Log2     = "log2"
	CubeRoot = "cube-root"

	Quantile = "quantile"
	Median   = "median"
	Steady   = "steady"

	Dunnett     = "dunnett"
	ANOVA       = "anova"
	Bonferroni  = "bonferroni"
	Permutation = "permutation"

	DunnettDoubled = string(hierarchical.DunnettDoubled)
	Holm           = string(hierarchical.Holm)
	Hochberg       = string(hierarchical.Hochberg)
	FixedSequence  = string(hierarchical.FixedSequence)

	BH = string(hierarchical.BH)
	BY = string(hierarchical.BY)

	M2      = "m2"
	M2Trend = "m2-trend"

	MaxT = "maxt"
	MinP = "minp"
)

// Reading and writing.
var (
	Layout     = plain("layout", ingest.GenesInRows, ingest.SamplesInRows, ingest.Long)
	Strand     = plain("strand", "unstranded", "forward", "reverse")
	ClassOrder = plain("class-order", "number", "appearance")
	Decimal    = plain("decimal", "point", "comma")
	Format     = plain("format", export.TSV, export.CSV, export.Parquet, export.Arrow, export.XLSX)
	Figures    = plain("figures", "svg", "pdf")
)

// The scale of the values.
var (
	MergeDuplicates = Flag{"merge-duplicates", []Choice{
		{Sum, "summed"},
		{Mean, "averaged"},
		{Highest, "represented by the row with the highest mean"},
	}}
	Transform = plain("transform", Log2, CubeRoot)
	Normalize = Flag{"normalize", []Choice{
		{Quantile, "quantile normalised (Bolstad et al. 2003)"},
		{Median, "shifted to a common median"},
		{Steady, "shifted to a common level in the quarter of the well-expressed genes that varied least"},
	}}
)

// The tests.
var (
	// Contrasts may also name a file.
	Contrasts = plain("contrasts", stats.Reference, stats.Successive, stats.AllPairs)

	Test = Flag{"test", []Choice{
		{string(stats.T), ""}, // The variance's phrase describes it.
		{string(stats.Wilcoxon), "Wilcoxon's rank tests (Wilcoxon 1945), with p-values conditional on the ties"},
		{string(stats.RankT), "t tests on ranks (Conover and Iman 1981), with p-values from the ranks' relabellings"},
		{string(stats.Permutation), "permutation t tests"},
	}}
	Variance = Flag{"variance", []Choice{
		{string(stats.Pooled), "t tests with the gene's pooled variance"},
		{string(stats.Pairwise), "t tests with the variance of each contrast's two groups " +
			"(Guo, Sarkar and Peddada 2010)"},
		{string(stats.Welch), "t tests with unequal variances (Welch 1947), " +
			"on degrees of freedom limited by the size of the smaller group"},
		{string(stats.Moderated), "t tests with empirical Bayes moderated variances (Smyth 2004)"},
		{string(stats.Trend), "t tests with empirical Bayes moderated variances and a mean–variance trend " +
			"(Smyth 2004; Law et al. 2014)"},
		{string(stats.Voom), "t tests with voom precision weights (Law et al. 2014) " +
			"and empirical Bayes moderated variances (Smyth 2004)"},
	}}
)

// The procedures.
var (
	Screen = Flag{"screen", []Choice{
		{Dunnett, "its smallest simultaneous p-value from the multivariate t distribution (Dunnett 1955)"},
		{ANOVA, "the overall test of all groups"},
		{Bonferroni, "its smallest Bonferroni-adjusted p-value"},
		{Permutation, "the permutation distribution of its largest statistic"},
	}}
	FDR = Flag{"fdr", []Choice{
		{BH, "Benjamini and Hochberg (1995)"},
		{BY, "Benjamini and Yekutieli (2001)"},
	}}
	Within = Flag{"within", []Choice{
		{Dunnett, "simultaneous multivariate t tests"},
		{DunnettDoubled, "simultaneous multivariate t tests with doubled p-values, as in Grandhi (2015)"},
		{Bonferroni, "Bonferroni's procedure"},
		{Holm, "the procedure of Holm (1979)"},
		{Hochberg, "the procedure of Hochberg (1988)"},
		{FixedSequence, "a fixed sequence"},
		{Permutation, "the permutation distribution of the gene's largest statistic"},
	}}
	// WithinTable has the procedures within a gene that need only its p-values, as adjust has them.
	WithinTable = plain("within", Holm, Bonferroni, Hochberg, FixedSequence)

	Order         = plain("order", M2, M2Trend)
	PermuteMethod = plain("method", MaxT, MinP)
	Dependence    = plain("dependence", ordering.Independent, ordering.Positive, ordering.Any)
)
