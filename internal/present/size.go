package present

import (
	"cmp"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/store"
)

// A table that is too long for its format is refused as soon as its length is known, to spare the user the wait.

// CheckGenes refuses a study of at least so many genes, if the format cannot hold them.
func CheckGenes(format export.Format, genes int) error {
	return store.CheckSize(format, "the table of genes", genes, 0)
}

// CheckTests is like CheckGenes, once it is known that at least so many of the genes are tested.
// It also refuses more tests than the memory can hold.
func CheckTests(format export.Format, genes, tested, contrasts int) error {
	table := "the table of contrasts, with a row for each gene in " + words.Count(contrasts, "contrast") + ","
	return cmp.Or(
		CheckGenes(format, genes),
		store.CheckSize(format, table, tested*contrasts, 0),
		selection.CheckSize(genes, contrasts),
	)
}

// CheckCalls refuses lists that together have more calls than the format can hold.
func CheckCalls(format export.Format, results *selection.Results) error {
	calls := 0
	for _, list := range results.Lists {
		for _, genes := range list.Calls {
			calls += len(genes)
		}
	}
	return store.CheckSize(format, "the table of calls", calls, 0)
}
