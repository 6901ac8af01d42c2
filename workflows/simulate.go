package workflows

import (
	"cmp"
	"context"
	"io"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/adjust"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/version"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/simulate"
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

// Simulate measures the power and error rate of procedures on synthetic data, and writes a row for each method and setting.
func Simulate(ctx context.Context, opt SimulateOptions) error {
	scenario := simulate.Find(simulate.Scenarios(analyseMatrix), opt.Scenario)
	plotFormat := strings.ToLower(strings.TrimPrefix(filepath.Ext(opt.Plot), "."))
	if err := cmp.Or(
		refuseIf(scenario == nil, "there is no scenario %s; see gxpipe simulate --help", words.Quote(opt.Scenario)),
		refuseIf(opt.Plot != "" && (plotFormat != "svg" && plotFormat != "pdf" || opt.Plot == opt.Out), "--plot must name an .svg or a .pdf file of its own"),
		checkFormat(opt.Format),
	); err != nil {
		return err
	}
	options := simulate.Options{Values: map[string]string{}, Runs: opt.Runs, Seed: opt.Seed, Progress: func(done, total int) { opt.Progress.report("Simulating", done, total) }}
	maps.Copy(options.Values, opt.Parameters)
	if options.Values["group-sizes"] != "" {
		if options.Values["samples"]+options.Values["groups"] != "" {
			return refusal.Errorf("--group-sizes takes the place of --groups and --samples; give one or the other")
		}
		options.Values["samples"] = "2" // One setting, not one for each default.
	}
	var inputs []string
	if file := options.Values["constants"]; file != "" && !slices.Contains([]string{"somerville", "bh", "somerville,bh", "bh,somerville"}, file) {
		var err error
		if options.Constants, err = adjust.ReadConstants(file); err != nil {
			return err
		}
		options.Values["constants"], inputs = "file", []string{file}
	}
	rows, err := scenario.Run(ctx, options)
	if err != nil {
		return cmp.Or(ctx.Err(), refusal.Wrap(err))
	}
	if err := writeTable(ctx, simulationTable(scenario, rows, cmp.Or(opt.Runs, scenario.Runs)), opt.Out, opt.Format, inputs, new(Remarks)); err != nil || opt.Plot == "" {
		return err
	}
	return outdir.WriteFile(ctx, opt.Plot, inputs, func(w io.Writer) error { return scenario.Plot(rows).Write(w, plotFormat) })
}

func simulationTable(scenario *simulate.Scenario, rows []simulate.Row, runs int) *export.Table {
	// More digits than these would be noise.
	mean := func(name string, value func(r *simulate.Row) float64) export.Column {
		return export.Number(name, func(r int) float64 { return math.Round(value(&rows[r])*1e6) / 1e6 })
	}
	columns := []export.Column{
		text("method", func(r int) string { return rows[r].Method }),
		mean("power", func(r *simulate.Row) float64 { return r.Power.Value() }),
		mean("power_se", func(r *simulate.Row) float64 { return r.Power.SE() }),
		mean("error_rate", func(r *simulate.Row) float64 { return r.Error.Value() }),
		mean("error_rate_se", func(r *simulate.Row) float64 { return r.Error.SE() }),
		text("error_kind", func(r int) string { return rows[r].Rate }),
	}
	for i, p := range scenario.Params {
		columns = append(columns, optionalText(strings.ReplaceAll(p.Name, "-", "_"), func(r int) string { return rows[r].Values[i] }))
	}
	columns = append(columns, export.Integer("runs", func(int) (int, bool) { return runs, true }))
	for x, name := range simulate.ExtraColumns()[:len(rows[0].Extra)] {
		columns = append(columns, mean(name, func(r *simulate.Row) float64 { return r.Extra[x].Value() }))
	}
	return &export.Table{Rows: len(rows), Columns: columns}
}

// analyseMatrix decides on a matrix in memory by Run's own code.
func analyseMatrix(design *stats.Design, y *mat.Dense, alpha float64, k int, variance stats.Variance) (*simulate.Analysis, error) {
	a, err := Analysis{Alpha: alpha, K: k, Variance: variance}.complete(Design{}, Processing{})
	if err != nil {
		return nil, err
	}
	f := &fitted{design: design}
	if f.fits, err = design.Fit(y, a.statsOptions()); err != nil {
		return nil, err
	}
	f.Rows = series.Indices(len(f.fits))
	for g := range f.fits {
		f.values = append(f.values, y.RawRowView(g))
	}
	r, err := decide(f, a)
	if err != nil {
		return nil, err
	}
	analysis := &simulate.Analysis{Tests: r.tests, Screened: r.three.Screened, Calls: map[string][]hierarchical.Direction{}}
	for _, l := range r.lists {
		analysis.Calls[l.Name] = l.directions
	}
	return analysis, nil
}

// SimulateData writes a synthetic matrix, its sample sheet and the true changes
// to the folder opt.Out, in bounded memory. It returns options that analyse them.
func SimulateData(ctx context.Context, opt SimulateOptions) (*RunOptions, error) {
	data, err := simulate.NewData(opt.Parameters, opt.Seed)
	if err := cmp.Or(refusal.Wrap(err), checkFormat(opt.Format), outdir.Check(opt.Out)); err != nil {
		return nil, err
	}
	out := &folder{format: opt.Format}
	out.addTable("matrix", data.Matrix)
	out.addTable("truth", data.Truth)
	out.format = export.TSV
	out.addTable("samples", data.Sheet)
	err = outdir.Write(ctx, opt.Out, nil, out.files, func(names []string) ([]byte, error) {
		return indentedJSON(struct {
			FormatVersion int               `json:"format_version"`
			Program       string            `json:"program"`
			Version       string            `json:"version"`
			Synthetic     bool              `json:"synthetic"`
			Parameters    map[string]string `json:"parameters"`
			Seed          uint64            `json:"seed"`
			Files         []string          `json:"files"`
		}{summaryVersion, "gxpipe", version.Number, true, opt.Parameters, opt.Seed, names})
	})
	run := &RunOptions{
		Input:  Input{Matrix: []string{filepath.Join(opt.Out, out.files[0].Name)}, Samples: filepath.Join(opt.Out, out.files[2].Name)},
		Design: Design{Group: "group", Reference: "control"}, Processing: Processing{Counts: data.Counts()}, Output: Output{Dir: filepath.Join(opt.Out, "results")},
	}
	if data.Paired() {
		run.Pair = "pair"
	}
	return run, err
}
