package workflows

import (
	"cmp"
	"fmt"
	"reflect"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/selection/catalog"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/screening"
)

// Tuning holds the options of the methods. One that the chosen method does not use is refused.
type Tuning struct {
	K           int                 `json:"k"`
	Gamma       float64             `json:"gamma"`
	SingleStep  bool                `json:"single_step"`
	Dependence  ordering.Dependence `json:"dependence"`
	Acceptances int                 `json:"acceptances"`
	By          string              `json:"by"`      // A column.
	Weights     string              `json:"weights"` // A column.
	Eta         *float64            `json:"eta"`     // Nil means 1.
	// Constants is "bh" or a file for Somerville's method, and an ordering.Constant for the directional sequence.
	Constants string `json:"constants"`

	// For Somerville's method:
	DF             float64 `json:"df"`
	Rho            float64 `json:"rho"`
	OneSided       bool    `json:"one_sided"`
	StepUp         bool    `json:"step_up"`
	Unique         int     `json:"unique"`
	MCV            float64 `json:"mcv"`
	Steps          int     `json:"steps"`
	PrintConstants string  `json:"print_constants"` // A file for the critical values.

	// For the three-step method:
	Gene     string `json:"gene"`     // A column.
	Contrast string `json:"contrast"` // A column.
	ScreenP  string `json:"screen_p"` // A column.
	FDR      string `json:"fdr"`
	Within   string `json:"within"`
}

// findMethod looks a method up among those that pass a test, and checks the options against it.
func findMethod(name string, alpha float64, t Tuning, pass func(*catalog.Procedure) bool) (*catalog.Procedure, error) {
	choices := catalog.Names(pass)
	if name == "" {
		return nil, refusal.Errorf("choose a procedure with --method: %s; gxpipe methods describes them", words.Or(choices))
	}
	if other := catalog.Method(name); other != nil && !pass(other) {
		return nil, refusal.Errorf("%s needs all p-values at once, so it cannot decide as they arrive; use gxpipe adjust, or one of %s", name, words.Or(choices))
	}
	i, err := names.Find("method", name, choices)
	if err != nil {
		return nil, refusal.Errorf("--method: %w; gxpipe methods describes them all", err)
	}
	method := catalog.Method(choices[i])
	for field, value := range reflect.ValueOf(t).Fields() {
		if flag := strings.ReplaceAll(field.Tag.Get("json"), "_", "-"); !value.IsZero() && !method.Uses(flag) {
			return nil, refusal.Errorf("--method %s does not use --%s; leave it out, or choose %s", method.Name, flag,
				words.Or(catalog.Names(func(p *catalog.Procedure) bool { return p.Uses(flag) })))
		}
	}
	return method, cmp.Or(
		checkRates(alpha, cmp.Or(t.K, defaultK)),
		refuseIf(!(t.Gamma >= 0 && t.Gamma < 1), "--gamma is %v, but must lie between 0 and 1", t.Gamma),
		oneOf("dependence", t.Dependence, ordering.Independent, ordering.Positive, ordering.Any),
		refuseIf(t.Eta != nil && t.By == "", "--eta is the power of --by, so it needs --by"),
		refuseIf(method.Uses("eta") && t.By != "" && t.Weights != "", "the weights come from either --weights or --by, not both"),
	)
}

// settings returns the options that need no column.
func (t Tuning) settings(alpha float64) catalog.Settings {
	s := catalog.Settings{
		Options:    ordering.Options{Alpha: alpha, K: t.K, Dependence: t.Dependence, Acceptances: t.Acceptances, Constant: ordering.Constant(t.Constants)},
		SingleStep: t.SingleStep, Gamma: t.Gamma, Eta: 1,
		Somerville: screening.SomervilleOptions{DF: t.DF, Rho: t.Rho, OneSided: t.OneSided, StepUp: t.StepUp, Unique: t.Unique, MCV: t.MCV, Steps: t.Steps},
	}
	if t.Eta != nil {
		s.Eta = *t.Eta
	}
	return s
}

// promise words what a method controls, and what it assumes.
func (t Tuning) promise(method *catalog.Procedure, alpha float64) string {
	rate, assumes := method.ErrorRate, cmp.Or(method.Forms[t.Dependence], method.Assumes)
	kFWER := "chance of " + falseCalls(cmp.Or(t.K, defaultK))
	switch {
	case t.Gamma > 0 || method.Uses("gamma") && !method.Uses("k"):
		rate = fmt.Sprintf("chance that more than %s of the calls are false", percent(cmp.Or(t.Gamma, 0.1)))
	case method.Uses("constants") && method.Uses("k") && t.K == 0 && t.Constants != "" && t.Constants != "bh":
		return "No error rate is claimed for constants from a file, unless --k is given."
	case method.Uses("constants") && method.Uses("k") && t.K == 0:
		rate = "FDR"
	case method.Uses("k"):
		rate = kFWER
	}
	switch {
	case ordering.Constant(t.Constants) == ordering.Equal:
		assumes = method.Forms[ordering.Any]
	case t.FDR == "by":
		assumes = catalog.KFWERAnyDependence.Assumes
	}
	return fmt.Sprintf("The %s is at most %s. It assumes %s.", rate, percent(alpha), assumes)
}
