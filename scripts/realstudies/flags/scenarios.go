package main

import (
	"math"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// A scenario is some flags, and the kind of study that they are for.
type scenario struct {
	flags       string
	kind        string
	layout      func(size int) layout
	alterations []func(*study)
}

func (s scenario) name() string { return strings.TrimSpace(s.kind + ": " + s.flags) }

func (s scenario) counts() bool { return strings.Contains(s.flags, "--counts") }

// of returns a scenario for each set of flags.
func of(kind string, l func(size int) layout, flags []string, alterations ...func(*study)) []scenario {
	var all []scenario
	for _, f := range flags {
		all = append(all, scenario{f, kind, l, alterations})
	}
	return all
}

const (
	steady   = "--normalize steady"
	censored = "--transform log2 --missing 0"
	voom     = "--counts --variance voom"
	weights  = "--sample-weights"
)

var scenarios = slices.Concat(
	of("groups", groups, []string{
		"", "--variance moderated", "--normalize median", "--normalize quantile", steady, weights,
		"--counts", "--counts " + steady, voom, voom + " " + steady, "--counts " + weights, voom + " " + weights,
		"--counts --min-count 0", "--counts --min-count 100", "--counts --pair subject",
	}),
	of("unlogged", groups, []string{"--transform log2", "--transform cube-root"}, unlog),
	of("loading", groups, []string{"--transform log2", "--transform log2 " + steady, "--transform cube-root " + steady},
		lessMaterial, unlog),
	of("undetected", groups, []string{censored, censored + " " + weights, "--transform log2 --offset 1"}, unlog, undetected),
	of("undetected, loading", groups, []string{censored + " --normalize quantile", censored + " " + steady},
		lessMaterial, unlog, undetected),
	of("small changes", groups, []string{"--lfc 0.5", "--counts --lfc 0.5"}, smallChanges),
	of("noisy sample", groups, []string{"", weights}, noisySample),
	of("two probes", groups, []string{"--merge-duplicates mean", "--merge-duplicates highest",
		"--counts --merge-duplicates sum"}, twoProbes),
	of("lanes", lanes, []string{"--merge-samples subject", "--counts --merge-samples subject"}),
	of("shallow group", groups, []string{"--counts", "--counts --min-count 50"}, shallowGroup),
	of("twins", twins, []string{"--pair subject", "--pair subject --variance moderated", "--pair subject " + weights,
		"--random subject", "--random subject " + weights, "--counts --pair subject", voom + " --random subject"}),
	of("nested", nested, []string{"--random subject", "--merge-samples subject", voom + " --random subject"}),
	of("wide stratum", strata, []string{"--across stratum", "--across stratum --variance pairwise"}, wideStratum),
	of("wide small group", unequalGroups, []string{"", "--variance welch", "--block stratum " + weights}, wideGroup),
	of("doses", doses(1), []string{"--slope dose"}),
	of("far dose", doses(10), []string{"--slope dose", "--slope dose --test permutation --permutations 1000"}),
)

func unlog(s *study) { s.each(func(value float64, _ column) float64 { return math.Exp2(value) }) }

func lessMaterial(s *study) {
	s.each(func(value float64, col column) float64 { return value - col.dose/2 })
}

// undetected sets about the lowest fifth of the values to 0.
func undetected(s *study) {
	limit := sorted.Quantile(sorted.Values(slices.Concat(s.rows...)), 0.2)
	s.each(func(value float64, _ column) float64 {
		if value*math.Exp2(0.3*s.rng.NormFloat64()) < limit {
			return 0
		}
		return value
	})
}

// smallChanges moves the last fifth of the genes by just the 0.5 that --lfc is given.
func smallChanges(s *study) {
	for gene := genes * 4 / 5; gene < genes; gene++ {
		s.shift(gene, float64(gene%2)-0.5)
	}
}

// widen multiplies some samples' deviations from what they would be on average.
func (s *study) widen(times float64, chosen func(j int) bool) {
	for gene, row := range s.rows {
		deviations := slices.Clone(row)
		for j, col := range s.columns {
			deviations[j] -= s.shifts[gene] * col.dose
		}
		mean := series.Mean(deviations)
		for _, j := range series.Where(len(row), chosen) {
			row[j] += (times - 1) * (deviations[j] - mean)
		}
	}
}

func noisySample(s *study) { s.widen(3, func(j int) bool { return j == 0 }) }

func wideStratum(s *study) { s.widen(3, func(j int) bool { return s.columns[j].stratum == 1 }) }

func wideGroup(s *study) { s.widen(2, func(j int) bool { return s.columns[j].dose == 1 }) }

// twoProbes lets neighbouring rows, which change alike, measure one gene.
func twoProbes(s *study) {
	for row := range s.ids {
		s.ids[row] = row - row%2
	}
}

// shallowGroup leaves the group b a fifth of its reads.
func shallowGroup(s *study) {
	for gene := range s.rows {
		for j, col := range s.columns {
			s.thin(gene, j, 1-0.8*col.dose)
		}
	}
}
