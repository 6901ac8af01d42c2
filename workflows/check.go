package workflows

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
	"github.com/gxpipe/gxpipe/stats"
)

const mostDraws = 1_000_000

// Each check returns the first of its refusals that applies.

func (in Input) check() error {
	piped := series.Count(append([]string{in.Samples, in.Transcripts}, in.Matrix...), "-")
	return cmp.Or(
		refusal.If(len(in.Matrix) == 0, "no matrix was given; name its file, or - for standard input"),
		refusal.If(piped > 1, "standard input (-) can serve only one file"),
		choices.MergeDuplicates.Check(in.MergeDuplicates),
		choices.Strand.Check(in.Strand),
		choices.ClassOrder.Check(in.ClassOrder),
		choices.Decimal.Check(in.Decimal),
	)
}

func (d Design) check() error {
	var (
		fromFile    = study.Request(d).ContrastFile() != ""
		namesLevels = d.Reference != "" || len(d.Levels) > 0
		hasFamily   = d.Contrasts != "" && d.Contrasts != string(stats.Reference)
		adjusts     = d.Pair != "" || len(d.Blocks) > 0 || len(d.Covariates) > 0
		questions   = series.Count([]bool{d.Group != "", d.Slope != "", d.OneSample}, true)
	)
	return cmp.Or(
		study.Request(d).CheckGeneral(),
		refusal.If(!fromFile && len(d.ContrastIDs) > 0,
			"--contrast-id picks rows of a contrasts file, so it needs --contrasts FILE"),
		refusal.If(fromFile && (d.Group != "" || namesLevels),
			"--contrasts is %s, which is not %s. If it is a contrasts file, that names the groups, "+
				"so leave out --group, --reference and --levels", words.Quote(d.Contrasts), choices.Contrasts),
		refusal.If(d.MergeCase && d.KeepCase, "choose either --merge-case or --keep-case"),
		refusal.If(questions > 1, "choose one of --group, --slope and --one-sample"),
		refusal.If((namesLevels || hasFamily) && (d.OneSample || d.Slope != ""),
			"--reference, --levels and --contrasts go with --group, not with --slope or --one-sample"),
		refusal.If(d.OneSample && adjusts,
			"--one-sample tests the mean itself, so it takes no --pair, --block or --covariate; "+
				"for paired samples use --group with --pair"),
		checkFileNames(study.Request(d).OwnNames()),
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

func (p Processing) check(d Design) error {
	return cmp.Or(
		choices.Transform.Check(p.Transform),
		choices.Normalize.Check(p.Normalize),
		refusal.If(p.Offset != 0 && p.Transform == "", "--offset is added before a transform, so it needs --transform"),
		refusal.If(math.IsNaN(p.Offset) || math.IsInf(p.Offset, 0), "--offset must be a finite number"),
		refusal.If(p.Counts && p.Transform != "", "--counts already takes logarithms; leave out --transform"),
		refusal.If(p.Counts && p.Normalize != "" && p.Normalize != choices.Steady,
			"--counts already normalises by TMM, and takes only --normalize steady; use that, or leave out --normalize"),
		refusal.If(p.MinCount != nil && !p.Counts, "--min-count filters read counts, so it needs --counts"),
		refusal.If(p.MinCount != nil && (!(*p.MinCount >= 0) || math.IsInf(*p.MinCount, 0)),
			"--min-count must be a number of reads, from 0 up"),
		refusal.If(p.Counts && d.OneSample,
			"--one-sample tests that a mean is 0, which says nothing about counts; compare groups instead"),
	)
}

func (p Processing) checkMissing(marks []string) error {
	isZero := func(mark string) bool {
		number, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(mark), ",", ".", 1), 64)
		return err == nil && number == 0
	}
	return refusal.If(p.Counts && slices.ContainsFunc(marks, isZero),
		"--missing 0 does not go with --counts: no reads is a measurement, and without it a gene that is off in one "+
			"group could not be found. For read counts leave out --missing 0; for intensities use --transform log2")
}

// check refuses combinations that void a guarantee. The defaults must be filled in.
func (a Analysis) check(d Design, p Processing) error {
	usesDunnett, tTest := a.rules().UsesDunnett(), a.Test == stats.T
	return cmp.Or(
		choices.CheckRates(a.Alpha, a.K),
		refusal.If(*a.Draws < 0 || *a.Draws > mostDraws,
			"--draws is %d, but must be from 0 to %s", *a.Draws, words.Int(mostDraws)),
		choices.Screen.Check(a.Screen),
		choices.FDR.Check(a.FDR),
		choices.Within.Check(a.Within),
		choices.Variance.Check(string(a.Variance)),
		choices.Order.Check(a.Order),
		choices.Test.Check(string(a.Test)),
		a.rules().CheckLFC(),
		refusal.If(d.whitens() && !tTest,
			"--test %s treats all samples as independent and alike, so it takes no --random or --sample-weights", a.Test),
		refusal.If(d.whitens() && a.Variance == stats.Welch,
			"--variance welch treats the samples of a group as independent and alike, so it takes no --random "+
				"or --sample-weights; leave it out, or use --variance pairwise"),
		refusal.If(usesDunnett && a.separatesVariances(),
			"Dunnett's test needs one variance for all groups, which --variance %s does not give; "+
				"use --screen bonferroni and --within holm, or --variance pooled", a.Variance),
		refusal.If(usesDunnett && !tTest,
			"Dunnett's test assumes normal values, which --test %s is there to avoid; "+
				"use --within permutation, holm or bonferroni", a.Test),
		refusal.If(!tTest && a.Variance != stats.Pooled,
			"--variance %s belongs to the t test; leave it out with --test %s", a.Variance, a.Test),
		refusal.If(a.Test == stats.Wilcoxon && a.Order != choices.M2,
			"--test wilcoxon has an order of its own, so it takes no --order %s", a.Order),
		refusal.If(tTest && a.usesPermutationMax(),
			"the within-gene permutation maximum goes with --test permutation, wilcoxon or rank-t; "+
				"for the t test it is Dunnett's"),
		refusal.If(a.Permutations != 0 && !a.permutes() && a.Test != stats.RankT,
			"--permutations goes with --test permutation, --test rank-t or --within permutation"),
		refusal.If(a.Variance == stats.Voom && !p.Counts,
			"--variance voom weighs read counts, so it needs --counts and the raw counts"),
		refusal.If(a.Order == choices.M2Trend && d.OneSample,
			"--order m2-trend uses each gene's mean, which with --one-sample is the effect under test; "+
				"that would void the k-FWER, so use --order m2"),
	)
}

func (o Output) check() error {
	return cmp.Or(
		choices.Format.Check(string(o.Format)),
		choices.Figures.Check(o.Figures),
		outdir.Check(o.Dir),
	)
}
