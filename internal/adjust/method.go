package adjust

import (
	"cmp"
	"reflect"
	"strings"

	"github.com/gxpipe/gxpipe/internal/adjust/catalog"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/screening"
)

// A Rule is a method with its level and options, which have been checked against it.
type Rule struct {
	Method *catalog.Procedure
	Alpha  float64
	Tuning Tuning
}

// NewRule checks the options of gxpipe adjust.
func NewRule(opt Options) (Rule, error) {
	return findRule(opt.Method, opt.Alpha, opt.Tuning, func(*catalog.Procedure) bool { return true })
}

// canStream reports whether a method decides each test without a look at the later ones.
func canStream(method *catalog.Procedure) bool { return method.Walk != nil }

// StreamMethods returns the names of the methods of Stream.
func StreamMethods() []string { return catalog.Names(canStream) }

// WeighsByColumn reports whether the method takes --by as the base of its weights, and not as its order.
func (r Rule) WeighsByColumn() bool { return r.Method.Uses("eta") }

// K returns the k of the k-FWER.
func (r Rule) K() int { return cmp.Or(r.Tuning.K, choices.DefaultK) }

// findRule looks a method up among those that are offered, and checks the options against it.
func findRule(name string, alpha float64, tuning Tuning, offered func(*catalog.Procedure) bool) (Rule, error) {
	methods := catalog.Names(offered)
	if name == "" {
		return Rule{}, refusal.Errorf("choose a procedure with --method: %s; gxpipe methods describes them",
			words.Or(methods))
	}
	named := catalog.Method(name)
	if named != nil && !offered(named) {
		return Rule{}, refusal.Errorf("%s needs all p-values at once, so it cannot decide as they arrive; "+
			"use gxpipe adjust, or one of %s", name, words.Or(methods))
	}
	found, err := names.Find("method", name, methods)
	if err != nil {
		return Rule{}, refusal.Errorf("--method: %w; gxpipe methods describes them all", err)
	}
	rule := Rule{catalog.Method(methods[found]), cmp.Or(alpha, choices.DefaultAlpha), tuning}
	return rule, rule.check()
}

func (r Rule) check() error {
	t := r.Tuning
	return cmp.Or(
		t.refuseUnused(r.Method),
		choices.CheckRates(r.Alpha, r.K()),
		refusal.If(!(t.Gamma >= 0 && t.Gamma < 1), "--gamma is %v, but must lie between 0 and 1", t.Gamma),
		choices.Dependence.Check(string(t.Dependence)),
		refusal.If(t.Eta != nil && t.By == "", "--eta is the power of --by, so it needs --by"),
		refusal.If(r.WeighsByColumn() && t.By != "" && t.Weights != "",
			"the weights come from either --weights or --by, not both"),
	)
}

// refuseUnused refuses the first option that is set, and that the method would ignore.
func (t Tuning) refuseUnused(method *catalog.Procedure) error {
	for field, value := range reflect.ValueOf(t).Fields() {
		flag := strings.ReplaceAll(field.Tag.Get("json"), "_", "-")
		if value.IsZero() || method.Uses(flag) {
			continue
		}
		users := catalog.Names(func(other *catalog.Procedure) bool { return other.Uses(flag) })
		return refusal.Errorf("--method %s does not use --%s; leave it out, or choose %s",
			method.Name, flag, words.Or(users))
	}
	return nil
}

// settings returns the options that need no column.
func (r Rule) settings() catalog.Settings {
	t := r.Tuning
	settings := catalog.Settings{
		Options: ordering.Options{
			Alpha: r.Alpha, K: t.K, Dependence: t.Dependence,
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
