package workflows

import (
	"cmp"
	"context"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/adjust"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/version"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/files"
	"github.com/gxpipe/gxpipe/internal/simulate"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/internal/store"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
	"github.com/gxpipe/gxpipe/stats"
)

// SimulateOptions are the options of Simulate and SimulateData.
type SimulateOptions struct {
	Scenario string
	// Parameters has the scenario's flags that differ from their defaults, without
	// dashes: "samples" → "5,10". Every combination of the values is a setting.
	Parameters map[string]string
	Runs       int
	Seed       uint64
	Out        string        // A file, where empty means standard output; for SimulateData, a folder.
	Format     export.Format // For Simulate, empty means that of Out's extension.
	Plot       string        // An .svg or .pdf file.
	Progress   Progress
}

// Simulate measures the power and error rate of procedures on synthetic data,
// and writes a row for each method and setting.
func Simulate(ctx context.Context, opt SimulateOptions) error {
	scenario := simulate.Find(simulate.Scenarios(analyser(ctx)), opt.Scenario)
	plotFormat := strings.ToLower(strings.TrimPrefix(filepath.Ext(opt.Plot), "."))
	plotIsFit := opt.Plot == "" || choices.Figures.Has(plotFormat) && opt.Plot != opt.Out
	err := cmp.Or(
		refusal.If(scenario == nil, "there is no scenario %s; see gxpipe simulate --help", words.Quote(opt.Scenario)),
		refusal.If(!plotIsFit, "--plot must name an .svg or a .pdf file of its own"),
		choices.Format.Check(string(opt.Format)),
	)
	if err != nil {
		return err
	}
	options, inputs, err := opt.resolve()
	if err != nil {
		return err
	}
	step := progress.Begin(opt.Progress.in(ctx), "Simulating")
	options.Progress = step.Count
	rows, err := scenario.Run(ctx, options)
	step.End()
	if err != nil {
		return cmp.Or(ctx.Err(), refusal.Wrap(err))
	}

	file := store.TableFile{Path: opt.Out, Format: opt.Format, Inputs: inputs}
	err = file.Write(ctx, scenario.Table(rows, cmp.Or(opt.Runs, scenario.Runs)), new(remarks.Log))
	if err != nil || opt.Plot == "" {
		return err
	}
	return outdir.WriteFile(ctx, opt.Plot, inputs, func(w io.Writer) error {
		return scenario.Plot(rows).Write(w, plotFormat)
	})
}

// resolve settles the parameters that depend on one another, and reads the file that one may name.
func (opt SimulateOptions) resolve() (options simulate.Options, inputs []string, err error) {
	values := map[string]string{}
	maps.Copy(values, opt.Parameters)
	options = simulate.Options{Values: values, Runs: opt.Runs, Seed: opt.Seed}
	if values["group-sizes"] != "" {
		if values["samples"] != "" || values["groups"] != "" {
			return options, nil, refusal.Errorf(
				"--group-sizes takes the place of --groups and --samples; give one or the other")
		}
		values["samples"] = "2" // One setting, not one for each default.
	}
	builtIn := []string{"", "somerville", "bh", "somerville,bh", "bh,somerville"}
	if file := values["constants"]; !slices.Contains(builtIn, file) {
		options.Constants, err = adjust.ReadConstants(file)
		values["constants"], inputs = "file", []string{file}
	}
	return options, inputs, err
}

// analyser selects from a matrix in memory by Run's own stages.
func analyser(ctx context.Context) simulate.Analyser {
	return func(design *stats.Design, y *mat.Dense, wanted simulate.Analysis) (*selection.Results, error) {
		s := spec.From(Analysis{Alpha: wanted.Alpha, K: wanted.K, Variance: wanted.Variance})
		if !wanted.Resample {
			s = s.With("draws", 0)
		}
		gathered, err := evidence.InMemory(ctx, design, y, s.Tests())
		if err != nil {
			return nil, err
		}
		return selection.Select(ctx, gathered, s)
	}
}

// A syntheticRecord is the run.json of SimulateData.
type syntheticRecord struct {
	FormatVersion int               `json:"format_version"`
	Program       string            `json:"program"`
	Version       string            `json:"version"`
	Synthetic     bool              `json:"synthetic"`
	Parameters    map[string]string `json:"parameters"`
	Seed          uint64            `json:"seed"`
	Files         []string          `json:"files"`
}

// SimulateData writes a synthetic matrix, its sample sheet and the true changes
// to the folder opt.Out, in bounded memory. It returns options that analyse them.
func SimulateData(ctx context.Context, opt SimulateOptions) (*RunOptions, error) {
	data, err := simulate.NewData(opt.Parameters, opt.Seed)
	if err := cmp.Or(refusal.Wrap(err), choices.Format.Check(string(opt.Format)), outdir.Check(opt.Out)); err != nil {
		return nil, err
	}
	folder := new(files.Set)
	matrix := folder.AddTable("matrix", opt.Format, data.Matrix)
	folder.AddTable("truth", opt.Format, data.Truth)
	sheet := folder.AddTable("samples", export.TSV, data.Sheet)
	manifest := func(names []string) any {
		return syntheticRecord{store.ManifestVersion, program, version.Number, true, opt.Parameters, opt.Seed, names}
	}
	err = store.Write(ctx, opt.Out, store.Result{Files: folder, Manifest: manifest})

	run := &RunOptions{
		Input:      Input{Matrix: []string{filepath.Join(opt.Out, matrix)}, Samples: filepath.Join(opt.Out, sheet)},
		Design:     Design{Group: "group", Reference: "control"},
		Processing: Processing{Counts: data.Counts()},
		Output:     Output{Dir: filepath.Join(opt.Out, "results")},
	}
	if data.Paired() {
		run.Pair = "pair"
	}
	return run, err
}
