package spec

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// Check refuses a value that its option cannot have, and options that contradict each other or void a guarantee.
// It returns the first refusal that applies.
func (s *Spec) Check() error {
	for _, option := range s.GivenOptions() {
		if err := option.check(); err != nil {
			return err
		}
	}
	tests := cmp.Or(s.checkLFC(), s.checkTests())
	if s.westfallYoung {
		tests = refusal.If(s.Whitens(), "permute swaps samples as independent and alike, so it takes no --random or "+
			"--sample-weights; for pairs use --pair, or else see the kfwer-resampled list of gxpipe run")
	}
	return cmp.Or(tests, s.checkGeneral(), s.checkDesign(), s.checkScale(), s.checkFiles())
}

// InTheWayOf returns the given options of the tests that must go before some others can be added.
func (s *Spec) InTheWayOf(added *Spec) []Option {
	var others []Option
	for _, option := range s.GivenOptions() {
		if (option.Stage == Fitting || option.Stage == Selecting) && !added.Given(option.Name) {
			others = append(others, option)
		}
	}
	trial := s.Overridden(added)
	for _, option := range others {
		trial = trial.Without(option.Name)
	}
	for range others { // One may need another that comes after it.
		for _, option := range others {
			if next := trial.With(option.Name, option.Get()); next.Check() == nil {
				trial = next
			}
		}
	}
	return slices.DeleteFunc(others, func(option Option) bool { return trial.Given(option.Name) })
}

func (s *Spec) checkFiles() error {
	piped := series.Count(append([]string{s.Samples, s.Transcripts, s.Contrasts}, s.Matrix...), "-")
	return cmp.Or(
		refusal.If(len(s.Matrix) == 0, "no matrix was given; name its file, or - for standard input"),
		refusal.If(piped > 1, "standard input (-) can serve only one file"),
	)
}

func (s *Spec) checkDesign() error {
	var (
		fromFile    = s.ContrastFile() != ""
		namesLevels = s.Reference != "" || len(s.Levels) > 0
		hasFamily   = s.Contrasts != "" && s.Contrasts != string(stats.Reference)
		adjusts     = s.Pair != "" || len(s.Blocks) > 0 || len(s.Covariates) > 0
		questions   = series.Count([]bool{s.Group != "", s.Slope != "", s.OneSample}, true)
	)
	return cmp.Or(
		refusal.If(!fromFile && len(s.ContrastIDs) > 0,
			"--contrast-id picks rows of a contrasts file, so it needs --contrasts FILE"),
		refusal.If(fromFile && (s.Group != "" || namesLevels),
			"--contrasts is %s, which is not %s. If it is a contrasts file, that names the groups, "+
				"so leave out --group, --reference and --levels", words.Quote(s.Contrasts), choices.Contrasts),
		refusal.If(s.MergeCase && s.KeepCase, "choose either --merge-case or --keep-case"),
		refusal.If(questions > 1, "choose one of --group, --slope and --one-sample"),
		refusal.If((namesLevels || hasFamily) && (s.OneSample || s.Slope != ""),
			"--reference, --levels and --contrasts go with --group, not with --slope or --one-sample"),
		refusal.If(s.OneSample && adjusts,
			"--one-sample tests the mean itself, so it takes no --pair, --block or --covariate; "+
				"for paired samples use --group with --pair"),
		checkFileNames(s.ownNames()),
	)
}

// checkGeneral refuses --across, --interaction, --contrast and --formula beside flags that ask another question.
func (s *Spec) checkGeneral() error {
	var (
		hasOwn      = len(s.OwnContrasts) > 0
		hasFormula  = s.Formula != ""
		namesGroups = s.Group != "" || s.Reference != "" || len(s.Levels) > 0 || s.Contrasts != "" || s.Across != ""
	)
	return cmp.Or(
		refusal.If(hasFormula && (namesGroups || s.Slope != "" || s.OneSample),
			"--formula is the whole model, so it takes no --group, --reference, --levels, --contrasts, --across, "+
				"--slope or --one-sample; say what to test with --contrast"),
		refusal.If(hasOwn && s.Contrasts != "",
			"choose either --contrasts, for a family or a file, or --contrast, for your own expressions"),
		refusal.If(hasOwn && s.Group == "" && !hasFormula,
			"--contrast is an expression in the levels of --group, or in the coefficients of --formula; "+
				"give one of them"),
		refusal.If(s.Across != "" && s.Group == "",
			"--across compares the groups within each level of a second column, so it needs --group"),
		refusal.If(s.Interaction && s.Across == "",
			"--interaction asks how a difference depends on a second column, so it needs --across COLUMN"),
		refusal.If(s.Interaction && hasOwn,
			"--interaction makes its own contrasts; leave it out, or write it with --contrast, "+
				"as (b.y - a.y) - (b.x - a.x)"),
	)
}

