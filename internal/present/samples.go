package present

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/column"
)

// qualityTable has a row for each sample. The names and the order of its columns are a public promise.
func (r *Run) qualityTable() *export.Table {
	samples := r.Findings.Samples
	return &export.Table{Rows: len(samples), Columns: []export.Column{
		column.Text("sample", func(row int) string { return samples[row].Name }),
		column.OptionalText("group", func(row int) string { return samples[row].Group }),
		export.Number("relative_variance", func(row int) float64 { return samples[row].RelativeVariance }),
		column.Text("flag", func(row int) string { return flagCell(samples[row].Flags) }),
		column.OptionalText("fits", func(row int) string { return labelsThatFit(r.Findings, row) }),
		export.Number("effective_library_size", func(row int) float64 { return math.Round(samples[row].Library) }),
		export.Number("relative_depth", func(row int) float64 { return samples[row].RelativeDepth }),
		export.Number("missing", func(row int) float64 { return samples[row].Missing }),
		column.OptionalText("other_group", func(row int) string { return samples[row].BestLabel }),
		export.Number("shift", func(row int) float64 { return samples[row].Shift }),
		column.OptionalText("nearest_sample", func(row int) string { return samples[row].Nearest }),
		export.Number("relative_distance", func(row int) float64 { return samples[row].Distance }),
	}}
}

func flagCell(flags []quality.Flag) string {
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
func labelsThatFit(findings *quality.Findings, sample int) string {
	var labels []string
	for _, mislabel := range findings.Mislabels {
		if mislabel.Sample == sample {
			labels = append(labels, mislabel.Column+"="+mislabel.To)
		}
	}
	return strings.Join(labels, ";")
}

// warnOfSamples gives a warning for each kind of flag. A sample whose noise has a known cause is named with that.
func warnOfSamples(findings *quality.Findings, advice adviser, log *remarks.Log) {
	warnOfMislabels(findings, log)
	warnOfCopies(findings, log)

	var shallow, noisy []string
	for _, sample := range findings.Samples {
		switch {
		case sample.Has(quality.Shallow):
			shallow = append(shallow, fmt.Sprintf("%s has %s reads, %.2g%% of the median library%s",
				words.Quote(sample.Name), words.Int(int(math.Round(sample.Library))), 100*sample.RelativeDepth,
				alsoNoisy(sample)))
		case sample.Has(quality.Noisy) && !sample.Has(quality.Mislabelled):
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

func warnOfMislabels(findings *quality.Findings, log *remarks.Log) {
	var cases []string
	var samples []int
	for _, m := range findings.Mislabels {
		sample := findings.Samples[m.Sample]
		evidence := fmt.Sprintf("it lies %.0f%% of the way there", 100*m.Shift)
		if math.IsNaN(m.Shift) {
			evidence = fmt.Sprintf("it is %s times closer to %s than to any of its own",
				times(1/m.Ratio), words.Quote(findings.Samples[m.Like].Name))
		}
		cases = append(cases, fmt.Sprintf("%s has %s %s but looks like %s (%s%s)", words.Quote(sample.Name),
			words.Quote(m.Column), words.Quote(m.From), words.Quote(m.To), evidence, alsoNoisy(sample)))
		if !slices.Contains(samples, m.Sample) {
			samples = append(samples, m.Sample)
		}
	}
	if cases == nil {
		return
	}
	log.Warnf("%s probably mislabelled: %s. %s%sA wrong label can hide most real changes. Check your records, "+
		"or marker genes, and correct the sheet; if they do not settle it, --exclude the sample, "+
		"since to relabel on these values alone would flatter the result",
		samplesAre(len(samples)), enumerate(cases, "; "), swapSentence(findings.Mislabels), otherCause(findings))
}

// otherCause names a column that the model lacks, since a sample that is in the other group's batch looks like it.
func otherCause(findings *quality.Findings) string {
	if len(findings.Omitted) == 0 || findings.MislabelsAdjusted {
		return ""
	}
	column := words.Quote(findings.Omitted[0].Column)
	return "Or the cause may be the column " + column + ", which the model lacks. "
}

func swapSentence(mislabels []quality.Mislabel) string {
	first, last := mislabels[0], mislabels[len(mislabels)-1]
	switch {
	case len(mislabels) == 2 && first.Column == last.Column && first.From == last.To && first.To == last.From:
		return "The two may have been swapped. "
	case len(mislabels) == 4 && math.IsNaN(first.Shift) && math.IsNaN(last.Shift):
		return "One swap would explain all four, and the values cannot tell which two it was. "
	}
	return ""
}

func warnOfCopies(findings *quality.Findings, log *remarks.Log) {
	var cases []string
	for _, pair := range findings.Copies {
		evidence := "have the same values"
		switch pair.Likeness {
		case quality.CountingOnly:
			evidence = "differ only as much as two sequencing runs of one library do"
		case quality.FarCloser:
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
func noisyGroup(samples []quality.Sample) string {
	sizes, noisy := map[string]int{}, map[string]int{}
	for _, sample := range samples {
		sizes[sample.Group]++
		if sample.Has(quality.Noisy) {
			noisy[sample.Group]++
		}
	}
	for _, sample := range samples {
		if size := sizes[sample.Group]; size > 2 && noisy[sample.Group] == size {
			return ". As all of " + words.Quote(sample.Group) + " are noisy, that group may simply vary more"
		}
	}
	return ""
}

func alsoNoisy(sample quality.Sample) string {
	if !sample.Has(quality.Noisy) {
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
