package workflows

import (
	"fmt"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/selection/catalog"
	"github.com/gxpipe/gxpipe/stats"
)

// Phrases for the methods paragraph, by the value of each flag.
var (
	variancePhrases = map[stats.Variance]string{
		stats.Pooled:    "t tests with the gene's pooled variance",
		stats.Pairwise:  "t tests with the variance of each contrast's two groups (Guo, Sarkar and Peddada 2010)",
		stats.Welch:     "t tests with unequal variances (Welch 1947)",
		stats.Moderated: "t tests with empirical Bayes moderated variances (Smyth 2004)",
		stats.Trend:     "t tests with empirical Bayes moderated variances and a mean–variance trend (Smyth 2004; Law et al. 2014)",
		stats.Voom:      "t tests with voom precision weights (Law et al. 2014) and empirical Bayes moderated variances (Smyth 2004)",
	}
	testPhrases = map[stats.Test]string{
		stats.Wilcoxon:    "Wilcoxon's rank tests (Wilcoxon 1945)",
		stats.RankT:       "t tests on ranks (Conover and Iman 1981)",
		stats.Permutation: "permutation t tests",
	}
	screenPhrases = map[string]string{
		"dunnett": "its smallest simultaneous p-value from the multivariate t distribution (Dunnett 1955)", "anova": "the overall test of all groups",
		"bonferroni": "its smallest Bonferroni-adjusted p-value", "permutation": "the permutation distribution of its largest statistic",
	}
	fdrPhrases    = map[string]string{"bh": "Benjamini and Hochberg (1995)", "by": "Benjamini and Yekutieli (2001)"}
	withinPhrases = map[string]string{
		"dunnett": "simultaneous multivariate t tests", "dunnett-doubled": "simultaneous multivariate t tests with doubled p-values, as in Grandhi (2015)",
		"bonferroni": "Bonferroni's procedure", "holm": "the procedure of Holm (1979)", "hochberg": "the procedure of Hochberg (1988)",
		"fixed-sequence": "a fixed sequence", "permutation": "the permutation distribution of the gene's largest statistic",
	}
)

// methodsParagraph words what was done, for a manuscript.
func (r *results) methodsParagraph(s *Summary) string {
	var b strings.Builder
	say := func(format string, args ...any) { fmt.Fprintf(&b, format+" ", args...) }
	opt := s.Options
	say("Differential expression was analysed with gxpipe %s.", s.Version)
	if how := map[string]string{"sum": "summed", "mean": "averaged", "highest": "represented by the row with the highest mean"}[opt.MergeDuplicates]; how != "" {
		say("Rows that shared a gene id were %s.", how)
	}
	if opt.Counts {
		say("Genes with low counts were removed (Chen, Lun and Smyth 2016), libraries were normalised by TMM (Robinson and Oshlack 2010), and counts were converted to log2 counts per million.")
	}
	if offset := ""; opt.Transform != "" {
		if opt.Offset != 0 {
			offset = fmt.Sprintf(" after adding %v", opt.Offset)
		}
		say("Values were %s transformed%s.", opt.Transform, offset)
	}
	if how := map[string]string{"quantile": "quantile normalised (Bolstad et al. 2003)", "median": "shifted to a common median"}[opt.Normalize]; how != "" {
		say("Samples were %s.", how)
	}
	test := variancePhrases[r.Variance]
	if r.Test != stats.T {
		test = testPhrases[r.Test]
	}
	if r.permutes() {
		test += fmt.Sprintf(", with up to %s relabellings", words.Int(r.Permutations))
	}
	description := strings.TrimSuffix(s.Design.Description, ".")
	say("For each of %s we %s%s, by %s.", words.Count(s.M, "gene"), strings.ToLower(description[:1]), description[1:], test)
	say("The mixed directional false discovery rate was controlled at %s by the three-step procedure (%s):", percent(r.Alpha), catalog.MDFDR.Source)
	if len(r.contrasts) == 1 && r.Within != "dunnett-doubled" {
		say("with one contrast, this is the procedure of %s, with the sign as the direction.", fdrPhrases[r.FDR])
	} else {
		say("each gene was screened by %s with the procedure of %s, the contrasts of the %s that passed were tested at the level %.3g by %s, and signs gave the directions.",
			screenPhrases[r.Screen], fdrPhrases[r.FDR], words.Count(s.R, "gene"), s.WithinLevel, withinPhrases[r.Within])
	}
	say("In each contrast, the chance of %s was also controlled at %s by the ordered procedure of Finos and Farcomeni (2011), which tests genes by decreasing %s and stops after %s.",
		falseCalls(r.K), percent(r.Alpha), r.orderName(), words.Count(s.J, "failure"))
	if r.Test == stats.T && r.Variance != stats.Pooled {
		say("It used ordinary t tests, as its order requires.")
	}
	if rate := r.calibration.EstimatedKFWER; rate != nil {
		say("As genes are correlated, gxpipe estimated this procedure's error rate from the residuals (%.1f%%), and calibrated its level to %.3g; the calibration is an estimate, not a proven bound.",
			100**rate, r.calibration.Level)
	}
	say("The level that is valid under any dependence was %.3g.", r.list(catalog.KFWERAnyDependence).level)
	if opt.GeneSets != "" {
		say("Gene sets were tested for over-representation by the hypergeometric test, with the tested genes as background, and adjusted as by Benjamini and Hochberg (1995).")
	}
	return strings.TrimSpace(b.String())
}

func (r *results) orderName() string {
	model := r.design.Model()
	switch {
	case r.Order == "m2-trend":
		return "log M2, less its trend in the mean"
	case r.Test != stats.Wilcoxon:
		return "M2"
	case model.Groups == nil || len(model.Blocks) > 0:
		return "median absolute difference"
	}
	return "interquartile range"
}
