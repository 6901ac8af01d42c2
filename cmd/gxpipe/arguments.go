package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// arrange puts a command line in the order that the cli package needs: the
// command, its flags, and then the rest. Users type them in any order.
func arrange(app *cli.App, args []string) ([]string, error) {
	var path []string
	commands := app.Commands
	kind := "command" // What the user must name next.
	for {
		at := 0 // The place of that name, after any flags.
		for ; at < len(args) && strings.HasPrefix(args[at], "-"); at++ {
			switch strings.TrimLeft(args[at], "-") {
			case "h", "help":
				return append(path, "--help"), nil
			case "v", "version":
				return []string{"--version"}, nil
			case "threads", "config":
				at++ // Skip its value.
			}
		}
		var choices []string
		for _, command := range commands {
			choices = append(choices, command.Name)
		}
		switch {
		case at >= len(args):
			return nil, refusal.Errorf("name a %s: %s. For more, add --help; to see gxpipe work, try: gxpipe demo",
				kind, words.Or(choices))
		case args[at] == "help":
			return arrange(app, slices.Concat(path, args[at+1:], []string{"--help"}))
		case args[at] == "version":
			return []string{"--version"}, nil
		}
		i, err := names.Find(kind, args[at], choices)
		if err != nil {
			return nil, refusal.Wrap(err)
		}
		command := commands[i]
		path = append(path, command.Name)
		args = slices.Concat(args[:at], args[at+1:])
		if command.Subcommands != nil {
			commands = command.Subcommands
			kind = "scenario"
			continue
		}
		line, err := parseLine(path, command, args)
		if err != nil {
			return nil, err
		}
		if err := line.addConfig(app); err != nil {
			return nil, err
		}
		return line.args(), nil
	}
}

// A line is a command line, taken apart.
type line struct {
	path       []string // The names that lead to the command.
	command    *cli.Command
	flags      []setting
	positional []string
}

// A setting is a flag, by its main name, and its value.
type setting struct{ name, value string }

// parseLine sorts a command's arguments into flags and the rest. It warns of a flag that is given twice.
func parseLine(path []string, command *cli.Command, args []string) (*line, error) {
	l := &line{path: path, command: command}
	for i := 0; i < len(args); i++ {
		if args[i] == "--" {
			l.positional = append(l.positional, args[i+1:]...)
			break
		}
		if args[i] == "-" || !strings.HasPrefix(args[i], "-") {
			l.positional = append(l.positional, args[i])
			continue
		}
		name, value, hasValue := strings.Cut(strings.TrimLeft(args[i], "-"), "=")
		if name == "h" || name == "help" {
			return &line{path: path, command: command, flags: []setting{{"help", "true"}}}, nil
		}
		flag, err := l.find(name)
		switch {
		case err != nil:
			return nil, err
		case hasValue: // It was written as --name=value.
		case !flag.TakesValue():
			value = "true"
		case i+1 == len(args) || l.isFlag(args[i+1]):
			return nil, refusal.Errorf("--%s needs a value", name)
		default:
			i++
			value = args[i]
		}
		main := flag.Names()[0]
		earlier, given := l.value(main)
		if given && earlier != value && !repeatable(flag) {
			fmt.Fprintf(os.Stderr, "Warning: --%s is given twice; %s counts, and %s does not\n",
				main, words.Quote(value), words.Quote(earlier))
		}
		l.flags = append(l.flags, setting{main, value})
	}
	return l, nil
}

// find returns the command's flag of a name, or a refusal that suggests the nearest.
func (l *line) find(name string) (cli.DocGenerationFlag, error) {
	var known []string
	for _, flag := range l.command.Flags {
		known = append(known, flag.Names()...)
		if slices.Contains(flag.Names(), name) {
			return flag.(cli.DocGenerationFlag), nil
		}
	}
	hint := ""
	if near, ok := names.Nearest(name, known); ok {
		hint = " (did you mean --" + near + "?)"
	}
	command := strings.Join(l.path, " ")
	return nil, refusal.Errorf("%[1]s has no flag --%[2]s%[3]s; see gxpipe %[1]s --help", command, name, hint)
}

func (l *line) isFlag(arg string) bool {
	name, dashed := strings.CutPrefix(arg, "--")
	_, err := l.find(name)
	return dashed && err == nil
}

// value returns the last value given to a flag.
func (l *line) value(name string) (string, bool) {
	for _, s := range slices.Backward(l.flags) {
		if s.name == name {
			return s.value, true
		}
	}
	return "", false
}

// args returns the line in the order that the cli package needs.
func (l *line) args() []string {
	args := slices.Clone(l.path)
	for _, s := range l.flags {
		args = append(args, "--"+s.name+"="+s.value)
	}
	return slices.Concat(args, []string{"--"}, l.positional)
}
