package present

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/samples"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/column"
)

// qualityTable has a row for each sample. The names and the order of its columns are a public promise.
func (r *Run) qualityTable() *export.Table {
	checked := r.Findings.Samples.Samples
	return &export.Table{Rows: len(checked), Columns: []export.Column{
		column.Text("sample", func(row int) string { return checked[row].Name }),
		column.OptionalText("group", func(row int) string { return checked[row].Group }),
		export.Number("relative_variance", func(row int) float64 { return checked[row].RelativeVariance }),
		column.Text("flag", func(row int) string { return flagCell(checked[row].Flags) }),
		column.OptionalText("fits", func(row int) string { return labelsThatFit(&r.Findings.Samples, row) }),
		export.Number("effective_library_size", func(row int) float64 { return math.Round(checked[row].Library) }),
		export.Number("relative_depth", func(row int) float64 { return checked[row].RelativeDepth }),
		export.Number("missing", func(row int) float64 { return checked[row].Missing }),
		column.OptionalText("other_group", func(row int) string { return checked[row].BestLabel }),
		export.Number("shift", func(row int) float64 { return checked[row].Shift }),
		column.OptionalText("nearest_sample", func(row int) string { return checked[row].Nearest }),
		export.Number("relative_distance", func(row int) float64 { return checked[row].Distance }),
	}}
}

func flagCell(flags []samples.Flag) string {
	if len(flags) == 0 {
		return "none"
	}
	texts := make([]string, len(flags))
	for i, flag := range flags {
		texts[i] = string(flag)
	}
	return strings.Join(texts, ",")
}

// labelsThatFit spells the labels that a mislabelled sample fits, as COLUMN=LEVEL.
func labelsThatFit(findings *samples.Findings, sample int) string {
	var labels []string
	for _, mislabel := range findings.Mislabels {
		if mislabel.Sample == sample {
			labels = append(labels, mislabel.Column+"="+mislabel.To)
		}
	}
	return strings.Join(labels, ";")
}

// warnOfSamples gives a warning for each kind of flag. A sample whose noise has a known cause is named with that.
func warnOfSamples(findings *samples.Findings, advice remedies, log *remarks.Log) {
	warnOfMislabels(findings, log)
	warnOfCopies(findings, log)

	var shallow, noisy []string
	for _, sample := range findings.Samples {
		switch {
		case sample.Has(samples.Shallow):
			shallow = append(shallow, fmt.Sprintf("%s has %s reads, %.2g%% of the median library%s",
				words.Quote(sample.Name), words.Int(int(math.Round(sample.Library))), 100*sample.RelativeDepth,
				alsoNoisy(sample)))
		case sample.Has(samples.Noisy) && !sample.Has(samples.Mislabelled):
			noisy = append(noisy, fmt.Sprintf("%s (%s times)", words.Quote(sample.Name), times(sample.RelativeVariance)))
		}
	}
	if shallow != nil {
		log.Warnf("%s shallow: %s. Low counts are noisy and biased, which hides real changes and fakes others. "+
			"Sequence deeper, or leave such a sample out with --exclude; %s",
			samplesAre(len(shallow)), enumerate(shallow, "; "), advice.onWeights())
	}
	if noisy != nil {
		log.Warnf("%s noisy, with many times the median sample's variance: %s. That hides real changes. "+
			"If your records show a fault, leave the sample out with --exclude; otherwise %s%s",
			samplesAre(len(noisy)), enumerate(noisy, ", "), advice.onWeights(), noisyGroup(findings.Samples))
	}
}

