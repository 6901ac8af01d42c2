package main

import (
	"errors"
	"math"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
)

// A group makes the flags under one heading of the help. Each writes straight into an option.
type group string

func (g group) text(to *string, name, usage string) cli.Flag {
	return &cli.StringFlag{Name: name, Usage: usage, Category: string(g), Destination: to}
}

func (g group) file(to *string, name, usage string, aliases ...string) cli.Flag {
	return &cli.StringFlag{
		Name: name, Aliases: aliases, Usage: usage, Category: string(g),
		Destination: to, TakesFile: true,
	}
}

func (g group) toggle(to *bool, name, usage string, aliases ...string) cli.Flag {
	return &cli.BoolFlag{
		Name: name, Aliases: aliases, Usage: usage, Category: string(g),
		Destination: to, DisableDefaultText: true,
	}
}

// parsed makes a flag whose value set reads.
func (g group) parsed(name, usage string, set func(string) error) cli.Flag {
	return &cli.GenericFlag{Name: name, Usage: usage, Category: string(g), Value: &setter{set: set}}
}

// A setter is the value of a flag that a function reads.
type setter struct {
	set     func(string) error
	repeats bool
	text    string // The cli package gives it to the flag's other names.
}

func (s *setter) Set(value string) error {
	s.text = value
	return s.set(value)
}

func (s *setter) String() string { return s.text }

func repeatable(flag cli.Flag) bool {
	generic, ok := flag.(*cli.GenericFlag)
	return ok && generic.Value.(*setter).repeats
}

// numberWhere reads a number that passes a test. want words the test.
func numberWhere(to *float64, want string, ok func(float64) bool) func(string) error {
	return func(value string) error {
		parsed, err := strconv.ParseFloat(value, 64)
		if err != nil || math.IsNaN(parsed) || !ok(parsed) {
			return errors.New("it must be " + want)
		}
		*to = parsed
		return nil
	}
}

func number(to *float64) func(string) error {
	return numberWhere(to, "a number", func(float64) bool { return true })
}

// rate reads a probability. It refuses 0, which in the options stands for the default.
func rate(to *float64) func(string) error {
	return numberWhere(to, spec.Rate.Words, spec.Rate.Has)
}

// exponent reads a number from 0 up, or inf. The option stays nil until it is given.
func exponent(to **float64) func(string) error {
	return func(value string) error {
		*to = new(float64)
		read := numberWhere(*to, "0 or more, or inf", func(v float64) bool { return v >= 0 })
		return read(value)
	}
}

// count reads a whole number from 1 up. It may be written as 1e4.
func count(to *int) func(string) error {
	return func(value string) error {
		v, err := strconv.ParseFloat(value, 64)
		if err != nil || v < 1 || v > 1e12 || v != math.Trunc(v) {
			return errors.New("it must be a whole number, 1 or more")
		}
		*to = int(v)
		return nil
	}
}

// The headings of the help, which sorts them.
const (
	designGroup     group = "1. What to compare"
	processingGroup group = "2. Scale of the values"
	analysisGroup   group = "3. Tests and error rates"
	outputGroup     group = "4. Output"
	readingGroup    group = "5. Reading unusual files"
)

var groupOfStage = map[spec.Stage]group{
	spec.Reading:   readingGroup,
	spec.Shaping:   readingGroup,
	spec.Modelling: designGroup,
	spec.Preparing: processingGroup,
	spec.Fitting:   analysisGroup,
	spec.Selecting: analysisGroup,
	spec.Writing:   outputGroup,
}

// flagsFor makes a flag for each field of some options of package workflows, to which it is given a pointer.
func flagsFor(options any, more ...cli.Flag) (flags []cli.Flag) {
	for name, field := range spec.Fields(options) {
		if name != "matrix" { // Those are the command's arguments.
			flags = append(flags, groupOfStage[spec.New().Option(name).Stage].option(field, name))
		}
	}
	return append(flags, more...)
}

// option makes the flag that package spec describes under a name. It writes through the pointer to.
func (g group) option(to any, name string) cli.Flag {
	given := spec.New()
	option := given.Option(name)
	if isOn, isSwitch := to.(*bool); isSwitch {
		return g.toggle(isOn, name, option.Usage())
	}
	_, isList := to.(*[]string)
	value := &setter{repeats: isList, set: func(text string) (err error) {
		given, err = given.Typed(name, text)
		given.Option(name).CopyTo(to)
		return err
	}}
	flag := &cli.GenericFlag{Name: name, Usage: option.Usage(), Category: string(g), Value: value, TakesFile: option.File}
	if name == "out" {
		flag.Aliases = []string{"o"}
	}
	return flag
}

func tableFlags(out, format *string) []cli.Flag {
	return []cli.Flag{
		outputGroup.file(out, "out", "the `FILE` to write; add .gz to compress (default: standard output)", "o"),
		formatFlag(format),
	}
}

func formatFlag(format *string) cli.Flag {
	return outputGroup.text(format, "format", "its `FORMAT`: "+choices.Format.String()+" (default: by its extension)")
}
