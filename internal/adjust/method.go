package adjust

import (
	"cmp"
	"reflect"

	"github.com/gxpipe/gxpipe/internal/adjust/catalog"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/screening"
)

// Tuning holds the options of the methods. It has the fields of workflows.Tuning, which describes them,
// in the same order. A tag is the flag's name, as a procedure of the catalog lists it.
type Tuning struct {
	K           int                 `flag:"k"`
	Gamma       float64             `flag:"gamma"`
	SingleStep  bool                `flag:"single-step"`
	Dependence  ordering.Dependence `flag:"dependence"`
	Acceptances int                 `flag:"acceptances"`
	By          string              `flag:"by"`
	Weights     string              `flag:"weights"`
	Eta         *float64            `flag:"eta"`
	Constants   string              `flag:"constants"`

	DF             float64 `flag:"df"`
	Rho            float64 `flag:"rho"`
	OneSided       bool    `flag:"one-sided"`
	StepUp         bool    `flag:"step-up"`
	Unique         int     `flag:"unique"`
	MCV            float64 `flag:"mcv"`
	Steps          int     `flag:"steps"`
	PrintConstants string  `flag:"print-constants"`

	Gene     string `flag:"gene"`
	Contrast string `flag:"contrast"`
	ScreenP  string `flag:"screen-p"`
	FDR      string `flag:"fdr"`
	Within   string `flag:"within"`
}

func anyMethod(*catalog.Procedure) bool { return true }

// canStream reports whether a method decides each test without a look at the later ones.
func canStream(method *catalog.Procedure) bool { return method.Walk != nil }

// StreamMethods returns the names of the methods of Stream.
func StreamMethods() []string { return catalog.Names(canStream) }

// weighsByColumn reports whether a method takes --by as the base of its weights, and not as its order.
func weighsByColumn(method *catalog.Procedure) bool { return method.Uses("eta") }

// followsOrder reports whether a method takes the tests in the order of --by, or else of the rows.
func followsOrder(method *catalog.Procedure) bool {
	return method.Uses("by") && !weighsByColumn(method)
}

// findMethod looks a method up among those that are offered, and checks the options against it.
func findMethod(
	name string, alpha float64, tuning Tuning, offered func(*catalog.Procedure) bool,
) (*catalog.Procedure, error) {
	methods := catalog.Names(offered)
	if name == "" {
		return nil, refusal.Errorf("choose a procedure with --method: %s; gxpipe methods describes them",
			words.Or(methods))
	}
	named := catalog.Method(name)
	if named != nil && !offered(named) {
		return nil, refusal.Errorf("%s needs all p-values at once, so it cannot decide as they arrive; "+
			"use gxpipe adjust, or one of %s", name, words.Or(methods))
	}
	found, err := names.Find("method", name, methods)
	if err != nil {
		return nil, refusal.Errorf("--method: %w; gxpipe methods describes them all", err)
	}
	method := catalog.Method(methods[found])
	return method, tuning.check(method, alpha)
}

func (t Tuning) check(method *catalog.Procedure, alpha float64) error {
	return cmp.Or(
		t.refuseUnused(method),
		choices.CheckRates(alpha, t.k()),
		refusal.If(!(t.Gamma >= 0 && t.Gamma < 1), "--gamma is %v, but must lie between 0 and 1", t.Gamma),
		choices.Dependence.Check(string(t.Dependence)),
		refusal.If(t.Eta != nil && t.By == "", "--eta is the power of --by, so it needs --by"),
		refusal.If(weighsByColumn(method) && t.By != "" && t.Weights != "",
			"the weights come from either --weights or --by, not both"),
	)
}

// refuseUnused refuses the first option that is set, and that the method would ignore.
func (t Tuning) refuseUnused(method *catalog.Procedure) error {
	for field, value := range reflect.ValueOf(t).Fields() {
		flag := field.Tag.Get("flag")
		if value.IsZero() || method.Uses(flag) {
			continue
		}
		users := catalog.Names(func(other *catalog.Procedure) bool { return other.Uses(flag) })
		return refusal.Errorf("--method %s does not use --%s; leave it out, or choose %s",
			method.Name, flag, words.Or(users))
	}
	return nil
}

func (t Tuning) k() int { return cmp.Or(t.K, choices.DefaultK) }

// settings returns the options that need no column.
func (t Tuning) settings(alpha float64) catalog.Settings {
	settings := catalog.Settings{
		Options: ordering.Options{
			Alpha: alpha, K: t.K, Dependence: t.Dependence,
			Acceptances: t.Acceptances, Constant: ordering.Constant(t.Constants),
		},
		SingleStep: t.SingleStep,
		Gamma:      t.Gamma,
		Eta:        1,
		Somerville: screening.SomervilleOptions{
			DF: t.DF, Rho: t.Rho, OneSided: t.OneSided, StepUp: t.StepUp,
			Unique: t.Unique, MCV: t.MCV, Steps: t.Steps, BH: t.Constants == choices.BH,
		},
	}
	if t.Eta != nil {
		settings.Eta = *t.Eta
	}
	return settings
}
