package spec_test

import (
	"cmp"
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/spectest"
)

func spelt(s *spec.Spec) string { return strings.Join(s.Arguments(), " ") }

// awkward returns a value that an option accepts, and that a careless round trip would change.
func awkward(option spec.Option) any {
	if choices := option.Choices.Values(); len(choices) > 0 {
		return choices[len(choices)-1]
	}
	switch option.Get().(type) {
	case bool:
		return true
	case int:
		return 1_000_000
	case uint64:
		return uint64(math.MaxUint64)
	case float64:
		return 1.0 / 3
	case []string:
		return []string{"a, b", `5" é`, " c"}
	}
	return `it's "a", b`
}

func TestEachFieldHasOneEntry(t *testing.T) {
	t.Parallel()
	s := spec.New()
	entries, named := map[any]int{}, map[string]bool{}
	for _, option := range s.Options() {
		entries[option.Value]++
		if named[option.Name] || option.Help == "" && option.Name != "matrix" {
			t.Errorf("--%s is repeated, or has no help", option.Name)
		}
		if option.Choices.Choices != nil && option.Choices.Name != option.Name {
			t.Errorf("--%s has the choices of --%s", option.Name, option.Choices.Name)
		}
		named[option.Name] = true
	}
	for field, value := range reflect.ValueOf(s).Elem().Fields() {
		if field.IsExported() && entries[value.Addr().Interface()] != 1 {
			t.Errorf("%s has %d entries", field.Name, entries[value.Addr().Interface()])
		}
	}
}

func TestEachOptionSurvivesJSONAndTheCommandLine(t *testing.T) {
	t.Parallel()
	for _, option := range spec.New().Options() {
		want := spec.New().With(option.Name, awkward(option))

		decoded := new(spec.Spec)
		text, err := json.Marshal(want)
		if err := cmp.Or(err, json.Unmarshal(text, decoded)); err != nil || !reflect.DeepEqual(decoded, want) {
			t.Errorf("%s came back as %q, %v", text, decoded.Arguments(), err)
		}

		retyped := spec.New()
		for args := range slices.Chunk(want.Arguments(), 2) {
			args = append(args, "true") // A switch has no value of its own.
			retyped, err = retyped.Typed(strings.TrimPrefix(args[0], "--"), args[1])
			if err != nil {
				t.Errorf("%q: %v", args, err)
			}
		}
		if !reflect.DeepEqual(retyped, want) {
			t.Errorf("%q came back as %q", want.Arguments(), retyped.Arguments())
		}

		if !want.Differs(spec.New(), option.Name) || want.Without(option.Name).Differs(spec.New(), option.Name) {
			t.Errorf("--%s is not taken, or leaves a trace", option.Name)
		}
	}
}

