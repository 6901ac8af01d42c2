// Package simulate measures the power and the error rates of procedures on
// synthetic data. It calls the packages that real data go through.
package simulate

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A Scenario is a simulation study.
type Scenario struct {
	Name, About string
	Runs        int // By default.
	Params      []Param
	// prepare checks one setting, and returns its experiment.
	prepare func(s Setting) (*experiment, error)
}

// A Param is a number or a choice that can be varied. Every combination of the values is a setting.
type Param struct {
	Name, Usage string
	Default     string // Values separated by commas, or none.
	domain
	// together says that the values make no settings, but reach the experiment as a list.
	together bool
}

// A domain says which values a parameter may take.
type domain struct {
	want    string
	ok      func(v float64) bool
	choices []string // A choice's value is its index.
}

func whole(least, most float64) domain {
	return domain{want: fmt.Sprintf("a whole number from %.0f to %s", least, words.Int(int(most))), ok: func(v float64) bool { return v >= least && v <= most && v == math.Trunc(v) }}
}

func choice(choices ...string) domain { return domain{want: words.Or(choices), choices: choices} }

var (
	probability = domain{want: "between 0 and 1", ok: func(v float64) bool { return v > 0 && v < 1 }}
	share       = domain{want: "from 0 to 1", ok: func(v float64) bool { return v >= 0 && v <= 1 }}
	correlation = domain{want: "at least 0 and below 1", ok: func(v float64) bool { return v >= 0 && v < 1 }}
	size        = domain{want: "from 0 to a million", ok: func(v float64) bool { return v >= 0 && v <= 1e6 }}
	unbounded   = domain{want: "0 or more, or inf", ok: func(v float64) bool { return v >= 0 }}
	degrees     = domain{want: "1 or more, or inf", ok: func(v float64) bool { return v >= 1 }}
)

func param(name, byDefault string, d domain, usage string) Param {
	return Param{Name: name, Usage: usage, Default: byDefault, domain: d}
}

func list(name, byDefault string, d domain, usage string) Param {
	return Param{Name: name, Usage: usage, Default: byDefault, domain: d, together: true}
}

func alphaParam(byDefault string) Param {
	return param("alpha", byDefault, probability, "the error rate to keep")
}

func (p Param) parse(text string) (values []float64, err error) {
	for item := range strings.SplitSeq(text, ",") {
		item = strings.TrimSpace(item)
		v, err := strconv.ParseFloat(item, 64)
		if p.choices != nil {
			v, err = float64(slices.Index(p.choices, item)), nil
		}
		if err != nil || p.choices != nil && v < 0 || p.choices == nil && !p.ok(v) {
			return nil, fmt.Errorf("--%s is %s, but must be %s", p.Name, words.Quote(item), p.want)
		}
		values = append(values, v)
	}
	return values, nil
}

func (p Param) format(v float64) string {
	if p.choices != nil {
		return p.choices[int(v)]
	}
	if math.IsInf(v, 1) {
		return "inf"
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

// A Setting has one value for each parameter that has any, or the list of one whose values stay together.
type Setting struct {
	values    map[string][]float64
	Constants []float64 // Critical values from a file.
}

func (s Setting) has(name string) bool       { return len(s.values[name]) > 0 }
func (s Setting) list(name string) []float64 { return s.values[name] }
func (s Setting) int(name string) int        { return int(s.float(name)) }

func (s Setting) float(name string) float64 {
	if !s.has(name) {
		return 0
	}
	return s.values[name][0]
}

const mostSettings = 10_000

// settings returns every combination of the given values and the defaults.
func settings(params []Param, given map[string]string) ([]Setting, error) {
	for name := range given {
		if !slices.ContainsFunc(params, func(p Param) bool { return p.Name == name }) {
			return nil, fmt.Errorf("this scenario has no parameter --%s", name)
		}
	}
	all := []Setting{{values: map[string][]float64{}}}
	for _, p := range params {
		text, isGiven := given[p.Name]
		if !isGiven && p.Default == "" {
			continue
		} else if !isGiven {
			text = p.Default
		}
		values, err := p.parse(text)
		if err != nil {
			return nil, err
		}
		options := slices.Collect(slices.Chunk(values, 1))
		if p.together {
			options = [][]float64{values}
		}
		if len(all)*len(options) > mostSettings {
			return nil, fmt.Errorf("the values make more than %s settings", words.Int(mostSettings))
		}
		var next []Setting
		for _, s := range all {
			for _, option := range options {
				next = append(next, Setting{values: maps.Clone(s.values)})
				next[len(next)-1].values[p.Name] = option
			}
		}
		all = next
	}
	return all, nil
}

// An experiment is one setting, ready to run.
type experiment struct {
	arms []arm
	// run simulates one data set, and returns an outcome for each arm.
	run func(ctx context.Context, rng *rand.Rand) ([]outcome, error)
}

// An arm is a method, with its own values of some parameters.
type arm struct {
	method, rate string
	own          map[string]float64
}

// An outcome is what one arm did in one run. NaN is undefined, and is not averaged.
type outcome struct {
	power, err float64
	extra      []float64
}

func fitsInMemory(genes, samples int) error {
	if genes*samples > 200_000_000 {
		return fmt.Errorf("%s by %s is too large to simulate many times over", words.Count(genes, "gene"), words.Count(samples, "sample"))
	}
	return nil
}
