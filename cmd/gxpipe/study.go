package main

import (
	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
)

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
