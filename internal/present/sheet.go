package present

import (
	"fmt"

	"github.com/gxpipe/gxpipe/internal/analysis/quality/samples"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/stats"
)

// warnOfSheet words what the checks found of the samples and the sheet.
func warnOfSheet(advice remedies, log *remarks.Log) {
	findings := &advice.findings.Samples
	warnOfSamples(findings, advice, log)
	for _, omission := range findings.Omitted {
		tellOfOmission(omission, advice, log)
	}
	for _, confounder := range findings.Confounders {
		tellOfConfounder(confounder, advice, log)
	}
	if findings.Disorder != nil {
		tellOfDisorder(findings.Disorder, log)
	}
}

func (r remedies) onWeights() string {
	if r.spec.SampleWeights {
		return "leave it to --sample-weights, which already gives it less say"
	}
	return "give it less say with " + r.flags(spec.New().With("sample-weights", true))
}

func (r remedies) onColumn(adjustment samples.Adjustment, column string, untidy bool) string {
	remedy := "add " + words.Printable(words.Command(string(adjustment), column))
	// Only the design can tell whether it takes a test, so spec does not know. All but Welch's have a paired form.
	onlyPairs := adjustment == samples.AsPair && len(r.spec.Blocks)+len(r.spec.Covariates) == 0
	switch {
	case r.spec.Variance == stats.Welch, r.spec.Variance == stats.Pairwise && !onlyPairs:
		remedy += ", in place of --variance " + string(r.spec.Variance)
	case r.spec.Test != stats.T && !onlyPairs:
		remedy += ", with the t test in place of --test " + string(r.spec.Test)
	}
	if untidy {
		return "fill in its empty cells, spell each of its values one way, and " + remedy
	}
	return remedy
}

func tellOfOmission(omission samples.Omission, advice remedies, log *remarks.Log) {
	tell := log.Warnf
	finding := fmt.Sprintf("the column %s is not in the model, and explains about %.0f%% of the variance that the "+
		"model leaves", words.Quote(omission.Column), 100*omission.Share)
	if omission.Doubtful {
		tell = log.Notef
		finding += ". Chance could do that, but columns of its kind often matter"
	}
	remedy := advice.onColumn(omission.Adjustment, omission.Column, omission.Untidy)
	switch {
	case omission.Adjustment == samples.AsRandom:
		if !omission.Merged {
			remedy += "; if they name the samples of which these are lanes or other technical replicates, " +
				"give it to --merge-samples"
		}
		tell("%s. Samples that share a value of it are alike, and counting them as independent makes p-values too small. "+
			"If its values are subjects, litters or batches, %s; if they are kinds of sample, make them the groups",
			finding, remedy)
	case omission.Adjustment == samples.AsGroups:
		tell("%s. The model cannot hold it beside what it compares. If its values are times, doses or kinds of sample, "+
			"compare those: give %s in place of the present design, and --contrast for any average of them. "+
			"If they are batches or subjects, their differences pass for real changes, "+
			"and allowing for that needs several of them in each group",
			finding, words.Printable(words.Command("--group", omission.Column)))
	case omission.Doubtful:
		tell("%s. If you expect an effect of it, %s", finding, remedy)
	default:
		tell("%s. That hides real changes, and fakes some if it is uneven among the groups; %s", finding, remedy)
	}
}

func tellOfConfounder(confounder samples.Confounder, advice remedies, log *remarks.Log) {
	tell := log.Warnf
	if confounder.Doubtful {
		tell = log.Notef
	}
	name := words.Quote(confounder.Column)
	remedy := advice.onColumn(confounder.Adjustment, confounder.Column, confounder.Untidy)
	switch {
	case confounder.Adjustment == "":
		tell("the column %s is confounded with the groups, so no flag can adjust for it. If it affects expression, "+
			"its effect is in the gene lists; only samples that mix its values across the groups can tell the two apart",
			name)
	case confounder.Nested:
		tell("each value of the column %s lies within one group, so it is confounded with the groups. "+
			"No effect of it shows within them; to allow for one, %s", name, remedy)
	default:
		tell("the column %s is largely confounded with the groups, so any effect of it passes for theirs; "+
			"to adjust for it, %s", name, remedy)
	}
}

func tellOfDisorder(disorder *samples.Disorder, log *remarks.Log) {
	tell := log.Warnf
	if disorder.Chosen {
		tell = log.Notef
	}
	remedy := words.Command("--reference", disorder.Ordered[0], "--levels", words.CommaList(disorder.Ordered))
	tell("the groups are taken as a sequence in the order %s, which is not the order of their numbers; for that, give %s",
		words.List(disorder.Levels), words.Printable(remedy))
}