func TestCommand(t *testing.T) {
	t.Parallel()
	for want, s := range map[string]*spec.Spec{
		"gxpipe run a.tsv - ./-b.tsv":                  spectest.Typed(t, "--matrix a.tsv --matrix - --matrix -b.tsv"),
		"gxpipe run --group 'cell type' --counts":      spectest.Typed(t, "--counts --group cell type"),
		"gxpipe run --levels a,b --block x --block y":  spectest.Typed(t, "--block x --levels a --block y --levels b"),
		"gxpipe run --alpha 0.05 --draws 0":            spectest.Typed(t, "--draws 0 --alpha 0.05"),
		"gxpipe permute --k 2 --permutations 10000000": spectest.Typed(t, "--k 2 --permutations 1e7").ForPermute(),
	} {
		if got := s.Command(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestDefaultsFollowOtherOptions(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		s    *spec.Spec
		want string
	}{
		{spec.New(), "--alpha 0.05 --k 10 --draws 1000 --variance pooled --screen dunnett --within dunnett --min-count 0"},
		{spectest.Typed(t, "--counts"), "--min-count 10 --variance trend --screen dunnett"},
		{spectest.Typed(t, "--counts --min-count 0 --variance pooled"), "--min-count 0 --variance pooled"},
		{spectest.Typed(t, "--counts --test wilcoxon"), "--variance pooled --screen bonferroni --within holm"},
		{spectest.Typed(t, "--counts").Without("counts"), "--min-count 0 --variance pooled"},
		{spectest.Typed(t, "--variance welch"), "--screen bonferroni --within holm"},
		{spectest.Typed(t, "--variance pairwise --screen anova"), "--screen anova --within holm"},
		{spectest.Typed(t, "--lfc 1"), "--screen bonferroni --within holm"},
		{spectest.Typed(t, "--lfc 1").Overridden(spectest.Typed(t, "--lfc 0")), "--screen dunnett --within dunnett"},
		{spectest.Typed(t, "--test permutation"), "--screen bonferroni --permutations 10000"},
		{spectest.Typed(t, "--test wilcoxon --within permutation"), "--screen permutation --permutations 10000"},
		{spec.New().ForPermute(), "--k 1 --method maxt --single-step false --permutations 10000"},
		{spec.New().ForPermute().With("k", 2), "--single-step true"},
	} {
		want := spectest.Typed(t, c.want)
		for _, option := range want.GivenOptions() {
			if c.s.Option(option.Name).Get() != option.Get() {
				t.Errorf("%s: --%s is %v, want %v", c.s.Command(), option.Name, c.s.Option(option.Name).Get(), option.Get())
			}
		}
	}
}

func TestCopiesShareNothingThatGrows(t *testing.T) {
	t.Parallel()
	base := spectest.Typed(t, "--block a --block b --block c --group g --pair p")
	first, _ := base.With("k", 2).Typed("block", "first")
	second, _ := base.With("seed", 2).Typed("block", "second")
	base.Without("group")
	const shared = "--group g --pair p --block a --block b --block c"
	got := []string{spelt(base), spelt(first), spelt(second)}
	want := []string{shared, shared + " --block first --k 2", shared + " --block second --seed 2"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTypedRefusesNumbersOutOfRange(t *testing.T) {
	t.Parallel()
	for _, flag := range []string{"alpha 5", "alpha NaN", "k 0", "k 1.5", "draws -1", "seed -1", "offset Inf", "lfc x"} {
		name, text, _ := strings.Cut(flag, " ")
		if s, err := spec.New().Typed(name, text); err == nil || s.Given(name) {
			t.Errorf("--%s is accepted", flag)
		}
	}
}

func TestCheck(t *testing.T) {
	t.Parallel()
	on := func(flags string) *spec.Spec { return spectest.Typed(t, flags).With("matrix", []string{"-"}) }
	for want, s := range map[string]*spec.Spec{
		"no matrix":                    spec.New(),
		"only one file":                on("--samples -"),
		"--alpha is 5":                 on("").With("alpha", 5),
		"--screen is":                  on("--screen f"),
		"needs --counts":               on("--min-count 0"),
		"needs --transform":            on("--offset 1"),
		"does not go with --counts":    on("--counts --missing 0,0"),
		"one variance for all groups":  on("--variance welch --within dunnett"),
		"void the mdFDR":               on("--lfc 1 --screen anova"),
		"void the k-FWER":              on("--one-sample --order m2-trend"),
		"--permutations goes with":     on("--permutations 10000"),
		"the whole model":              on("--formula ~ a --group a"),
		"would both have the files":    on("--group g --contrast up=b-a --contrast UP=c-a"),
		"permute swaps samples":        on("--random patient").ForPermute(),
		"independent and alike, so it": on("--sample-weights --test wilcoxon"),
	} {
		if err := s.Check(); !refusal.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want a refusal with %q", s.Command(), err, want)
		}
	}
	for _, s := range []*spec.Spec{on(""), on("--counts --variance voom"), on("--lfc 1"), on("--permutations 9").ForPermute()} {
		if err := s.Check(); err != nil {
			t.Errorf("%s: %v", s.Command(), err)
		}
	}
}

func TestZeroDiffersFromNoNumberUnlessItIsTheDefault(t *testing.T) {
	t.Parallel()
	if !spectest.Typed(t, "--min-count 0").Differs(spec.New(), "min-count") || spectest.Typed(t, "--lfc 0").Differs(spec.New(), "lfc") {
		t.Error("--min-count 0 must differ from none, and --lfc 0 must not")
	}
}
