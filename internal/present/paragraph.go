package present

import (
	"fmt"
	"strings"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/version"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// methodsParagraph words what was done, for a manuscript. Each list brings its own sentences.
func (r *Run) methodsParagraph(design Design) string {
	sentences := []string{fmt.Sprintf("Differential expression was analysed with gxpipe %s.", version.Number)}
	sentences = append(sentences, processingSentences(r.Processing, r.Results.Evidence)...)

	did := strings.TrimSuffix(design.Description, ".")
	did = strings.ToLower(did[:1]) + did[1:]
	sentences = append(sentences, fmt.Sprintf("For each of %s we %s, by %s.",
		words.Count(r.Results.ThreeStep().M, "gene"), did, testPhrase(r.Results.Rules.Tests)))
	sentences = append(sentences, designSentences(design.Model, r.Results.Rules.Tests.LFC)...)

	for _, list := range r.Results.Lists {
		sentences = append(sentences, list.Methods)
	}
	if r.Enrichment != nil {
		sentences = append(sentences, "Gene sets were tested for over-representation by the hypergeometric test, "+
			"with the tested genes as background, and adjusted as by Benjamini and Hochberg (1995).")
	}
	return strings.Join(sentences, " ")
}

func processingSentences(p evidence.Processing, e *evidence.Evidence) []string {
	var sentences []string
	say := func(format string, args ...any) { sentences = append(sentences, fmt.Sprintf(format, args...)) }
	if len(p.Exclude) > 0 {
		say("These samples were excluded: %s.", words.And(p.Exclude))
	}
	if p.Transcripts {
		say("Transcript abundances were summed to genes, and scaled to counts by each gene's average length and each " +
			"sample's reads (lengthScaledTPM; Soneson, Love and Robinson 2015).")
	}
	if len(p.Missing) > 0 {
		say("Values of %s were treated as missing.", words.Or(p.Missing))
	}
	if p.MergeDuplicates == choices.Highest && e.MeanIsTested {
		say("Rows that shared a gene id were represented by the row with the highest mean square.")
	} else if p.MergeDuplicates != "" {
		say("Rows that shared a gene id were %s.", choices.MergeDuplicates.Phrase(p.MergeDuplicates))
	}
	if e.Replicates == evidence.Summed {
		say("The counts of technical replicates were summed.")
	}
	if p.Counts {
		say("Genes with low counts were removed (Chen, Lun and Smyth 2016; minimum count %v), libraries were normalised "+
			"by TMM (Robinson and Oshlack 2010), and counts were converted to log2 counts per million.", p.MinCount)
	}
	if p.Offset != 0 {
		say("Values were %s transformed after adding %v.", p.Transform, p.Offset)
	} else if p.Transform != "" {
		say("Values were %s transformed.", p.Transform)
	}
	if e.Replicates == evidence.Averaged {
		say("Technical replicates were averaged.")
	}
	if p.Normalize != "" {
		say("Samples were %s.", choices.Normalize.Phrase(p.Normalize))
	}
	return sentences
}

func testPhrase(tests stats.Options) string {
	phrase := choices.Test.Phrase(string(tests.Test))
	if tests.Test == stats.T {
		phrase = choices.Variance.Phrase(string(tests.Variance))
	}
	if tests.Permutations > 0 {
		phrase += fmt.Sprintf(", with up to %s relabellings", words.Int(tests.Permutations))
	}
	return phrase
}
