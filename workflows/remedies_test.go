package workflows

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gxpipe/gxpipe/internal/base/random"
)

// A flawedStudy is synthetic. It draws a warning, whose remedy is then applied as the warning spells it.
type flawedStudy struct {
	name    string
	groups  string // A letter for each sample.
	value   func(c cell) float64
	flags   string                // Beside --group and --reference, unless they name another design.
	warning string                // A part of it.
	remedy  string                // A regular expression for the flags that it must advise.
	drop    string                // A flag that the remedy takes the place of.
	changes func(gene int) string // The gene's true direction. It is nil if none has one.
	// stays says that the warning stays for other lists. It must then no longer put the broad list at risk.
	stays bool
}

// A cell is one value of a study.
type cell struct {
	*rand.Rand
	gene, sample int
	inB          float64 // 1 in the group b, and else 0.
}

const flawedGenes = 2000

// level is the gene's mean, and normal a value around it.
func (c cell) level() float64  { return 4 + 8*float64(c.gene*7919%flawedGenes)/flawedGenes }
func (c cell) normal() float64 { return c.level() + 0.3*c.NormFloat64() }

func (c cell) count(times float64) float64 {
	return distuv.Poisson{Lambda: times * math.Exp2(1.5*(c.normal()-3)), Src: c.Rand}.Rand()
}

// rise is 1 where a third of the genes truly rise.
func (c cell) rise() float64 { return c.inB * when(c.gene%3 == 0) }

func thirdRises(gene int) string { return map[int]string{0: "up"}[gene%3] }

// ofSubject is the same for two samples in a row, and is larger in some genes than in others.
func (c cell) ofSubject() float64 {
	return float64(c.gene%4) * 0.3 * random.Draw(uint64(c.gene), c.sample/2).NormFloat64()
}

