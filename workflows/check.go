package workflows

import (
	"cmp"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// oneOf refuses a value that is neither empty nor among the choices.
func oneOf[S ~string](flag string, value S, choices ...S) error {
	if value == "" || slices.Contains(choices, value) {
		return nil
	}
	return refusal.Errorf("--%s is %s, but must be %s", flag, words.Quote(string(value)), words.Or(choices))
}

// refuseIf returns a refusal if the condition holds. cmp.Or picks the first of several.
func refuseIf(condition bool, format string, args ...any) error {
	if !condition {
		return nil
	}
	return refusal.Errorf(format, args...)
}

const (
	defaultAlpha        = 0.05
	defaultK            = 10
	defaultPermutations = 10_000
	largestK            = 1_000_000
)

func checkRates(alpha float64, k int) error {
	return cmp.Or(
		refuseIf(!(alpha > 0 && alpha < 1), "--alpha is %v, but must lie between 0 and 1; 5%% is 0.05", alpha),
		refuseIf(k < 1 || k > largestK, "--k is %d, but must be from 1 to %s: the k-FWER is the chance of k or more false calls", k, words.Int(largestK)),
	)
}

func checkFormat(format export.Format) error {
	return oneOf("format", format, export.TSV, export.CSV, export.Parquet, export.Arrow, export.XLSX)
}

func (in Input) check() error {
	piped := 0
	for _, path := range append([]string{in.Samples}, in.Matrix...) {
		if path == "-" {
			piped++
		}
	}
	return cmp.Or(
		refuseIf(len(in.Matrix) == 0, "no matrix was given; name its file, or - for standard input"),
		refuseIf(piped > 1, "standard input (-) can serve only one file"),
		oneOf("merge-duplicates", in.MergeDuplicates, "sum", "mean", "highest"),
		oneOf("strand", in.Strand, "unstranded", "forward", "reverse"),
		oneOf("decimal", in.Decimal, "point", "comma"),
	)
}

func (d Design) check() error {
	grouping := d.Reference != "" || len(d.Levels) > 0 || d.Contrasts != "" && d.Contrasts != string(stats.Reference)
	return cmp.Or(
		refuseIf(d.contrastFile() == "" && len(d.ContrastIDs) > 0, "--contrast-id picks rows of a contrasts file, so it needs --contrasts FILE"),
		refuseIf(d.contrastFile() != "" && (d.Group+d.Reference != "" || len(d.Levels) > 0), "--contrasts is %s, which is not reference, successive or all. "+
			"If it is a contrasts file, that names the groups, so leave out --group, --reference and --levels", words.Quote(d.Contrasts)),
		refuseIf(d.MergeCase && d.KeepCase, "choose either --merge-case or --keep-case"),
		refuseIf(d.Group != "" && d.Slope != "" || d.OneSample && d.Group+d.Slope != "", "choose one of --group, --slope and --one-sample"),
		refuseIf(grouping && (d.OneSample || d.Slope != ""), "--reference, --levels and --contrasts go with --group, not with --slope or --one-sample"),
		refuseIf(d.OneSample && (d.Pair != "" || len(d.Blocks)+len(d.Covariates) > 0),
			"--one-sample tests the mean itself, so it takes no --pair, --block or --covariate; for paired samples use --group with --pair"),
	)
}

func (p Processing) check(d Design) error {
	return cmp.Or(
		oneOf("transform", p.Transform, "log2", "cube-root"),
		oneOf("normalize", p.Normalize, "quantile", "median"),
		refuseIf(p.Offset != 0 && p.Transform == "", "--offset is added before a transform, so it needs --transform"),
		refuseIf(math.IsNaN(p.Offset) || math.IsInf(p.Offset, 0), "--offset must be a finite number"),
		refuseIf(p.Counts && p.Transform+p.Normalize != "", "--counts already normalises by TMM and takes logarithms; leave out --transform and --normalize"),
		refuseIf(p.Counts && d.OneSample, "--one-sample tests that a mean is 0, which says nothing about counts; compare groups instead"),
	)
}

// complete fills in the defaults, and refuses combinations that void a guarantee.
func (a Analysis) complete(d Design, p Processing) (Analysis, error) {
	a.Alpha, a.K, a.FDR, a.Order = cmp.Or(a.Alpha, defaultAlpha), cmp.Or(a.K, defaultK), cmp.Or(a.FDR, "bh"), cmp.Or(a.Order, "m2")
	if a.Test = cmp.Or(a.Test, stats.T); p.Counts && a.Test == stats.T {
		a.Variance = cmp.Or(a.Variance, stats.Trend)
	}
	a.Variance = cmp.Or(a.Variance, stats.Pooled)
	separate := a.Variance == stats.Pairwise || a.Variance == stats.Welch
	free := a.Test != stats.T
	if a.permutes() {
		a.Permutations = cmp.Or(a.Permutations, defaultPermutations)
	}
	if a.Within == "permutation" {
		a.Screen = cmp.Or(a.Screen, "permutation")
	}
	if separate || free {
		a.Screen, a.Within = cmp.Or(a.Screen, "bonferroni"), cmp.Or(a.Within, "holm")
	}
	a.Screen, a.Within = cmp.Or(a.Screen, "dunnett"), cmp.Or(a.Within, "dunnett")
	return a, cmp.Or(
		checkRates(a.Alpha, a.K),
		oneOf("screen", a.Screen, "dunnett", "anova", "bonferroni", "permutation"),
		oneOf("fdr", a.FDR, "bh", "by"),
		oneOf("within", a.Within, "dunnett", "dunnett-doubled", "bonferroni", "holm", "hochberg", "fixed-sequence", "permutation"),
		oneOf("variance", a.Variance, stats.Pooled, stats.Pairwise, stats.Welch, stats.Moderated, stats.Trend, stats.Voom),
		oneOf("order", a.Order, "m2", "m2-trend"),
		refuseIf(separate && a.usesDunnett(), "Dunnett's test needs one variance for all groups, which --variance %s does not give; "+
			"use --screen bonferroni and --within holm, or --variance pooled", a.Variance),
		oneOf("test", a.Test, stats.T, stats.Wilcoxon, stats.RankT, stats.Permutation),
		refuseIf(free && a.usesDunnett(), "Dunnett's test assumes normal values, which --test %s is there to avoid; use --within permutation, holm or bonferroni", a.Test),
		refuseIf(free && a.Variance != stats.Pooled, "--variance %s belongs to the t test; leave it out with --test %s", a.Variance, a.Test),
		refuseIf(a.Test == stats.Wilcoxon && a.Order != "m2", "--test wilcoxon has an order of its own, so it takes no --order %s", a.Order),
		refuseIf(!free && a.usesPermutationMax(), "the within-gene permutation maximum goes with --test permutation, wilcoxon or rank-t; for the t test it is Dunnett's"),
		refuseIf(a.Permutations != 0 && !a.permutes(), "--permutations goes with --test permutation or --within permutation"),
		refuseIf(a.Variance == stats.Voom && !p.Counts, "--variance voom weighs read counts, so it needs --counts and the raw counts"),
		refuseIf(a.Order == "m2-trend" && d.OneSample, "--order m2-trend uses each gene's mean, which with --one-sample is the effect under test; "+
			"that would void the k-FWER, so use --order m2"),
	)
}

func (a Analysis) usesDunnett() bool {
	return a.Screen == "dunnett" || a.Within == "dunnett" || a.Within == "dunnett-doubled"
}

func (a Analysis) usesPermutationMax() bool {
	return a.Screen == "permutation" || a.Within == "permutation"
}

func (a Analysis) permutes() bool { return a.Test == stats.Permutation || a.usesPermutationMax() }

func (a Analysis) statsOptions() stats.Options {
	return stats.Options{Variance: a.Variance, Test: a.Test, WithinMax: a.usesPermutationMax(), Permutations: a.Permutations, Seed: a.Seed}
}