// checkFileNames refuses names of which one would get a numbered file, since the plain one then holds another's genes.
func checkFileNames(contrasts []string) error {
	for c, amongAll := range names.ForFiles(contrasts) {
		alone := names.ForFiles(contrasts[c : c+1])[0]
		if amongAll != alone {
			return refusal.Errorf("--contrast: %s and an earlier name would both have the files %s, "+
				"since file names ignore case and most punctuation; rename one", words.Quote(contrasts[c]), alone)
		}
	}
	return nil
}

func (s *Spec) checkScale() error {
	isZero := func(mark string) bool {
		number, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(mark), ",", ".", 1), 64)
		return err == nil && number == 0
	}
	return cmp.Or(
		refusal.If(s.Offset != 0 && s.Transform == "", "--offset is added before a transform, so it needs --transform"),
		refusal.If(s.Counts && s.Transform != "", "--counts already takes logarithms; leave out --transform"),
		refusal.If(s.Counts && s.Normalize != "" && s.Normalize != choices.Steady,
			"--counts already normalises by TMM, and takes only --normalize steady; use that, or leave out --normalize"),
		refusal.If(s.Given("min-count") && !s.Counts, "--min-count filters read counts, so it needs --counts"),
		refusal.If(s.Counts && s.OneSample,
			"--one-sample tests that a mean is 0, which says nothing about counts; compare groups instead"),
		refusal.If(s.Counts && slices.ContainsFunc(s.Missing, isZero),
			"--missing 0 does not go with --counts: no reads is a measurement, and without it a gene that is off in one "+
				"group could not be found. For read counts leave out --missing 0; for intensities use --transform log2"),
	)
}

// checkLFC refuses a least change beside a step that can only test against zero.
func (s *Spec) checkLFC() error {
	if s.LFC == 0 {
		return nil
	}
	return cmp.Or(
		refusal.If(s.Test != stats.T, "--test %s asks only whether a gene changes at all, so it takes no --lfc", s.Test),
		refusal.If(s.UsesDunnett(), "Dunnett's test is against zero, not against --lfc; "+
			"use --screen bonferroni and --within holm, which are its defaults"),
		refusal.If(s.Screen == choices.ANOVA, "the F test of --screen anova is against zero, "+
			"so it would pass genes that change by less than --lfc, and void the mdFDR; use --screen bonferroni"),
	)
}

func (s *Spec) checkTests() error {
	tTest := s.Test == stats.T
	return cmp.Or(
		refusal.If(s.Whitens() && !tTest,
			"--test %s treats all samples as independent and alike, so it takes no --random or --sample-weights", s.Test),
		refusal.If(s.Whitens() && s.Variance == stats.Welch,
			"--variance welch treats the samples of a group as independent and alike, so it takes no --random "+
				"or --sample-weights; leave it out, or use --variance pairwise"),
		refusal.If(s.UsesDunnett() && s.SeparatesVariances(),
			"Dunnett's test needs one variance for all groups, which --variance %s does not give; "+
				"use --screen bonferroni and --within holm, or --variance pooled", s.Variance),
		refusal.If(s.UsesDunnett() && !tTest,
			"Dunnett's test assumes normal values, which --test %s is there to avoid; "+
				"use --within permutation, holm or bonferroni", s.Test),
		refusal.If(!tTest && s.Variance != stats.Pooled,
			"--variance %s belongs to the t test; leave it out with --test %s", s.Variance, s.Test),
		refusal.If(s.Test == stats.Wilcoxon && s.Order != choices.M2,
			"--test wilcoxon has an order of its own, so it takes no --order %s", s.Order),
		refusal.If(tTest && s.usesPermutationMax(),
			"the within-gene permutation maximum goes with --test permutation, wilcoxon or rank-t; "+
				"for the t test it is Dunnett's"),
		refusal.If(s.Given("permutations") && !s.permutes() && s.Test != stats.RankT,
			"--permutations goes with --test permutation, --test rank-t or --within permutation"),
		refusal.If(s.Variance == stats.Voom && !s.Counts,
			"--variance voom weighs read counts, so it needs --counts and the raw counts"),
		refusal.If(s.Order == choices.M2Trend && s.OneSample,
			"--order m2-trend uses each gene's mean, which with --one-sample is the effect under test; "+
				"that would void the k-FWER, so use --order m2"),
	)
}
