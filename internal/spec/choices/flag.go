// Package choices is the one place where a flag's choices are typed. The help,
// the check of the options and the methods paragraph all read them here.
package choices

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A Flag takes one of a few values.
type Flag struct {
	Name    string // Without the dashes.
	Choices []Choice
}

// A Choice is one value of a flag.
type Choice struct {
	Value  string
	Phrase string // How the methods paragraph words it, if it does.
}

// plain returns a flag whose choices need no phrases.
func plain[S ~string](name string, values ...S) Flag {
	flag := Flag{Name: name}
	for _, value := range values {
		flag.Choices = append(flag.Choices, Choice{Value: string(value)})
	}
	return flag
}

// Values returns the choices, as they are typed.
func (f Flag) Values() []string {
	values := make([]string, len(f.Choices))
	for i, choice := range f.Choices {
		values[i] = choice.Value
	}
	return values
}

// String lists the choices for the help: "a, b or c".
func (f Flag) String() string { return words.Or(f.Values()) }

// Has reports whether value is one of the choices.
func (f Flag) Has(value string) bool { return slices.Contains(f.Values(), value) }

// Check refuses a value that is neither empty nor one of the choices.
func (f Flag) Check(value string) error {
	return refusal.If(value != "" && !f.Has(value), "--%s is %s, but must be %s", f.Name, words.Quote(value), f)
}

// Phrase returns the words for a value, or "" if there are none.
func (f Flag) Phrase(value string) string {
	for _, choice := range f.Choices {
		if choice.Value == value {
			return choice.Phrase
		}
	}
	return ""
}
