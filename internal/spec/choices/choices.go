// Package choices is the one place where a flag's choices are typed. The help,
// the check of the options and the methods paragraph all read them here.
package choices

import (
	"cmp"
	"slices"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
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

// A Flag takes one of a few values.
type Flag struct {
	Name    string // Without the dashes.
	Choices []Choice
}

// A Choice is one value of a flag.
type Choice struct {
	Value  string
	Phrase string // How the methods paragraph words it, if it does.
}

// plain returns a flag whose choices need no phrases.
func plain[S ~string](name string, values ...S) Flag {
	flag := Flag{Name: name}
	for _, value := range values {
		flag.Choices = append(flag.Choices, Choice{Value: string(value)})
	}
	return flag
}

// Values returns the choices, as they are typed.
func (f Flag) Values() []string {
	values := make([]string, len(f.Choices))
	for i, choice := range f.Choices {
		values[i] = choice.Value
	}
	return values
}

// String lists the choices for the help: "a, b or c".
func (f Flag) String() string { return words.Or(f.Values()) }

// Has reports whether value is one of the choices.
func (f Flag) Has(value string) bool { return slices.Contains(f.Values(), value) }

// Check refuses a value that is neither empty nor one of the choices.
func (f Flag) Check(value string) error {
	return refusal.If(value != "" && !f.Has(value), "--%s is %s, but must be %s", f.Name, words.Quote(value), f)
}

// Phrase returns the words for a value, or "" if there are none.
func (f Flag) Phrase(value string) string {
	for _, choice := range f.Choices {
		if choice.Value == value {
			return choice.Phrase
		}
	}
	return ""
}

// The defaults of --alpha and --k.
const (
	DefaultAlpha = 0.05
	DefaultK     = 10
)

// DefaultMinCount is the default of --min-count, and of edgeR's filterByExpr.
const DefaultMinCount = 10.0

const largestK = 1_000_000

// CheckRates refuses an --alpha or a --k that no error rate can have.
func CheckRates(alpha float64, k int) error {
	return cmp.Or(
		refusal.If(!(alpha > 0 && alpha < 1), "--alpha is %v, but must lie between 0 and 1; 5%% is 0.05", alpha),
		refusal.If(k < 1 || k > largestK,
			"--k is %d, but must be from 1 to %s: the k-FWER is the chance of k or more false calls",
			k, words.Int(largestK)),
	)
}
