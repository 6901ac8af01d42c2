package bound

import (
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/labels"
	"github.com/gxpipe/gxpipe/internal/base/charset"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

var setExtension = regexp.MustCompile(`(?i)\.gm[tx](\.(gz|zst|bz2))?$`)

// readSets returns a list for each set of a file, or nil if that is a plain list.
// A pipe can be read only once, so it holds sets only if its name says so.
func (x *geneIndex) readSets(path string, log *remarks.Log) ([]List, error) {
	declared := setExtension.MatchString(path)
	info, err := os.Stat(path)
	if !declared && (err != nil || !info.Mode().IsRegular() || x.startsWithGenes(path)) {
		return nil, nil
	}
	sets, file, err := ingest.ReadGeneSets(path, ingest.Options{})
	if !declared && (err != nil || !x.areSets(sets, file.Format)) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	if file.Encoding == charset.Assumed {
		log.Warnf("%s: %s", path, charset.Warning)
	}
	if !declared || file.Format != "GMT" {
		log.Notef("%s: it was read as %s, and each set is a list", path, file.Format)
	}
	tested := series.Where(len(x.ids), func(row int) bool { return x.statuses[row] == string(stats.Tested) })
	matched := (&labels.Labels{Symbols: x.symbols}).MatchSets(x.ids, tested, sets)
	if matched.NoDescriptions {
		log.Notef("%s: its sets have no descriptions, so the second cell of each line was read as a gene", path)
	}
	if matched.LeftOut != nil {
		log.Warnf("%s: in %s the second cell is a gene, such as %s, and was taken for a description; if those are members, "+
			"put a description before them", path, words.Count(len(matched.LeftOut), "set"), words.Examples(matched.LeftOut))
	}
	lists := make([]List, len(sets))
	for i, set := range matched.Given {
		lists[i] = List{set.Name, set.Genes}
	}
	return lists, nil
}

// startsWithGenes recognises a plain list, whatever its further columns: its first is mostly genes of the run.
func (x *geneIndex) startsWithGenes(path string) bool {
	entries, err := readEntries(path, new(remarks.Log))
	return err == nil && most(slices.DeleteFunc(entries, x.isHeader), x.has)
}

// areSets tells sets from a list of which the run knows little: a header names both columns, or the members are genes.
func (x *geneIndex) areSets(sets []ingest.GeneSet, format string) bool {
	return strings.Contains(format, `sets in "`) || most(sets, func(set ingest.GeneSet) bool { return most(set.Genes, x.has) })
}

func (x *geneIndex) has(name string) bool { return x.rows(name) != nil }

func most[T any](all []T, is func(T) bool) bool {
	return 2*len(series.Where(len(all), func(i int) bool { return is(all[i]) })) > len(all)
}
