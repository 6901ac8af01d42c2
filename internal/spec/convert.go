package spec

import (
	"encoding/json"
	"iter"
	"reflect"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A Spec has three other forms: the public structs of package workflows, JSON, and a command line.
// A public field belongs to the option that has its JSON name.

// From returns the Spec of some public options. A field counts as given unless it has its zero value.
func From(options any) *Spec {
	s := new(Spec)
	for name, field := range publicFields(reflect.ValueOf(options)) {
		isEmptyList := field.Kind() == reflect.Slice && field.Len() == 0
		if !field.IsZero() && !isEmptyList {
			s.set(name, reflect.Indirect(field))
		}
	}
	return s.settled()
}

// NamesIn returns the names of the options that some public options have.
func NamesIn(options any) (names []string) {
	for name := range publicFields(reflect.ValueOf(options)) {
		names = append(names, name)
	}
	return names
}

// Fields visits the name of each of some public options, to which it is given a pointer, and a pointer to its field.
func Fields(options any) iter.Seq2[string, any] {
	return func(visit func(string, any) bool) {
		for name, field := range publicFields(reflect.ValueOf(options).Elem()) {
			if !visit(name, field.Addr().Interface()) {
				return
			}
		}
	}
}

// CopyGiven sets the public options, to which it is given a pointer, that s is given.
func (s *Spec) CopyGiven(options any) {
	for name, field := range Fields(options) {
		if s.Given(name) {
			s.Option(name).CopyTo(field)
		}
	}
}

// CopyAll sets the defaults too.
func (s *Spec) CopyAll(options any) {
	for name, field := range Fields(options) {
		if option := s.Option(name); s.Given(name) || !option.field().IsZero() {
			option.CopyTo(field)
		}
	}
}

// CopyTo stores the option's value through a pointer: to a value like it, or to a pointer to one.
func (o Option) CopyTo(pointer any) {
	field := reflect.ValueOf(pointer).Elem()
	if field.Kind() == reflect.Pointer {
		field.Set(reflect.New(field.Type().Elem()))
		field = field.Elem()
	}
	field.Set(o.field().Convert(field.Type()))
}

// publicFields visits each field that has a JSON name, those of embedded structs too, under its option's name.
func publicFields(options reflect.Value) iter.Seq2[string, reflect.Value] {
	return func(visit func(string, reflect.Value) bool) {
		for _, field := range reflect.VisibleFields(options.Type()) {
			key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			if key != "" && key != "-" && !visit(strings.ReplaceAll(key, "_", "-"), options.FieldByIndex(field.Index)) {
				return
			}
		}
	}
}

func (o Option) key() string { return strings.ReplaceAll(o.Name, "-", "_") }

// MarshalJSON writes the options that are given.
func (s *Spec) MarshalJSON() ([]byte, error) {
	values := map[string]any{}
	for _, option := range s.GivenOptions() {
		values[option.key()] = option.Get()
	}
	return json.Marshal(values)
}

// UnmarshalJSON adds the options that an object gives. It passes over other keys.
func (s *Spec) UnmarshalJSON(text []byte) error {
	var values map[string]json.RawMessage
	if err := json.Unmarshal(text, &values); err != nil {
		return err
	}
	for _, option := range s.Options() {
		if value, given := values[option.key()]; given {
			if err := json.Unmarshal(value, option.Value); err != nil {
				return err
			}
			s.set(option.Name, option.field())
		}
	}
	s.settled()
	return nil
}

// Command returns the command line that has the given options, for a POSIX shell.
func (s *Spec) Command() string {
	args := []string{"gxpipe", "run"}
	if s.westfallYoung {
		args[1] = "permute"
	}
	for _, path := range s.Matrix {
		if len(path) > 1 && path[0] == '-' {
			path = "./" + path
		}
		args = append(args, path)
	}
	return words.Command(slices.Concat(args, s.Without("matrix").Arguments())...)
}

// Arguments spells the given options as flags.
func (s *Spec) Arguments() (args []string) {
	for _, option := range s.GivenOptions() {
		args = append(args, option.Arguments()...)
	}
	return args
}