func warnOfMislabels(findings *samples.Findings, log *remarks.Log) {
	var cases []string
	var flagged []int
	for _, m := range findings.Mislabels {
		sample := findings.Samples[m.Sample]
		evidence := fmt.Sprintf("it lies %.0f%% of the way there", 100*m.Shift)
		if math.IsNaN(m.Shift) {
			evidence = fmt.Sprintf("it is %s times closer to %s than to any of its own",
				times(1/m.Ratio), words.Quote(findings.Samples[m.Like].Name))
		}
		cases = append(cases, fmt.Sprintf("%s has %s %s but looks like %s (%s%s)", words.Quote(sample.Name),
			words.Quote(m.Column), words.Quote(m.From), words.Quote(m.To), evidence, alsoNoisy(sample)))
		if !slices.Contains(flagged, m.Sample) {
			flagged = append(flagged, m.Sample)
		}
	}
	if cases == nil {
		return
	}
	log.Warnf("%s probably mislabelled: %s. %s%sA wrong label can hide most real changes. Check your records, "+
		"or marker genes, and correct the sheet; if they do not settle it, --exclude the sample, "+
		"since to relabel on these values alone would flatter the result",
		samplesAre(len(flagged)), enumerate(cases, "; "), swapSentence(findings.Mislabels), otherCause(findings))
}

// otherCause names a column that the model lacks, since a sample that is in the other group's batch looks like it.
func otherCause(findings *samples.Findings) string {
	if len(findings.Omitted) == 0 || findings.MislabelsAdjusted {
		return ""
	}
	column := words.Quote(findings.Omitted[0].Column)
	return "Or the cause may be the column " + column + ", which the model lacks. "
}

func swapSentence(mislabels []samples.Mislabel) string {
	first, last := mislabels[0], mislabels[len(mislabels)-1]
	switch {
	case len(mislabels) == 2 && first.Column == last.Column && first.From == last.To && first.To == last.From:
		return "The two may have been swapped. "
	case len(mislabels) == 4 && math.IsNaN(first.Shift) && math.IsNaN(last.Shift):
		return "One swap would explain all four, and the values cannot tell which two it was. "
	}
	return ""
}

func warnOfCopies(findings *samples.Findings, log *remarks.Log) {
	var cases []string
	for _, pair := range findings.Copies {
		evidence := "have the same values"
		switch pair.Likeness {
		case samples.CountingOnly:
			evidence = "differ only as much as two sequencing runs of one library do"
		case samples.FarCloser:
			evidence = fmt.Sprintf("are at %.2g%% of the usual squared distance between replicates", 100*pair.Distance)
		}
		first, second := findings.Samples[pair.First], findings.Samples[pair.Second]
		cases = append(cases, words.Quote(first.Name)+" and "+words.Quote(second.Name)+" "+evidence)
	}
	if cases != nil {
		log.Warnf("some samples seem to be duplicates: %s. A sample that counts twice makes p-values too small. "+
			"Leave one of each out with --exclude, or give them one name in the column for --merge-samples",
			enumerate(cases, "; "))
	}
}

// noisyGroup says so if all the samples of a group are noisy, which is rather biology than a fault.
func noisyGroup(all []samples.Sample) string {
	sizes, noisy := map[string]int{}, map[string]int{}
	for _, sample := range all {
		sizes[sample.Group]++
		if sample.Has(samples.Noisy) {
			noisy[sample.Group]++
		}
	}
	for _, sample := range all {
		if size := sizes[sample.Group]; size > 2 && noisy[sample.Group] == size {
			return ". As all of " + words.Quote(sample.Group) + " are noisy, that group may simply vary more"
		}
	}
	return ""
}

func alsoNoisy(sample samples.Sample) string {
	if !sample.Has(samples.Noisy) {
		return ""
	}
	return ", which also makes it noisy, with " + times(sample.RelativeVariance) + " times the median variance"
}

func samplesAre(count int) string {
	if count == 1 {
		return "1 sample is"
	}
	return words.Count(count, "sample") + " are"
}

// times writes a ratio of 1 or more, with a decimal only while it is small.
func times(ratio float64) string {
	switch {
	case ratio < 10:
		return fmt.Sprintf("%.1f", ratio)
	case ratio > 1e6:
		return "over a million"
	}
	return words.Int(int(math.Round(ratio)))
}

// enumerate joins cases, and counts those that would make a warning too long to read.
func enumerate(cases []string, separator string) string {
	const most = 20
	if len(cases) <= most {
		return strings.Join(cases, separator)
	}
	rest := fmt.Sprintf("and %s more, which a run's quality table lists", words.Int(len(cases)-most))
	return strings.Join(cases[:most], separator) + separator + rest
}
