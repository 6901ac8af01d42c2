package quality

import (
	"testing"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
)

func TestSummedTranscriptsAreCountsHoweverSmall(t *testing.T) {
	shallow := [][]float64{{0, 3.2, 1.1}, {12.5, 8.4, 20.9}}
	if got := checkScale(shallow, evidence.Processing{Transcripts: true}, true); got != RawCounts {
		t.Errorf("tested as they are: got scale %d, want raw counts", got)
	}
	if got := checkScale(shallow, evidence.Processing{Transcripts: true, Counts: true}, true); got != Logged {
		t.Errorf("with --counts: got scale %d, want logged", got)
	}
}
