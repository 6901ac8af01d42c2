package simulate

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A Param is a number or a choice that can be varied. Every combination of the values is a setting.
type Param struct {
	Name, Usage string
	Default     string // Values separated by commas, or none.
	domain      domain
	// together says that the values make no settings, but reach the experiment as a list.
	together bool
}

func param(name, byDefault string, allowed domain, usage string) Param {
	return Param{Name: name, Usage: usage, Default: byDefault, domain: allowed}
}

// list returns a parameter whose values stay together.
func list(name, byDefault string, allowed domain, usage string) Param {
	return Param{Name: name, Usage: usage, Default: byDefault, domain: allowed, together: true}
}

func alphaParam(byDefault string) Param {
	return param("alpha", byDefault, probability, "the error rate to keep")
}

// tunesMethods reports whether the parameter is a list, such as k or η, whose values belong to single arms.
func (p Param) tunesMethods() bool { return p.together && p.Name != groupSizes.Name }

// parse reads values that are separated by commas.
func (p Param) parse(text string) ([]float64, error) {
	var values []float64
	for item := range strings.SplitSeq(text, ",") {
		item = strings.TrimSpace(item)
		value, ok := p.domain.read(item)
		if !ok {
			return nil, fmt.Errorf("--%s is %s, but must be %s", p.Name, words.Quote(item), p.domain.want)
		}
		values = append(values, value)
	}
	return values, nil
}

// format writes values as parse reads them.
func (p Param) format(values ...float64) string {
	items := make([]string, len(values))
	for i, value := range values {
		switch {
		case p.domain.choices != nil:
			items[i] = p.domain.choices[int(value)]
		case math.IsInf(value, 1):
			items[i] = "inf"
		default:
			items[i] = strconv.FormatFloat(value, 'f', -1, 64)
		}
	}
	return strings.Join(items, ",")
}

// A domain says which values a parameter may take: either numbers, or one of some choices.
type domain struct {
	want    string                   // Completes the sentence "It must be …".
	allows  func(value float64) bool // It must refuse NaN.
	choices []string                 // A choice's value is its index.
}

var (
	probability = domain{want: "between 0 and 1", allows: func(v float64) bool { return v > 0 && v < 1 }}
	correlation = domain{want: "at least 0 and below 1", allows: func(v float64) bool { return v >= 0 && v < 1 }}
	share       = interval(0, 1, "from 0 to 1")
	size        = interval(0, 1e6, "from 0 to a million")
	unbounded   = interval(0, math.Inf(1), "0 or more, or inf")
	degrees     = interval(1, math.Inf(1), "1 or more, or inf")
)

// interval returns the numbers from least to most, both included.
func interval(least, most float64, want string) domain {
	return domain{want: want, allows: func(v float64) bool { return v >= least && v <= most }}
}

// whole returns the whole numbers from least to most, both included.
func whole(least, most float64) domain {
	return domain{
		want:   fmt.Sprintf("a whole number from %.0f to %s", least, words.Int(int(most))),
		allows: func(v float64) bool { return v >= least && v <= most && v == math.Trunc(v) },
	}
}

func choice(choices ...string) domain { return domain{want: words.Or(choices), choices: choices} }

func (d domain) read(text string) (value float64, ok bool) {
	if d.choices != nil {
		index := slices.Index(d.choices, text)
		return float64(index), index >= 0
	}
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil && d.allows(value)
}

// A Setting has one value for each parameter that has any, or the list of one whose values stay together.
type Setting struct {
	params    []Param
	values    map[string][]float64
	Constants []float64 // Critical values from a file.
}

func (s Setting) has(name string) bool       { return len(s.values[name]) > 0 }
func (s Setting) list(name string) []float64 { return s.values[name] }
func (s Setting) int(name string) int        { return int(s.float(name)) }

// float returns a parameter's value, or 0 if it has none.
func (s Setting) float(name string) float64 {
	if !s.has(name) {
		return 0
	}
	return s.values[name][0]
}

// chosen returns the word that was chosen for a parameter with choices.
func (s Setting) chosen(name string) string {
	return s.params[indexOf(s.params, name)].format(s.float(name))
}

// indexOf returns the place of the parameter with a name, or −1.
func indexOf(params []Param, name string) int {
	return slices.IndexFunc(params, func(p Param) bool { return p.Name == name })
}

const mostSettings = 10_000

// settings returns every combination of the given values and the defaults. The last parameter varies fastest.
func settings(params []Param, given map[string]string) ([]Setting, error) {
	for name := range given {
		if indexOf(params, name) < 0 {
			return nil, fmt.Errorf("this scenario has no parameter --%s", name)
		}
	}
	all := []Setting{{params: params, values: map[string][]float64{}}}
	for _, p := range params {
		text, isGiven := given[p.Name]
		if !isGiven {
			if p.Default == "" {
				continue
			}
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
		var combined []Setting
		for _, s := range all {
			for _, option := range options {
				s.values = maps.Clone(s.values)
				s.values[p.Name] = option
				combined = append(combined, s)
			}
		}
		all = combined
	}
	return all, nil
}
