package simulate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/random"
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

// A Mean accumulates an average over the runs.
type Mean struct{ n, sum, squares float64 }

func (m *Mean) add(v float64) {
	if !math.IsNaN(v) {
		m.merge(Mean{1, v, v * v})
	}
}

func (m *Mean) merge(other Mean) {
	*m = Mean{m.n + other.n, m.sum + other.sum, m.squares + other.squares}
}

// Value returns the average.
func (m Mean) Value() float64 { return m.sum / m.n }

// SE returns its standard error.
func (m Mean) SE() float64 { return math.Sqrt(max(0, m.squares-m.sum*m.sum/m.n) / (m.n - 1) / m.n) }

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
		if experiments[i], err = sc.prepare(all[i]); err != nil {
			return nil, err
		}
	}
	var (
		rows []Row
		mu   sync.Mutex
		done int
	)
	for i, e := range experiments {
		some, err := e.repeat(ctx, runs, opt.Seed, func(n int) {
			mu.Lock()
			defer mu.Unlock()
			if done += n; opt.Progress != nil {
				opt.Progress(done, runs*len(all))
			}
		})
		if err != nil {
			return nil, err
		}
		for k, a := range e.arms {
			some[k].Method, some[k].Rate, some[k].Values = a.method, a.rate, sc.describe(all[i], a)
		}
		rows = append(rows, some...)
	}
	return rows, nil
}

// repeat sums fixed batches of runs in parallel, and then the batches in order.
func (e *experiment) repeat(ctx context.Context, runs int, seed uint64, progress func(runs int)) ([]Row, error) {
	batches := make([][]Row, min(runs, 250))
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
			for k, o := range outcomes {
				batches[b][k].add(o)
			}
		}
		progress(end - first)
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, batch := range batches[1:] {
		for k, row := range batch {
			total := &batches[0][k]
			total.Power.merge(row.Power)
			total.Error.merge(row.Error)
			for x := range row.Extra {
				total.Extra[x].merge(row.Extra[x])
			}
		}
	}
	return batches[0], nil
}

func (r *Row) add(o outcome) {
	r.Power.add(o.power)
	r.Error.add(o.err)
	if r.Extra == nil {
		r.Extra = make([]Mean, len(o.extra))
	}
	for x, v := range o.extra {
		r.Extra[x].add(v)
	}
}

func (sc *Scenario) describe(s Setting, a arm) []string {
	values := make([]string, len(sc.Params))
	for i, p := range sc.Params {
		own, isOwn := a.own[p.Name]
		switch {
		case isOwn && !math.IsNaN(own):
			values[i] = p.format(own)
		case isOwn || p.together && p.Name != groupSizes.Name:
		default:
			var items []string
			for _, v := range s.list(p.Name) {
				items = append(items, p.format(v))
			}
			values[i] = strings.Join(items, ",")
		}
	}
	return values
}

// Find returns the scenario with a name, or nil.
func Find(scenarios []*Scenario, name string) *Scenario {
	if i := slices.IndexFunc(scenarios, func(s *Scenario) bool { return s.Name == name }); i >= 0 {
		return scenarios[i]
	}
	return nil
}

// Scenarios returns the papers' studies, and the planning scenario, which analyses each data set with the given function.
func Scenarios(analyse Analyser) []*Scenario {
	return []*Scenario{finosFarcomeni, grandhi, westfall, fallback, somerville, directional, plan(analyse)}
}
