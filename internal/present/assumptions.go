package present

import (
	"fmt"
	"math"

	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/quality"
)

// AssumptionRemarks warn of broken assumptions: each gives the evidence, the lists at risk and the remedy.
// Each has a word that the others avoid, by which a script can tell them apart: variance, heavy tails, depth, prior.
func AssumptionRemarks(broken quality.Assumptions) remarks.Log {
	var log remarks.Log
	if spread := broken.Spread; spread != nil {
		log.Warnf("%s. %s. %s", spreadEvidence(spread), riskSentence(spread.Risks), spreadRemedy(spread))
	}
	if tails := broken.Tails; tails != nil {
		log.Warnf("%s. %s. %s", tailsEvidence(tails), riskSentence(tails.Risks), tailsRemedy(tails))
	}
	if depth := broken.Depth; depth != nil {
		log.Warnf("sequencing depth goes with the contrast %s: the libraries on one side are %s times as large, "+
			"so genes with few reads seem to change when they do not. %s. Thin the larger libraries at random to "+
			"the size of the smaller (edgeR's thinCounts does that), and run again",
			depth.Contrast, twoDigits(depth.Ratio), riskSentence(depth.Risks))
	}
	if prior := broken.Prior; prior != nil {
		log.Warnf("%s with %s of freedom are too few to fit the prior of the moderated t. %s. "+
			"Use the ordinary (pooled) t test, or give it all the genes that were measured",
			words.Count(prior.Genes, "gene"), words.Count(prior.DF, "residual degree"),
			riskSentence([]quality.Risk{{List: prior.List}}))
	}
	if skew := broken.Skew; skew != nil {
		log.Warnf("the errors are not normal, but skewed (by %.2f), and every test of a mean against 0 assumes that they "+
			"are symmetric, with ranks or sign flips too. So every list and the bound may err well above the stated "+
			"rate. Ratios must be logged first, with --transform log2", skew.Skewness)
	}
	if uneven := broken.Uneven; uneven != nil {
		log.Warnf("the correlation within %s differs from gene to gene (in most it is from %.2f to %.2f), and --random "+
			"gives all genes one. So mdfdr and the ordered lists may err well above the stated rate, "+
			"though kfwer-resampled and the bound allow for it. %s",
			words.Quote(uneven.Column), uneven.Lower, uneven.Upper, unevenRemedy(uneven))
	}
	return log
}

func unevenRemedy(uneven *quality.Uneven) string {
	if uneven.CanBlock {
		return "These contrasts can be made within its levels, so give that column to --block in place of --random"
	}
	return "To confirm the broad list, run on one value for each of its levels in a group " +
		"(the mean, or for counts the sum)"
}

func riskSentence(risks []quality.Risk) string {
	var lists []string
	for _, risk := range risks {
		lists = append(lists, risk.List)
	}
	return "So " + words.And(lists) + " may err well above the stated rate"
}

func spreadEvidence(spread *quality.Spread) string {
	name := func(class quality.Class) string {
		if spread.Predictor != "" {
			return fmt.Sprintf("the %s third of %s", class.Name, words.Quote(spread.Predictor))
		}
		return fmt.Sprintf("%s (%s)", words.Quote(class.Name), words.Count(class.Samples, "sample"))
	}
	return fmt.Sprintf("the typical gene has %s times the variance in %s that it has in %s",
		twoDigits(spread.Ratio), name(spread.Wide), name(spread.Narrow))
}

func spreadRemedy(spread *quality.Spread) string {
	switch {
	case spread.ThreeStepHolds:
		return "Use the list mdfdr, which this does not put at risk here"
	case spread.AllowsWelch:
		return "Use the list mdfdr of gxpipe run, with --test t --variance welch; " +
			"the k-FWER lists, ranks and permutations cannot allow for this"
	}
	return "No test here allows for that in this design, so take those lists as rankings, to be confirmed"
}

func tailsEvidence(tails *quality.Tails) string {
	const fragile = ", and a contrast of this design rests on too few samples to withstand that"
	if tails.Tied >= quality.ManyTied {
		return fmt.Sprintf("in %.0f%% of the genes at least half the samples have one value, such as zero, so the errors "+
			"are not normal: the other values are outliers, as with heavy tails", 100*tails.Tied) + fragile
	}
	if !tails.Heavy {
		return "the errors are not normal, but skewed, with outliers and heavy tails on one side" + fragile
	}
	return fmt.Sprintf("the errors are not normal, but have heavy tails: %s%% of the values are outliers, where normal "+
		"errors give %s", twoDigits(100*tails.Outlying), words.Percent(quality.OutlyingIfNormal)) + fragile
}

func tailsRemedy(tails *quality.Tails) string {
	if tails.CanPermute {
		return "Look for a faulty sample or a missing transform, or use --test permutation in place of the t test"
	}
	return "Look for a faulty sample or a missing transform; --test permutation needs no normal errors, " +
		"but needs independent samples, no covariate (cut it into classes for --block), and groups that share blocks"
}

// twoDigits writes a positive number to two significant digits, and a large one whole.
func twoDigits(x float64) string {
	if x >= 10 {
		return words.Int(int(math.Round(x)))
	}
	return fmt.Sprintf("%.2g", x)
}
