package selection

import (
	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// The least memory that a run takes for each gene, and for each of a gene's contrasts. The draws, the report and
// missing values add to it, so no run that would fit is refused. docs/benchmarks.md has the measured figures.
const geneBytes, testBytes = 200, 120

// CheckSize refuses a study of at least so many genes, if its tests are past the limit or cannot fit the memory.
func CheckSize(genes, contrasts int) error {
	const remedy = "leave out the genes that are not expressed, or test fewer contrasts"
	tests := words.Count(genes, "gene") + " in " + words.Count(contrasts, "contrast")
	need := genes * (geneBytes + testBytes*contrasts)
	switch {
	case genes*contrasts > limit.Tests:
		return refusal.Errorf("%s are past the limit of %s tests; %s", tests, words.Int(limit.Tests), remedy)
	case limit.Exceeds(need):
		return refusal.Errorf("the study is too large for the %s of memory here: %s already take over %s; "+
			"ask for more memory, %s", words.Bytes(limit.Memory()), tests, words.Bytes(need), remedy)
	}
	return nil
}
