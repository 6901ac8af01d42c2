package spec

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
)

// A Stage is a part of the work. An option belongs to the first one that it affects.
type Stage int

// The stages, in order. gxpipe normalize uses up the options of Shaping and Preparing, so that a later stage can be
// given them again. gxpipe decide may change those from Selecting on.
const (
	Reading   Stage = iota // How any file is read.
	Shaping                // Where the values are in the matrix's file.
	Modelling              // Which samples take part, and what is compared.
	Preparing              // What is done to the values.
	Fitting                // What is worked out from each gene's values.
	Selecting              // How genes are chosen from their fits.
	Writing
)

// An Option describes one flag, and points to its value in a Spec.
type Option struct {
	Name  string // The flag, without its dashes. In JSON, underscores take the place of its hyphens.
	Value any    // A pointer to its field.
	Help  string // A word in backquotes stands for the value.
	Stage Stage

	Default   any    // Nil means the zero value, unless settleDependents says otherwise.
	ByDefault string // The default in words, where the help should not just print it.

	Choices choices.Flag // For a text that must be one of a few.
	Range   *Range       // An int or a float64 must have one.
	Commas  bool         // A list is typed as A,B,C.
	File    bool         // It is a path, which may differ between the machines of a job.

	// AllGenes says that with it, a gene's values or its fit depend on other genes. Then even a shard reads them all.
	AllGenes bool
	// Refits says whether gxpipe decide needs new fits when the option differs from the stored one.
	// If it is nil, that is so for an option of Fitting, and for none of a later stage.
	Refits func(stored, wanted *Spec) bool
}

// A Range is the numbers that an option accepts.
type Range struct {
	Words string // Completes "it must be …".
	Has   func(float64) bool
}

// The ranges that several options share.
var (
	Rate        = &Range{"between 0 and 1; 5% is 0.05", func(x float64) bool { return x > 0 && x < 1 }}
	finite      = &Range{"a finite number", func(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }}
	notNegative = &Range{"0 or more", func(x float64) bool { return x >= 0 && x <= math.MaxFloat64 }}
)

func whole(least, most int) *Range {
	return &Range{
		fmt.Sprintf("a whole number from %d to %s", least, words.Int(most)),
		func(x float64) bool { return x >= float64(least) && x <= float64(most) && x == math.Trunc(x) },
	}
}

func (o Option) field() reflect.Value { return reflect.ValueOf(o.Value).Elem() }

// Get returns the option's value.
func (o Option) Get() any { return o.field().Interface() }

// Usage returns the option's line of the help.
func (o Option) Usage() string {
	usage := o.Help
	if o.Choices.Choices != nil {
		usage += ": " + o.Choices.String()
	}
	if _, isList := o.Get().([]string); isList && !o.Commas {
		usage += "; repeatable"
	}
	switch {
	case o.ByDefault != "":
		usage += " (default: " + o.ByDefault + ")"
	case o.Default != nil:
		usage += fmt.Sprintf(" (default: %v)", o.Default)
	}
	return usage
}

func (o Option) parse(text string) (any, error) {
	switch value := o.Get().(type) {
	case bool:
		return strconv.ParseBool(text)
	case uint64:
		seed, err := strconv.ParseUint(text, 10, 64)
		if err != nil {
			return nil, errors.New("it must be a whole number, 0 or more")
		}
		return seed, nil
	case int, float64:
		number, err := strconv.ParseFloat(text, 64) // A count may be written as 1e4.
		if err != nil || !o.Range.Has(number) {
			return nil, errors.New("it must be " + o.Range.Words)
		}
		return number, nil
	case []string:
		items, err := o.items(text)
		return append(value[:len(value):len(value)], items...), err
	}
	return text, nil
}

// items reads names that are separated by commas, if the option has them so. One with a comma goes in double quotes.
func (o Option) items(text string) ([]string, error) {
	if !o.Commas {
		return []string{text}, nil
	}
	reader := csv.NewReader(strings.NewReader(text))
	reader.LazyQuotes, reader.TrimLeadingSpace = true, true
	items, err := reader.Read()
	if err != nil {
		return nil, errors.New("it must be a list such as A,B,C")
	}
	return items, nil
}

// Arguments spells the option as it would be typed.
func (o Option) Arguments() (args []string) {
	flag := "--" + o.Name
	switch value := o.Get().(type) {
	case bool:
		return []string{flag}
	case []string:
		if o.Commas {
			return []string{flag, words.CommaList(value)}
		}
		for _, item := range value {
			args = append(args, flag, item)
		}
		return args
	}
	return []string{flag, fmt.Sprint(o.Get())}
}

// check refuses a value that is not among the choices, or is out of range.
func (o Option) check() error {
	if o.Choices.Choices != nil {
		return o.Choices.Check(o.field().String())
	}
	if o.Range == nil {
		return nil
	}
	number := o.field().Convert(reflect.TypeFor[float64]()).Float()
	return refusal.If(!o.Range.Has(number), "--%s is %v, but must be %s", o.Name, o.Get(), o.Range.Words)
}
