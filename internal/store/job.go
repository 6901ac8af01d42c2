package store

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/internal/store/fitfile"
	"github.com/gxpipe/gxpipe/stats"
)

// MostShards is the largest number of shards in a job.
const MostShards = 100_000

// A Job is all the shards of one stage, in order.
type Job []*Header

// OpenJob reads the files' headers. It refuses unless they are all the shards of one job.
func OpenJob(paths []string) (Job, error) {
	if len(paths) == 0 {
		return nil, refusal.Errorf("name the file that gxpipe stats wrote, or all its shards")
	}
	var job Job
	for _, path := range paths {
		header, err := readHeader(path)
		if err != nil {
			return nil, err
		}
		job = append(job, header)
		if difference := header.differenceFrom(job[0]); difference != "" {
			return nil, refusal.Errorf("%s and %s are not shards of one job: they differ in %s. "+
				"Run every shard with the same input and options", paths[0], path, difference)
		}
	}
	slices.SortStableFunc(job, func(a, b *Header) int { return a.Shard.Index - b.Shard.Index })
	return job, job.checkWhole()
}

func readHeader(path string) (*Header, error) {
	header := &Header{Path: path}
	var err error
	header.Format, err = fitfile.ReadHeader(path, header)
	if err != nil {
		return nil, err
	}
	shard := header.Shard
	knownShard := shard.Index >= 1 && shard.Index <= shard.Count && shard.Count <= MostShards
	knownStage := header.Stage == StatsStage || header.Stage == PermuteStage
	if !knownShard || !knownStage || header.Options == nil {
		return nil, refusal.Errorf("%s: its header names no known stage and shard; run that stage again", path)
	}
	if header.Resampling != nil && json.Unmarshal(header.Resampling, header.Options) != nil {
		return nil, refusal.Errorf("%s: its options are damaged; run that stage again", path)
	}
	if header.Stage == PermuteStage {
		header.Options = header.Options.ForPermute()
	}
	return header, nil
}

// differenceFrom names something that two shards of one job would share, or returns "". Paths may differ between
// machines. The samples and the design stand for their options.
func (h *Header) differenceFrom(first *Header) string {
	switch {
	case h.Stage != first.Stage:
		return "the stage"
	case h.Version != first.Version:
		return "the version of gxpipe"
	case h.Format != first.Format:
		return "the version of the format"
	case h.Shard.Count != first.Shard.Count:
		return "the number of shards"
	case !slices.Equal(dataset.Hashes(h.Inputs), dataset.Hashes(first.Inputs)):
		return "the content of the input files"
	case !slices.Equal(h.Samples, first.Samples):
		return "the samples"
	case !reflect.DeepEqual(h.Model, first.Model):
		return "the design"
	}
	for _, option := range h.Options.Options() {
		if !option.File && option.Stage != spec.Modelling && h.Options.Differs(first.Options, option.Name) {
			return "--" + option.Name
		}
	}
	return ""
}

// checkWhole demands each shard once.
func (j Job) checkWhole() error {
	count := j[0].Shard.Count
	present := make([]bool, count+1)
	for i, header := range j {
		index := header.Shard.Index
		if present[index] {
			return refusal.Errorf("%s and %s are both shard %d/%d; give each shard once",
				j[i-1].Path, header.Path, index, count)
		}
		present[index] = true
	}
	var missing []string
	for index := 1; index <= count; index++ {
		if !present[index] {
			missing = append(missing, fmt.Sprintf("%d/%d", index, count))
		}
	}
	return refusal.If(missing != nil, "%s is shard %d/%d, but these shards are missing: %s; give all %d",
		j[0].Path, j[0].Shard.Index, count, words.List(missing), count)
}

// What stored shards can serve. All that is done about those of earlier releases, beyond reading them, is here.

// Wanted returns the stored options with those that decide was given, unless the shards cannot serve that.
// defaults names the stored options that go back to their defaults.
func (j Job) Wanted(given *spec.Spec, defaults []string) (*spec.Spec, error) {
	first := j[0]
	wanted := first.Options.Without(defaults...).Overridden(given)
	if err := wanted.Check(); err != nil {
		return nil, err
	}
	if first.Stage == PermuteStage {
		choosesMore := len(given.Without("alpha", "out", "format").GivenOptions()) > 0 || len(defaults) > 0
		return wanted, refusal.If(choosesMore, "%s: for shards of gxpipe permute, only --alpha, --out and --format "+
			"can be chosen here; give the others to permute", first.Path)
	}
	if name := first.Options.Unserved(wanted); name != "" {
		return nil, refusal.Errorf("%s: another --%s needs the matrix; give it to gxpipe stats, and run that stage first",
			first.Path, name)
	}
	if given.Draws > 0 && given.Given("draws") && !j.hasAllValues() {
		return nil, refusal.Errorf("%s: --draws needs every gene's values, which this file lacks; "+
			"give it to gxpipe stats, and run that stage first", first.Path)
	}
	groups := first.Model.Groups
	needsWelchF := wanted.Variance == stats.Welch && wanted.Screen == choices.ANOVA && groups != nil && len(groups.Levels) > 2
	if needsWelchF && first.Format == 1 {
		first.lacksWelchF = true
		wanted = wanted.With("screen", choices.Bonferroni)
	}
	return wanted, nil
}

func (j Job) hasAllValues() bool {
	return !slices.ContainsFunc(j, func(header *Header) bool { return !header.AllValues })
}

// noteFlaws gives stored evidence the flaws that its release had, and what that did not record.
func (h *Header) noteFlaws(e *evidence.Evidence) {
	s, several := h.Options, len(e.Design.Contrasts()) > 1
	firstFits := h.Format == 1 && h.Stage == StatsStage
	for flaw, has := range []bool{
		evidence.LacksWelchF:         h.lacksWelchF,
		evidence.ChosenByTestedMean:  h.Format == 1 && s.OneSample && s.MergeDuplicates == choices.Highest,
		evidence.ApproximateRanks:    firstFits && (s.Test == stats.Wilcoxon || s.Test == stats.RankT),
		evidence.UnknownEmptyGroups:  firstFits && several && s.Variance == stats.Voom,
		evidence.ConstantInTwoGroups: firstFits && several && s.SeparatesVariances() && e.Fits.Any(hasConstantContrast),
		evidence.WeightsSawLabels:    h.Format < 3 && s.SampleWeights,
	} {
		if has {
			e.Outdated = append(e.Outdated, evidence.Outdated{Path: h.Path, Flaw: evidence.Flaw(flaw)})
			e.Unsound = e.Unsound || evidence.Flaw(flaw) != evidence.LacksWelchF
		}
	}
	e.Normalisation = cmp.Or(e.Normalisation, s.Normalisation())
}

// hasConstantContrast reports whether a version 1 fit shows a contrast whose groups vary by rounding error at most.
func hasConstantContrast(fit stats.Fit) bool {
	isRounding := func(estimate stats.Estimate) bool { return estimate.SE <= 1e-12*max(1, math.Abs(fit.Mean)) }
	return fit.Status == stats.NoVariance || slices.ContainsFunc(fit.Separate, isRounding)
}
