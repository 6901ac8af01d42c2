package workflows

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

// Command returns the command line that has these options, for a POSIX shell.
func (opt RunOptions) Command() string { return commandLine("run", opt) }

// commandLine returns the command that has the given options, for a POSIX shell.
func commandLine(command string, options any) string {
	return words.Command(append([]string{"gxpipe", command}, arguments(reflect.ValueOf(options))...)...)
}

// arguments spells the fields that are set as flags, by their JSON names.
func arguments(options reflect.Value) (args []string) {
	for field, value := range options.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		flag := "--" + strings.ReplaceAll(name, "_", "-")
		list, isList := value.Interface().([]string)
		switch {
		case field.Anonymous:
			args = append(args, arguments(value)...)
		case name == "-" || value.IsZero():
		case name == "matrix":
			for _, path := range list {
				if len(path) > 1 && path[0] == '-' {
					path = "./" + path
				}
				args = append(args, path)
			}
		case name == "levels":
			args = append(args, flag, words.CommaList(list))
		case isList:
			for _, item := range list {
				args = append(args, flag, item)
			}
		case value.Kind() == reflect.Bool:
			args = append(args, flag)
		default:
			args = append(args, flag, fmt.Sprint(reflect.Indirect(value).Interface()))
		}
	}
	return args
}
