package spec_test

import (
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/spectest"
)

func TestUnserved(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ stored, changed, want string }{
		{"", "--alpha 0.1 --k 2 --fdr by --lfc 1 --order m2-trend --format csv", ""},
		{"", "--test t --seed 7", ""},
		{"", "--test wilcoxon", "test"},
		{"--counts", "--variance moderated", ""},
		{"--counts", "--variance voom", "variance"},
		{"--variance welch", "--variance pooled", "variance"},
		{"--variance welch", "--screen anova", ""},
		{"--test wilcoxon", "--seed 7", ""},
		{"--test wilcoxon", "--screen permutation", "screen"},
		{"--test wilcoxon --screen bonferroni", "--within permutation", "within"},
		{"--test wilcoxon --screen permutation", "--within permutation", ""},
		{"--test wilcoxon --within permutation", "--within holm", ""},
		{"--test rank-t", "--seed 7", "seed"},
		{"--test permutation", "--permutations 10000", ""},
		{"--test permutation", "--permutations 99", "permutations"},
	} {
		stored := spectest.Typed(t, c.stored)
		if got := stored.Unserved(stored.Overridden(spectest.Typed(t, c.changed))); got != c.want {
			t.Errorf("%q, then %q: got %q, want %q", c.stored, c.changed, got, c.want)
		}
	}
}

func TestRest(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ wanted, done, want string }{
		{"--id gene --transform log2 --normalize median", "--id gene --transform log2", "--normalize median"},
		{"--transform cube-root", "--transform log2", "--transform cube-root"},
		{"", "--transform log2 --missing 0", ""},
		{"--missing 0 --missing -1", "--missing 0", "--missing -1"},
		{"--missing 0", "--missing -1 --missing 0", ""},
		{"--decimal comma --exclude s1", "--decimal comma --exclude s1", "--decimal comma --exclude s1"},
	} {
		if got := spelt(spectest.Typed(t, c.wanted).Rest(spectest.Typed(t, c.done))); got != c.want {
			t.Errorf("%q after %q: got %q, want %q", c.wanted, c.done, got, c.want)
		}
	}
}

func TestThenJoinsListsAndLeavesOutPathsAndOtherStages(t *testing.T) {
	t.Parallel()
	later := spectest.Typed(t, "--missing -1 --normalize median --transcripts a.gtf --group g")
	got := spelt(spectest.Typed(t, "--id gene --missing 0 --normalize quantile").Then(later, spec.Preparing))
	if want := "--id gene --missing 0 --missing -1 --normalize median"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNeedsAllGenes(t *testing.T) {
	t.Parallel()
	for flags, want := range map[string]bool{
		"--counts": true, "--normalize median": true, "--merge-duplicates sum": true,
		"--random p": true, "--sample-weights": true,
		"--transform log2 --merge-samples s --transcripts a.gtf --variance trend": false,
	} {
		if got := spectest.Typed(t, flags).NeedsAllGenes(); got != want {
			t.Errorf("%s: got %v", flags, got)
		}
	}
}

func TestInTheWayOf(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ given, added, want string }{
		{"--alpha 0.1 --within dunnett --screen anova", "--variance welch", "within"},
		{"--variance moderated --lfc 1 --k 2", "--test wilcoxon", "lfc variance"},
		{"--variance moderated", "--variance welch", ""},
		{"--test permutation --permutations 99", "--random patient", "test permutations"},
		// An option that needs another is not in the way, whichever comes first in the table.
		{"--test wilcoxon --within permutation", "--normalize median", ""},
	} {
		var got []string
		for _, option := range spectest.Typed(t, "--matrix m.tsv "+c.given).InTheWayOf(spectest.Typed(t, c.added)) {
			got = append(got, option.Name)
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%q before %q: got %q, want %q", c.given, c.added, got, c.want)
		}
	}
}
