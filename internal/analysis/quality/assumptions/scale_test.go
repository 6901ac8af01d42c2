package assumptions

import (
	"testing"

	"github.com/gxpipe/gxpipe/internal/spec"
)

func TestSummedTranscriptsAreCountsHoweverSmall(t *testing.T) {
	t.Parallel()
	shallow := [][]float64{{0, 3.2, 1.1}, {12.5, 8.4, 20.9}}
	summed := spec.New().With("transcripts", "genes.gtf")
	if got := checkScale(shallow, summed, true); got != RawCounts {
		t.Errorf("tested as they are: got scale %d, want raw counts", got)
	}
	if got := checkScale(shallow, summed.With("counts", true), true); got != Logged {
		t.Errorf("with --counts: got scale %d, want logged", got)
	}
}
