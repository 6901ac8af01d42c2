package simulate

import (
	"fmt"
	"maps"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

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

// with returns a copy of the setting in which a parameter has these values.
func (s Setting) with(name string, values []float64) Setting {
	s.values = maps.Clone(s.values)
	s.values[name] = values
	return s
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
				combined = append(combined, s.with(p.Name, option))
			}
		}
		all = combined
	}
	return all, nil
}
