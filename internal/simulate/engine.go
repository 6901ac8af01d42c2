package simulate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"
	"sync"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/present/column"
)

// Options say how to run a scenario.
type Options struct {
	Values    map[string]string // By parameter, separated by commas.
	Constants []float64
	Runs      int // Zero means the scenario's default.
	Seed      uint64
	Progress  func(done, total int)
}

// A Row is the result of one method in one setting.
type Row struct {
	Values       []string // One for each of the scenario's Params; empty where it does not apply.
	Method, Rate string   // Rate names the error rate.
	Power, Error Mean
	Extra        []Mean // As ExtraColumns names them.
}

// A Mean accumulates an average over the runs: their number n, Σx and Σx². It skips NaN.
type Mean struct{ n, sum, squares float64 }

func (m *Mean) add(x float64) {
	if !math.IsNaN(x) {
		m.merge(Mean{n: 1, sum: x, squares: x * x})
	}
}

func (m *Mean) merge(other Mean) {
	m.n += other.n
	m.sum += other.sum
	m.squares += other.squares
}

// Value returns the average, Σx/n. It is NaN if there are no values.
func (m Mean) Value() float64 { return m.sum / m.n }

// SE returns its standard error, √(s²/n), where s² = (Σx² − (Σx)²/n)/(n − 1). It is NaN for fewer than two values.
func (m Mean) SE() float64 {
	variance := max(0, m.squares-m.sum*m.sum/m.n) / (m.n - 1)
	return math.Sqrt(variance / m.n)
}

// Run simulates every setting. The i-th run of each has the same random numbers,
// so a row does not depend on which other settings were asked for.
func (sc *Scenario) Run(ctx context.Context, opt Options) ([]Row, error) {
	all, err := settings(sc.Params, opt.Values)
	if err != nil {
		return nil, err
	}
	runs := cmp.Or(opt.Runs, sc.Runs)
	if runs < 1 {
		return nil, fmt.Errorf("--runs is %d, but must be at least 1", runs)
	}
	experiments := make([]*experiment, len(all))
	for i := range all { // Refuse any setting before running the first.
		all[i].Constants = opt.Constants
		experiments[i], err = sc.prepare(all[i])
		if err != nil {
			return nil, err
		}
	}

	var lock sync.Mutex
	done := 0
	progress := func(finished int) {
		lock.Lock()
		defer lock.Unlock()
		done += finished
		if opt.Progress != nil {
			opt.Progress(done, runs*len(all))
		}
	}
	var rows []Row
	for i, e := range experiments {
		results, err := e.repeat(ctx, runs, opt.Seed, progress)
		if err != nil {
			return nil, err
		}
		for a, row := range results {
			row.Method = e.arms[a].method
			row.Rate = e.arms[a].rate
			row.Values = sc.describe(all[i], e.arms[a])
			rows = append(rows, row)
		}
	}
	return rows, nil
}

const mostBatches = 250

// repeat returns a row for each arm. It sums fixed batches of runs in parallel, and then
// the batches in order, so that the rounding does not depend on the number of threads.
func (e *experiment) repeat(ctx context.Context, runs int, seed uint64, progress func(runs int)) ([]Row, error) {
	batches := make([][]Row, min(runs, mostBatches))
	err := parallel.Each(len(batches), func(b int) error {
		batches[b] = make([]Row, len(e.arms))
		first, end := b*runs/len(batches), (b+1)*runs/len(batches)
		for run := first; run < end; run++ {
			if err := ctx.Err(); err != nil {
				return err
			}
			outcomes, err := e.run(ctx, random.Draw(seed, run))
			if err != nil {
				return err
			}
			for a, result := range outcomes {
				batches[b][a].add(result)
			}
		}
		progress(end - first)
		return nil
	})
	if err != nil {
		return nil, err
	}
	totals := batches[0]
	for _, batch := range batches[1:] {
		for a, row := range batch {
			totals[a].merge(row)
		}
	}
	return totals, nil
}

func (r *Row) add(result outcome) {
	r.Power.add(result.power)
	r.Error.add(result.err)
	if r.Extra == nil {
		r.Extra = make([]Mean, len(result.extra))
	}
	for i, value := range result.extra {
		r.Extra[i].add(value)
	}
}

func (r *Row) merge(other Row) {
	r.Power.merge(other.Power)
	r.Error.merge(other.Error)
	for i, mean := range other.Extra {
		r.Extra[i].merge(mean)
	}
}

// describe returns each parameter's value for an arm, as text. It is empty where the parameter does not apply.
func (sc *Scenario) describe(s Setting, a arm) []string {
	values := make([]string, len(sc.Params))
	for i, p := range sc.Params {
		own, isOwn := a.own[p.Name]
		switch {
		case isOwn && !math.IsNaN(own):
			values[i] = p.format(own)
		case !isOwn && !p.tunesMethods():
			values[i] = p.format(s.list(p.Name)...)
		}
	}
	return values
}

// Table returns a scenario's results, with a row for each method and setting.
func (sc *Scenario) Table(rows []Row, runs int) *export.Table {
	// More digits than these would be noise.
	mean := func(name string, value func(*Row) float64) export.Column {
		return export.Number(name, func(row int) float64 { return math.Round(value(&rows[row])*1e6) / 1e6 })
	}
	columns := []export.Column{
		column.Text("method", func(row int) string { return rows[row].Method }),
		mean("power", func(r *Row) float64 { return r.Power.Value() }),
		mean("power_se", func(r *Row) float64 { return r.Power.SE() }),
		mean("error_rate", func(r *Row) float64 { return r.Error.Value() }),
		mean("error_rate_se", func(r *Row) float64 { return r.Error.SE() }),
		column.Text("error_kind", func(row int) string { return rows[row].Rate }),
	}
	for i, param := range sc.Params {
		name := strings.ReplaceAll(param.Name, "-", "_")
		columns = append(columns, column.OptionalText(name, func(row int) string { return rows[row].Values[i] }))
	}
	columns = append(columns, column.Count("runs", func(int) int { return runs }))
	for i, name := range ExtraColumns()[:len(rows[0].Extra)] {
		columns = append(columns, mean(name, func(r *Row) float64 { return r.Extra[i].Value() }))
	}
	return &export.Table{Rows: len(rows), Columns: columns}
}
