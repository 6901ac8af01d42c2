package workflows_test

import (
	"encoding/json"
	"reflect"
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/workflows"
)

// publicOptions returns a pointer to each kind of options that becomes a Spec.
func publicOptions() []any {
	return []any{
		new(workflows.RunOptions), new(workflows.PermuteOptions), new(workflows.StatsOptions),
		new(workflows.DecideOptions), new(workflows.NormalizeOptions),
	}
}

func TestPublicFieldsAndEntriesMatch(t *testing.T) {
	t.Parallel()
	var entries, fields []string
	for _, option := range spec.New().Options() {
		entries = append(entries, option.Name)
	}
	for _, options := range publicOptions() {
		for name := range spec.Fields(options) {
			fields = append(fields, name)
			if !slices.Contains(entries, name) {
				t.Errorf("%T has the field %s, and package spec no entry for it", options, name)
			}
		}
	}
	for _, name := range entries {
		if !slices.Contains(fields, name) {
			t.Errorf("--%s has no public field", name)
		}
	}
}

// Shards of earlier releases store the public options, and are read as a Spec. So both must have the same JSON.
func TestEachPublicFieldSurvivesItsSpec(t *testing.T) {
	t.Parallel()
	for _, options := range publicOptions() {
		kind := reflect.TypeOf(options).Elem()
		for _, field := range reflect.VisibleFields(kind) {
			if tag := field.Tag.Get("json"); tag == "" || tag == "-" {
				continue
			}
			given := reflect.New(kind).Elem()
			setNonZero(given.FieldByIndex(field.Index))
			s := spec.From(given.Interface())

			copied, decoded := reflect.New(kind), reflect.New(kind)
			s.CopyGiven(copied.Interface())
			text, err := json.Marshal(s)
			if err == nil {
				err = json.Unmarshal(text, decoded.Interface())
			}
			for _, got := range []reflect.Value{copied, decoded} {
				if err != nil || !reflect.DeepEqual(got.Elem().Interface(), given.Interface()) {
					t.Errorf("%v.%s: %s came back as %+v, %v", kind, field.Name, text, got.Elem(), err)
				}
			}
		}
	}
}

// setNonZero gives a pointer the value 0, since that is what it is there to tell from nothing.
func setNonZero(field reflect.Value) {
	switch field.Kind() {
	case reflect.Pointer:
		field.Set(reflect.New(field.Type().Elem()))
	case reflect.Bool:
		field.SetBool(true)
	case reflect.String:
		field.SetString("text")
	case reflect.Slice:
		field.Set(reflect.ValueOf([]string{"a", "b"}))
	case reflect.Float64:
		field.SetFloat(0.25)
	default:
		field.Set(reflect.ValueOf(7).Convert(field.Type()))
	}
}