func when(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func sized(a, b int) string { return strings.Repeat("a", a) + strings.Repeat("b", b) }

var flawedStudies = []flawedStudy{
	{name: "median", groups: sized(8, 8), value: func(c cell) float64 { return c.normal() + c.rise() },
		changes: thirdRises, flags: "--normalize median", warning: "steadiest genes", remedy: "--normalize steady"},
	{name: "TMM", groups: sized(8, 8), value: func(c cell) float64 { return c.count(1 + c.rise()) },
		changes: thirdRises, flags: "--counts", warning: "steadiest genes", remedy: "--normalize steady"},
	{name: "quantiles", groups: sized(12, 12), flags: "--normalize quantile",
		value: func(c cell) float64 {
			return c.level() + 0.1*c.NormFloat64() + 2*c.inB*(when(c.gene%10 == 0)-when(c.gene%10 == 5))
		},
		changes: func(gene int) string { return map[int]string{0: "up", 5: "down"}[gene%10] },
		warning: "one level of expression", remedy: "--normalize steady"},
	{name: "loading of a group", groups: sized(4, 4), value: func(c cell) float64 { return c.normal() + c.inB },
		warning: "differ in level", remedy: "--normalize steady"},
	{name: "loading of a sample", groups: sized(4, 4), value: func(c cell) float64 { return c.normal() + when(c.sample == 2) },
		warning: "differ in level", remedy: "--normalize steady"},
	{name: "loading of cube roots", groups: sized(6, 6), value: func(c cell) float64 { return math.Exp2(c.normal() + c.inB) },
		flags: "--transform cube-root --normalize steady", warning: "steadiest", remedy: "--transform log2"},
	{name: "background", groups: sized(8, 8), flags: "--normalize steady",
		value:   func(c cell) float64 { return c.normal() + 0.4*c.inB*when(c.level() < 7.5) },
		warning: "weakly expressed", remedy: `--lfc [\d.]+`, stays: true},
	{name: "raw counts", groups: sized(4, 4), value: func(c cell) float64 { return c.count(1) },
		warning: "raw read counts", remedy: "--counts"},
	{name: "intensities", groups: sized(4, 4), value: func(c cell) float64 { return math.Exp2(c.normal()) },
		warning: "unlogged", remedy: "--transform log2"},
	{name: "depth", groups: sized(8, 8), value: func(c cell) float64 { return c.count(0.25 - 0.225*c.inB) },
		flags: "--counts", warning: "depth goes with", remedy: `--min-count \d+`},
	{name: "a wide group", groups: sized(20, 5), value: func(c cell) float64 { return c.normal() + 0.5*c.inB*c.NormFloat64() },
		warning: "times the variance", remedy: "--variance welch", stays: true},
	{name: "a wide stratum", groups: strings.Repeat("aabb", 5), flags: "--across stratum",
		value:   func(c cell) float64 { return c.normal() + 0.8*float64(c.sample%2)*c.NormFloat64() },
		warning: "times the variance", remedy: "--variance pairwise", stays: true},
	{name: "a wide group in blocks", groups: sized(20, 6), flags: "--block stratum",
		value:   func(c cell) float64 { return c.level() + math.Exp(float64(c.gene%50)/25-2)*(1+c.inB)*c.NormFloat64() },
		warning: "times the variance", remedy: "--sample-weights", stays: true},
	{name: "three pairs of counts", groups: sized(3, 3), value: func(c cell) float64 { return c.count(1) },
		flags: "--counts --pair pair", warning: "fit the prior", remedy: "--variance pooled"},
	{name: "heavy tails", groups: sized(30, 3),
		value:   func(c cell) float64 { return c.level() + 0.2*distuv.StudentsT{Sigma: 1, Nu: 3, Src: c.Rand}.Rand() },
		warning: "heavy tails", remedy: "--test permutation", stays: true},
	{name: "a far dose, permuted", groups: sized(6, 6), value: cell.normal, flags: "--slope dose",
		warning: `the one sample "s11"`, remedy: "--test permutation"},
	{name: "a far dose, left out", groups: sized(6, 6), value: cell.normal, flags: "--slope dose",
		warning: "rests on", remedy: "--exclude s11"},
	{name: "few genes", groups: sized(3, 3), flags: "--pair pair --variance moderated",
		value: func(c cell) float64 {
			if c.gene >= 500 {
				return math.NaN()
			}
			return c.normal()
		},
		warning: "fit the prior", remedy: "--variance pooled"},
	{name: "skewed ratios", groups: sized(12, 0), value: func(c cell) float64 { return math.Exp2(c.NormFloat64() / 2) },
		flags: "--one-sample", warning: "skewed (by", remedy: "--transform log2"},
	{name: "uneven twins", groups: strings.Repeat("ab", 12), value: func(c cell) float64 { return c.normal() + c.ofSubject() },
		flags: "--random subject", warning: "differs from gene to gene", remedy: "--block subject", drop: "--random subject"},
	{name: "uneven patients", groups: sized(12, 12), value: func(c cell) float64 { return c.normal() + c.ofSubject() },
		flags: "--random subject", warning: "differs from gene to gene", remedy: "--merge-samples subject",
		drop: "--random subject"},
	{name: "a noisy sample", groups: sized(6, 6), changes: thirdRises,
		value:   func(c cell) float64 { return c.normal() + 0.7*c.rise() + when(c.sample == 1)*c.NormFloat64() },
		warning: "is noisy", remedy: "--sample-weights", stays: true},
	{name: "median, with few complete genes", groups: sized(15, 15), changes: thirdRises, flags: "--normalize median",
		value: func(c cell) float64 {
			if c.gene%16 > 0 && c.Float64() < 0.2 {
				return math.NaN()
			}
			return c.normal() + c.rise()
		},
		warning: "steadiest genes", remedy: "--normalize steady"},
}

func TestEachRemedyMendsItsWarning(t *testing.T) {
	t.Parallel()
	for _, s := range flawedStudies {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			dir := s.write(t)
			warning := findWarning(runWithFlags(t, dir, s.flags), s.warning)
			wrongBefore, callsBefore := wrongCalls(t, dir, s)
			advised := regexp.MustCompile(s.remedy).FindString(warning)
			if advised == "" {
				t.Fatalf("want a warning with %q that advises %s, got %q", s.warning, s.remedy, warning)
			}

			mended := runWithFlags(t, dir, strings.Replace(s.flags, s.drop, "", 1)+" "+advised)
			left := findWarning(mended, s.warning)
			if left != "" && !s.stays || broadAtRisk.MatchString(left) {
				t.Errorf("with %s it still warns: %s", advised, left)
			}
			advisedAgain := regexp.MustCompile(`(?i)(use|add|give|with) ` + regexp.QuoteMeta(advised))
			if said := strings.Join(mended.Warnings, "\n") + mended.Advice; advisedAgain.MatchString(said) {
				t.Errorf("it advises %s, which it was given: %s", advised, said)
			}
			wrong, calls := wrongCalls(t, dir, s)
			if wrong > 3+calls/10 {
				t.Errorf("with %s, %d of the broad list's %d calls are wrong", advised, wrong, calls)
			}
			gained := wrong < wrongBefore/2 || calls-wrong > (callsBefore-wrongBefore)*11/10
			if s.changes != nil && !gained {
				t.Errorf("%d wrong calls of %d became %d of %d", wrongBefore, callsBefore, wrong, calls)
			}
		})
	}
}

var broadAtRisk = regexp.MustCompile(`(mdfdr|every list)[^.]* may err`)

func TestTwoAgainstTwoIsNeverCalledSafe(t *testing.T) {
	t.Parallel()
	s := flawedStudy{groups: sized(2, 2), value: func(c cell) float64 { return c.normal() + c.inB*(0.5+c.NormFloat64()) }}
	dir := s.write(t)
	for _, flags := range []string{"", "--variance moderated", "--test wilcoxon", "--lfc 2"} {
		summary := runWithFlags(t, dir, flags)
		said := strings.Join(summary.Warnings, "\n") + summary.Advice
		if !broadAtRisk.MatchString(findWarning(summary, "too few replicates")) || regexp.MustCompile(`Use (the |mdfdr|kfwer)`).MatchString(said) {
			t.Errorf("with %q it says: %s", flags, said)
		}
	}
}

