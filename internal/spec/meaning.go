package spec

import (
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// What several options mean together.

// Asks reports whether the options say in full what to test.
func (s *Spec) Asks() bool {
	return s.Reference != "" || len(s.OwnContrasts) > 0 || s.Slope != "" || s.OneSample || s.ContrastFile() != ""
}

// ContrastFile returns the path of the contrasts file, or "" if --contrasts names a family.
func (s *Spec) ContrastFile() string {
	if choices.Contrasts.Has(s.Contrasts) {
		return ""
	}
	return s.Contrasts
}

// ownNames returns the names that --contrast gives, each once.
func (s *Spec) ownNames() []string {
	var given []string
	for _, text := range s.OwnContrasts {
		name, _, named := strings.Cut(text, "=")
		if named {
			given = append(given, strings.TrimSpace(name))
		}
	}
	distinct, _ := names.Distinct(given)
	return distinct
}

// Whitens reports whether a correlation or sample weights are estimated.
func (s *Spec) Whitens() bool { return s.Random != "" || s.SampleWeights }

// MergesRows reports whether the matrix may have more rows than there are genes.
func (s *Spec) MergesRows() bool { return s.MergeDuplicates != "" || s.Transcripts != "" }

// Normalisation names what has the last word on the samples' levels: a choice of --normalize, TMM, or else "".
func (s *Spec) Normalisation() string {
	if s.Counts && s.Normalize == "" {
		return "TMM"
	}
	return s.Normalize
}

// Tests returns the options of each gene's tests.
func (s *Spec) Tests() stats.Options {
	return stats.Options{
		Variance:     s.Variance,
		Test:         s.Test,
		WithinMax:    s.usesPermutationMax(),
		Permutations: s.Permutations,
		Seed:         s.Seed,
		LFC:          s.LFC,
	}
}

// WestfallYoung returns the options of gxpipe permute.
func (s *Spec) WestfallYoung() stats.PermuteOptions {
	return stats.PermuteOptions{
		MinP: s.Method == choices.MinP, SingleStep: s.SingleStep, K: s.K, Permutations: s.Permutations, Seed: s.Seed,
	}
}

// SeparatesVariances reports whether each contrast has a variance of its own.
func (s *Spec) SeparatesVariances() bool {
	return s.Variance == stats.Pairwise || s.Variance == stats.Welch
}

// UsesDunnett reports whether a step needs the joint distribution of a gene's t statistics.
func (s *Spec) UsesDunnett() bool {
	return s.Screen == choices.Dunnett || s.Within == choices.Dunnett || s.Within == choices.DunnettDoubled
}

func (s *Spec) usesPermutationMax() bool {
	return s.Screen == choices.Permutation || s.Within == choices.Permutation
}

func (s *Spec) permutes() bool { return s.Test == stats.Permutation || s.usesPermutationMax() }

// ShowsGenes reports whether the report or its figures are wanted, which show some genes' values.
func (s *Spec) ShowsGenes() bool { return !s.NoReport || s.Figures != "" }
