package present

import (
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/stats"
)

func TestAdviceGivesUpATestOnlyIfItMust(t *testing.T) {
	ranks, welch := stats.Options{Test: stats.Wilcoxon}, stats.Options{Variance: stats.Welch}
	for _, c := range []struct {
		tests      stats.Options
		adjustment quality.Adjustment
		want       string
	}{
		{ranks, quality.AsPair, "add --pair x"},
		{ranks, quality.AsCovariate, "add --covariate x, with the t test in place of --test wilcoxon"},
		{welch, quality.AsPair, "add --pair x, in place of --variance welch"},
	} {
		if got := (adviser{tests: c.tests}).onColumn(c.adjustment, "x", false); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestAMislabelNamesTheColumnThatMayCauseIt(t *testing.T) {
	findings := &quality.Findings{
		Samples:   []quality.Sample{{Name: "s1"}},
		Mislabels: []quality.Mislabel{{Column: "group", From: "a", To: "b", Shift: 1}},
		Omitted:   []quality.Omission{{Column: "batch", Adjustment: quality.AsBlock}},
	}
	for _, adjusted := range []bool{false, true} {
		findings.MislabelsAdjusted = adjusted
		warning := StudyRemarks(findings, stats.Model{}, stats.Options{}).Warnings[0]
		if strings.Contains(warning, `"batch"`) == adjusted {
			t.Errorf("adjusted is %v, and the warning is %q", adjusted, warning)
		}
	}
}

func TestWeakEvidenceOfAColumnIsANote(t *testing.T) {
	omission := quality.Omission{Column: "type", Adjustment: quality.AsBlock, Share: 0.4, Doubtful: true}
	log := StudyRemarks(&quality.Findings{Omitted: []quality.Omission{omission}}, stats.Model{}, stats.Options{})
	if len(log.Warnings) > 0 || len(log.Notes) != 1 || !strings.HasSuffix(log.Notes[0], "add --block type") {
		t.Errorf("got %+v, want one note with its remedy", log)
	}
}
