package present

import (
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/samples"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/stats"
)

func TestAdviceGivesUpATestOnlyIfItMust(t *testing.T) {
	t.Parallel()
	ranks, welch := spec.New().With("test", stats.Wilcoxon), spec.New().With("variance", stats.Welch)
	for _, c := range []struct {
		asked      *spec.Spec
		adjustment samples.Adjustment
		want       string
	}{
		{ranks, samples.AsPair, "add --pair x"},
		{ranks, samples.AsCovariate, "add --covariate x, with the t test in place of --test wilcoxon"},
		{welch, samples.AsPair, "add --pair x, in place of --variance welch"},
	} {
		if got := (remedies{spec: c.asked}).onColumn(c.adjustment, "x", false); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func sheetRemarks(findings samples.Findings) (log remarks.Log) {
	warnOfSheet(remedies{findings: &quality.Findings{Samples: findings}, spec: spec.New()}, &log)
	return log
}

func TestAMislabelNamesTheColumnThatMayCauseIt(t *testing.T) {
	t.Parallel()
	findings := samples.Findings{
		Samples:   []samples.Sample{{Name: "s1"}},
		Mislabels: []samples.Mislabel{{Column: "group", From: "a", To: "b", Shift: 1}},
		Omitted:   []samples.Omission{{Column: "batch", Adjustment: samples.AsBlock}},
	}
	for _, adjusted := range []bool{false, true} {
		findings.MislabelsAdjusted = adjusted
		warning := sheetRemarks(findings).Warnings[0]
		if strings.Contains(warning, `"batch"`) == adjusted {
			t.Errorf("adjusted is %v, and the warning is %q", adjusted, warning)
		}
	}
}

func TestWeakEvidenceOfAColumnIsANote(t *testing.T) {
	t.Parallel()
	omission := samples.Omission{Column: "type", Adjustment: samples.AsBlock, Share: 0.4, Doubtful: true}
	log := sheetRemarks(samples.Findings{Omitted: []samples.Omission{omission}})
	if len(log.Warnings) > 0 || len(log.Notes) != 1 || !strings.HasSuffix(log.Notes[0], "add --block type") {
		t.Errorf("got %+v, want one note with its remedy", log)
	}
}
