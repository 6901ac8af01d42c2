package present

import (
	"fmt"
	"math"
	"strings"

	"github.com/gxpipe/gxpipe/internal/analysis/quality/assumptions"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// warnOfAssumptions gives, for each broken assumption, the evidence, the lists at risk and the remedy.
// Each has a word that the others avoid, by which a script can tell them apart: variance, heavy tails, depth, prior.
func warnOfAssumptions(r remedies, log *remarks.Log) {
	broken := r.findings.Errors
	if few := broken.Few; few != nil {
		unit := "sample"
		if few.Subjects {
			unit = "subject"
		}
		log.Warnf("%s are too few replicates to tell an effect from chance: real samples differ in whole sets of genes "+
			"at once. So every list and the bound may err well above the stated rate. No flag mends that. Take the genes "+
			"as a ranking, to be confirmed in more samples", words.Count(few.Replicates, unit))
	}
	if leverage := broken.Leverage; leverage != nil {
		log.Warnf("the contrast %s rests on the one sample %s, whose leverage in it is %.0f%%, and whatever sets that "+
			"sample apart will seem an effect. %s. %s", leverage.Contrast, words.Quote(leverage.Sample),
			100*leverage.Share, riskSentence(leverage.Risks), r.forLeverage(leverage))
	}
	if spread := broken.Spread; spread != nil {
		log.Warnf("%s. %s. %s", spreadEvidence(spread), riskSentence(spread.Risks), r.forSpread(spread))
	}
	if tails := broken.Tails; tails != nil {
		log.Warnf("%s. %s. %s", tailsEvidence(tails), riskSentence(tails.Risks), r.choose(tails.Risks, r.permute(tails.CanPermute)))
	}
	if depth := broken.Depth; depth != nil {
		log.Warnf("sequencing depth goes with the contrast %s: the libraries on one side are %s times as large, "+
			"so genes with few reads seem to change when they do not. %s. %s",
			depth.Contrast, twoDigits(depth.Ratio), riskSentence(depth.Risks), r.forDepth(depth))
	}
	if prior := broken.Prior; prior != nil {
		risks := assumptions.Risks{prior.List}
		log.Warnf("%s too few to fit the prior of the moderated t. %s. %s",
			priorEvidence(prior), riskSentence(risks), r.choose(risks, "--variance pooled, which finds fewer genes"))
	}
	if skew := broken.Skew; skew != nil {
		log.Warnf("the errors are not normal, but skewed (by %.2f), and every test of a mean against 0 assumes that they "+
			"are symmetric, with ranks or sign flips too. So every list and the bound may err well above the stated "+
			"rate. %s", skew.Skewness, r.forSkew(skew))
	}
	if uneven := broken.Uneven; uneven != nil {
		log.Warnf("the correlation within %s differs from gene to gene (in most it is from %.2f to %.2f), and --random "+
			"gives all genes one. So the broad list (mdfdr) and the ordered lists may err well above the stated rate. %s",
			words.Quote(uneven.Column), uneven.Lower, uneven.Upper, r.forUneven(uneven))
	}
}

func riskSentence(risks assumptions.Risks) string {
	return "So " + listNames(risks) + " may err well above the stated rate"
}

// listNames calls lists as the summary does.
func listNames(lists []*selection.Procedure) string {
	var answers, ordered []string
	for _, list := range lists {
		switch list.Role {
		case "":
			answers = append(answers, list.Name)
		case selection.Ordered:
			ordered = append(ordered, list.Name)
		default:
			answers = append(answers, fmt.Sprintf("the %s list (%s)", list.Role, list.Name))
		}
	}
	if ordered != nil {
		answers = append(answers, "the ordered "+strings.Join(ordered, ", "))
	}
	return words.And(answers)
}

func priorEvidence(prior *assumptions.Prior) string {
	freedom := words.Count(prior.DF, "residual degree") + " of freedom"
	if prior.OfCounts {
		return "for read counts, " + freedom + " are"
	}
	return words.Count(prior.Genes, "gene") + " with " + freedom + " are"
}

func spreadEvidence(spread *assumptions.Spread) string {
	name := func(class assumptions.Class) string {
		if spread.Predictor != "" {
			return fmt.Sprintf("the %s third of %s", class.Name, words.Quote(spread.Predictor))
		}
		return fmt.Sprintf("%s (%s)", words.Quote(class.Name), words.Count(class.Samples, "sample"))
	}
	return fmt.Sprintf("the typical gene has %s times the variance in %s that it has in %s",
		twoDigits(spread.Ratio), name(spread.Wide), name(spread.Narrow))
}

func tailsEvidence(tails *assumptions.Tails) string {
	const fragile = ", and a contrast of this design rests on too few samples to withstand that"
	if tails.Tied >= assumptions.ManyTied {
		return fmt.Sprintf("in %.0f%% of the genes at least half the samples have one value, such as zero, so the errors "+
			"are not normal: the other values are outliers, as with heavy tails", 100*tails.Tied) + fragile
	}
	if !tails.Heavy {
		return "the errors are not normal, but skewed, with outliers and heavy tails on one side" + fragile
	}
	return fmt.Sprintf("the errors are not normal, but have heavy tails: %s%% of the values are outliers, where normal "+
		"errors give %s", twoDigits(100*tails.Outlying), words.Percent(assumptions.OutlyingIfNormal)) + fragile
}

// twoDigits writes a positive number to two significant digits, and a large one whole.
func twoDigits(x float64) string {
	if x >= 10 {
		return words.Int(int(math.Round(x)))
	}
	return fmt.Sprintf("%.2g", x)
}
