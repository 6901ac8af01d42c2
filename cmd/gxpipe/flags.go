package main

import (
	"encoding/csv"
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/internal/spec/choices"
)

// A group makes the flags under one heading of the help. Each writes straight into an option.
type group string

func (g group) text(to *string, name, usage string) cli.Flag {
	return &cli.StringFlag{Name: name, Usage: usage, Category: string(g), Destination: to}
}

// choice makes a flag that takes one of a few values, which its help lists. byDefault may be empty.
func (g group) choice(to *string, flag choices.Flag, usage, byDefault string) cli.Flag {
	usage += ": " + flag.String()
	if byDefault != "" {
		usage += " (default: " + byDefault + ")"
	}
	return g.text(to, flag.Name, usage)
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

// repeated makes a flag that may be given several times.
func (g group) repeated(name, usage string, add func(string) error) cli.Flag {
	return &cli.GenericFlag{Name: name, Usage: usage, Category: string(g), Value: &setter{set: add, repeats: true}}
}

// A setter is the value of a flag that a function reads.
type setter struct {
	set     func(string) error
	repeats bool
}

func (s *setter) Set(value string) error { return s.set(value) }
func (s *setter) String() string         { return "" }

func repeatable(flag cli.Flag) bool {
	generic, ok := flag.(*cli.GenericFlag)
	return ok && generic.Value.(*setter).repeats
}

// each appends every value to a list.
func each(to *[]string) func(string) error {
	return func(value string) error {
		*to = append(*to, value)
		return nil
	}
}

// commaList reads names separated by commas. One that holds a comma goes in double quotes.
func commaList(to *[]string) func(string) error {
	return func(value string) error {
		reader := csv.NewReader(strings.NewReader(value))
		reader.LazyQuotes = true
		reader.TrimLeadingSpace = true
		items, err := reader.Read()
		if err != nil {
			return errors.New("it must be a list such as A,B,C")
		}
		*to = append(*to, items...)
		return nil
	}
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

// givenNumber reads any number. The option stays nil until it is given.
func givenNumber(to **float64) func(string) error {
	return func(value string) error {
		*to = new(0.0)
		return number(*to)(value)
	}
}

// rate reads a probability. It refuses 0, which in the options stands for the default.
func rate(to *float64) func(string) error {
	return numberWhere(to, "between 0 and 1; 5% is 0.05", func(v float64) bool { return v > 0 && v < 1 })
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

// countOrNone reads a whole number from 0 up. The option stays nil until it is given.
func countOrNone(to **int) func(string) error {
	return func(value string) error {
		*to = new(0)
		if value != "0" && count(*to)(value) != nil {
			return errors.New("it must be a whole number, 0 or more")
		}
		return nil
	}
}

func seed(to *uint64) func(string) error {
	return func(value string) error {
		parsed, err := strconv.ParseUint(value, 10, 64)
		if err != nil {
			return errors.New("it must be a whole number, 0 or more")
		}
		*to = parsed
		return nil
	}
}