func TestNoListIsAdvisedWhileSubjectsAreIgnored(t *testing.T) {
	t.Parallel()
	s := flawedStudy{groups: sized(12, 12), value: func(c cell) float64 { return c.normal() + c.ofSubject() }}
	if advice := runWithFlags(t, s.write(t), "").Advice; !strings.HasPrefix(advice, "See to the warnings") {
		t.Errorf("the advice is %q", advice)
	}
}

func TestAdviceNamesOnlyWhatTheRunLacks(t *testing.T) {
	t.Parallel()
	pairs := flawedStudy{groups: sized(3, 3), value: func(c cell) float64 { return c.normal() + 2*c.inB*when(c.gene%10 == 0) }}
	dir := pairs.write(t)
	own, moderated := runWithFlags(t, dir, "--pair pair"), runWithFlags(t, dir, "--pair pair --variance moderated")
	const flag = "--variance moderated"
	if !strings.Contains(own.Advice, flag) || strings.Contains(moderated.Advice, flag) {
		t.Errorf("three pairs are told %q, and with moderation %q", own.Advice, moderated.Advice)
	}
	if moderated.Lists[0].Genes < 100+own.Lists[0].Genes {
		t.Errorf("moderation finds %d genes, against %d", moderated.Lists[0].Genes, own.Lists[0].Genes)
	}
}

func findWarning(summary *Summary, part string) string {
	found := slices.IndexFunc(summary.Warnings, func(warning string) bool { return strings.Contains(warning, part) })
	if found < 0 {
		return ""
	}
	return summary.Warnings[found]
}

func (s flawedStudy) write(t *testing.T) (dir string) {
	matrix, sheet := []byte("gene"), []byte("sample\tgroup\tpair\tsubject\tstratum\tdose\n")
	for j, group := range s.groups {
		matrix = fmt.Appendf(matrix, "\ts%d", j)
		dose := float64(j) + 100*when(j == len(s.groups)-1)
		sheet = fmt.Appendf(sheet, "s%d\t%c\tp%d\tu%d\tt%d\t%g\n", j, group, j%(len(s.groups)/2), j/2, j%2, dose)
	}
	rng := random.Draw(1, 0)
	for gene := range flawedGenes {
		matrix = fmt.Appendf(matrix, "\ng%d", gene)
		for j, group := range s.groups {
			matrix = fmt.Appendf(matrix, "\t%.9g", s.value(cell{rng, gene, j, when(group == 'b')}))
		}
	}
	dir = t.TempDir()
	err := errors.Join(
		os.WriteFile(filepath.Join(dir, "m.tsv"), append(matrix, '\n'), 0o600),
		os.WriteFile(filepath.Join(dir, "s.tsv"), sheet, 0o600),
	)
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

// runWithFlags sets each flag through its JSON name. Of two values for one flag, the later counts.
func runWithFlags(t *testing.T, dir, flags string) *Summary {
	t.Helper()
	given := map[string]any{"draws": 200}
	if !strings.Contains(flags, "--slope") && !strings.Contains(flags, "--one-sample") {
		given["group"], given["reference"] = "group", "a"
	}
	for _, flag := range strings.Split(flags, "--")[1:] {
		name, text, _ := strings.Cut(strings.TrimSpace(flag), " ")
		name = strings.ReplaceAll(name, "-", "_")
		number, err := strconv.ParseFloat(text, 64)
		switch {
		case text == "":
			given[name] = true
		case err == nil:
			given[name] = number
		case name == "exclude", name == "block":
			given[name] = []string{text}
		default:
			given[name] = text
		}
	}
	if given["test"] == "permutation" {
		given["permutations"] = 200
	}
	opt := RunOptions{
		Input:  Input{Matrix: []string{filepath.Join(dir, "m.tsv")}, Samples: filepath.Join(dir, "s.tsv")},
		Output: Output{Dir: filepath.Join(dir, "out"), NoReport: true},
	}
	encoded, err := json.Marshal(given)
	if err := errors.Join(err, json.Unmarshal(encoded, &opt)); err != nil {
		t.Fatal(err)
	}
	summary, err := Run(t.Context(), opt)
	if err != nil {
		t.Fatalf("with %q: %v", flags, err)
	}
	return summary
}

// wrongCalls counts the broad list's calls, and those of them whose gene does not truly go that way.
func wrongCalls(t *testing.T, dir string, s flawedStudy) (wrong, calls int) {
	table, err := os.ReadFile(filepath.Join(dir, "out", "calls.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, call := range regexp.MustCompile(`(?m)^g(\d+)\t\S+\tmdfdr\t(up|down)`).FindAllStringSubmatch(string(table), -1) {
		gene, _ := strconv.Atoi(call[1])
		calls++
		if s.changes == nil || s.changes(gene) != call[2] {
			wrong++
		}
	}
	return wrong, calls
}
