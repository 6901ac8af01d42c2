package analysis

import (
	"cmp"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/spreadsheet"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/stats"
)

// A study that is too large is refused as soon as that is known, to spare the user the wait.

// CheckGenes refuses a study of at least so many genes, if the tables' format cannot hold them.
func CheckGenes(s *spec.Spec, genes int) error { return checkRows(s, "the table of genes", genes) }

func checkRows(s *spec.Spec, table string, rows int) error {
	if s.Format != export.XLSX {
		return nil
	}
	return spreadsheet.CheckSize(table, rows, 0)
}

// The least memory that a run takes for each gene, and for each of a gene's contrasts. The draws, the report and
// missing values add to it, so no run that would fit is refused. docs/benchmarks.md has the measured figures.
const geneBytes, testBytes = 200, 120

// checkTests is like CheckGenes, once it is known that at least so many of the genes are tested.
// It also refuses more tests than the memory can hold.
func checkTests(s *spec.Spec, genes, tested int, design *stats.Design) error {
	const remedy = "leave out the genes that are not expressed, or test fewer contrasts"
	contrasts := len(design.Contrasts())
	inContrasts := " in " + words.Count(contrasts, "contrast")
	tests, need := words.Count(genes, "gene")+inContrasts, genes*(geneBytes+testBytes*contrasts)
	if limit.Exceeds(need) && genes*contrasts <= limit.Tests {
		return refusal.Errorf("the study is too large for the %s of memory here: %s already take over %s; "+
			"ask for more memory, %s", words.Bytes(limit.Memory()), tests, words.Bytes(need), remedy)
	}
	return cmp.Or(
		CheckGenes(s, genes),
		checkRows(s, "the table of contrasts, with a row for each gene"+inContrasts+",", tested*contrasts),
		refusal.If(genes*contrasts > limit.Tests, "%s are past the limit of %s tests; %s", tests, words.Int(limit.Tests), remedy),
	)
}

// checkCalls refuses lists that together have more calls than the format can hold.
func checkCalls(results *selection.Results) error {
	calls := 0
	for _, list := range results.Lists {
		for _, genes := range list.Calls {
			calls += len(genes)
		}
	}
	return checkRows(results.Spec, "the table of calls", calls)
}
