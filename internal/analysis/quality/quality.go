// Package quality checks a study against what the tests assume of it. Its findings are data, which package
// present words. A finding never changes the analysis.
package quality

import (
	"context"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/stats"
)

// Findings are what the checks found.
type Findings struct {
	Samples []Sample // One for each sample of the study, in its order.
	// The evidence behind two of their flags:
	Mislabels []Mislabel
	Copies    []Copy

	MislabelsAdjusted bool // They were found with the omitted columns in the model, so those are not their cause.

	Omitted     []Omission
	Confounders []Confounder
	Pairs       string    // A column that pairs the samples, whatever the values show.
	Disorder    *Disorder // It depends on the options, so CheckSequence adds it.

	Unsound bool // An earlier stage has warned that no error rate holds.

	Scale           Scale
	KnownCounts     bool // The Scale is RawCounts, and that is no guess.
	LoggedTwice     bool
	Level           *Level
	Bias            *Bias
	OnlyTransformed bool // The files hold read counts, and the run does not treat them as such.
	CubeRoots       bool // On their scale a difference in loading is no shift.
	CanAlign        bool // Enough genes are complete for --normalize steady.
	AllChecked      bool // The genes were enough, and their scale right, for every check of the samples and the sheet.
	// Assumptions depend on the lists, so CheckAssumptions gives them once those are made.
	Assumptions Assumptions
}

// Quotas returns the genes whose values the checks need.
func Quotas(design *stats.Design) []evidence.Quota {
	return []evidence.Quota{evidence.FairSample(design.Model().Samples)}
}

// fairGenes returns the genes of that quota.
func fairGenes(e *evidence.Evidence) []int {
	return e.Top(evidence.FairSample(e.Design.Model().Samples))
}

// Check runs the checks on the evidence of a whole study.
func Check(ctx context.Context, e *evidence.Evidence, processing evidence.Processing) *Findings {
	defer progress.Begin(ctx, "Checking the samples").End()
	fair := fairGenes(e)
	findings := checkValues(e, fair, processing)
	findings.checkSamples(ctx, e, fair)
	findings.Pairs = pairsInSheet(e)
	return findings
}

// CheckValues runs only the checks of the values' scale, and of the samples' levels.
func CheckValues(e *evidence.Evidence, processing evidence.Processing) *Findings {
	return checkValues(e, fairGenes(e), processing)
}

func checkValues(e *evidence.Evidence, fair []int, processing evidence.Processing) *Findings {
	rows := e.Values.Of(fair)
	findings := &Findings{Unsound: e.Unsound, Scale: checkScale(rows, processing, e.HoldsCounts)}
	findings.KnownCounts = findings.Scale == RawCounts && e.HoldsCounts
	findings.LoggedTwice = seemsLoggedTwice(rows, processing)
	if findings.Scale == Logged {
		findings.checkLevels(e, fair, processing)
	}
	return findings
}
