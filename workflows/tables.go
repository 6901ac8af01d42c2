package workflows

import (
	"strings"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/selection/catalog"
	"github.com/gxpipe/gxpipe/stats"
)

// The names and order of these columns are a public promise. New ones go at the end.

func numbers(name string, values []float64) export.Column {
	return export.Number(name, func(row int) float64 { return values[row] })
}

func flags(name string, values []bool) export.Column {
	return export.Flag(name, func(row int) (bool, bool) { return values[row], true })
}

func text(name string, cell func(row int) string) export.Column {
	return export.Text(name, func(row int) (string, bool) { return cell(row), true })
}

// ranks inverts an order. Genes that are not in it have the rank 0.
func ranks(order []int, genes int) []int32 {
	rank := make([]int32, genes)
	for k, g := range order {
		rank[g] = int32(k + 1)
	}
	return rank
}

// pattern returns a gene's three-step directions, as in "up,none".
func (r *results) pattern(g int) string {
	q := len(r.contrasts)
	var b strings.Builder
	b.Grow(5 * q)
	for c, direction := range r.three.Direction[g*q : (g+1)*q] {
		if c > 0 {
			b.WriteByte(',')
		}
		b.WriteString(direction.String())
	}
	return b.String()
}

func (r *results) geneTable(l *labels) *export.Table {
	rank := ranks(r.geneOrder, len(r.fits))
	return &export.Table{Rows: len(r.fits), Columns: l.withAll(append([]export.Column{
		export.Strings("gene", r.ids),
		export.Integer("n", func(g int) (int, bool) { return r.fits[g].N, true }),
		export.Number("mean", func(g int) float64 { return r.fits[g].Mean }),
		numbers("f", r.tests.F),
		numbers("p_anova", r.tests.PAnova),
		numbers("p_screen", r.three.Screen),
		numbers("p_screen_adj", r.three.ScreenAdjusted),
		flags("screened", r.three.Screened),
		export.Text("pattern", func(g int) (string, bool) { return r.pattern(g), r.fits[g].Status == stats.Tested }),
		numbers("m2", r.tests.Genes.M2),
		export.Integer("m2_rank", func(g int) (int, bool) { return int(rank[g]), rank[g] > 0 }),
		numbers("p_kfwer", r.tests.Genes.P),
		flags("kfwer", r.list(catalog.KFWER).genes),
		flags("kfwer_any_dependence", r.list(catalog.KFWERAnyDependence).genes),
		text("status", func(g int) string { return string(r.fits[g].Status) }),
	}, r.orderColumns(r.tests.Genes, numbers)...))}
}

// orderColumns shows the test's statistic and the order's key, where they are not t, F and M2.
func (r *results) orderColumns(o stats.Ordered, column func(name string, values []float64) export.Column) (columns []export.Column) {
	if r.Test != stats.T {
		columns = append(columns, column("statistic", o.Statistic))
	}
	if r.Test != stats.T || r.Order != "m2" {
		columns = append(columns, column("order_key", o.Key))
	}
	return columns
}

func (r *results) contrastTable(l *labels) *export.Table {
	q := len(r.contrasts)
	// Looking a row's gene and test up is quicker than dividing for every cell.
	var genes, tests []int32
	for _, g := range series.Where(len(r.fits), func(g int) bool { return r.fits[g].Status == stats.Tested }) {
		for c := range q {
			genes, tests = append(genes, int32(g)), append(tests, int32(g*q+c))
		}
	}
	contrast := func(row int) int { return int(tests[row]) - int(genes[row])*q }
	byTest := func(name string, values []float64) export.Column {
		return export.Number(name, func(row int) float64 { return values[tests[row]] })
	}
	directions := func(name string, p *catalog.Procedure) export.Column {
		values := r.list(p).directions
		return export.Text(name, func(row int) (string, bool) { return values[tests[row]].String(), true })
	}
	var rank [][]int32
	for _, order := range r.contrastOrders {
		rank = append(rank, ranks(order, len(r.fits)))
	}
	t := r.tests
	return &export.Table{Rows: len(tests), Columns: l.withSymbol(append([]export.Column{
		text("gene", func(row int) string { return r.ids[genes[row]] }),
		text("contrast", func(row int) string { return r.contrasts[contrast(row)].Name }),
		byTest("estimate", t.Estimate),
		byTest("se", t.SE),
		byTest("df", t.DF),
		byTest("t", t.T),
		byTest("p", t.P),
		byTest("p_within", r.three.Within),
		byTest("p_mdfdr", r.three.Adjusted),
		directions("direction", catalog.MDFDR),
		export.Number("ci_low", func(row int) float64 { return t.Estimate[tests[row]] - r.margins[tests[row]] }),
		export.Number("ci_high", func(row int) float64 { return t.Estimate[tests[row]] + r.margins[tests[row]] }),
		byTest("m2", t.Contrasts.M2),
		export.Integer("m2_rank", func(row int) (int, bool) { return int(rank[contrast(row)][genes[row]]), true }),
		byTest("p_kfwer", t.Contrasts.P),
		directions("kfwer_direction", catalog.KFWER),
		directions("kfwer_calibrated_direction", catalog.KFWERCalibrated),
		directions("kfwer_any_dependence_direction", catalog.KFWERAnyDependence),
	}, r.orderColumns(t.Contrasts, byTest)...), func(row int) int { return int(genes[row]) })}
}

// A call is one direction that one procedure gave.
type call struct{ list, test int32 }

// calls returns all calls: by procedure, then contrast, then p.
func (r *results) calls() []call {
	var calls []call
	for k, l := range r.lists {
		for c, genes := range l.calls {
			for _, g := range genes {
				calls = append(calls, call{int32(k), int32(g*len(r.contrasts) + c)})
			}
		}
	}
	return calls
}

func (r *results) callTable(l *labels) *export.Table {
	calls, q := r.calls(), len(r.contrasts)
	gene := func(row int) int { return int(calls[row].test) / q }
	list := func(row int) *list { return r.lists[calls[row].list] }
	return &export.Table{Rows: len(calls), Columns: l.withSymbol([]export.Column{
		text("gene", func(row int) string { return r.ids[gene(row)] }),
		text("contrast", func(row int) string { return r.contrasts[int(calls[row].test)%q].Name }),
		text("procedure", func(row int) string { return list(row).Name }),
		text("direction", func(row int) string { return list(row).directions[calls[row].test].String() }),
		export.Number("estimate", func(row int) float64 { return list(row).estimate[calls[row].test] }),
		export.Number("p", func(row int) float64 { return list(row).p[calls[row].test] }),
	}, gene)}
}
