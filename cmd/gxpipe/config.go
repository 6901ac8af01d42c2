package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"go.yaml.in/yaml/v3"

	"github.com/gxpipe/gxpipe/internal/base/charset"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/base/yamlfile"
)

// addConfig adds the options of the YAML file that --config names, unless the line has them itself.
// A value is taken as it is written, so that the levels no and 01 stay text.
func (l *line) addConfig(app *cli.App) error {
	path, ok := l.value("config")
	if !ok {
		return nil
	}
	entries, err := readConfig(path)
	if err != nil {
		return refusal.Errorf("%s: %w", path, err)
	}
	var settings []setting
	var seen, unused []string
	for entry := range slices.Chunk(entries, 2) {
		keyNode, valueNode := entry[0], entry[1]
		key := strings.ReplaceAll(keyNode.Value, "_", "-")
		values, err := scalars(valueNode)
		flag, unknown := l.find(key)
		switch {
		case err != nil: // It is reported below, with the others.
		case slices.Contains(seen, key) || key == "config":
			err = fmt.Errorf("%s may not be given again", key)
		case key == "matrix" && strings.HasPrefix(l.command.ArgsUsage, "MATRIX"):
			if l.positional == nil {
				l.positional = values
			}
		case unknown != nil && (key == "matrix" || anyHasFlag(app.Commands, key)): // One file may serve several stages.
			unused = append(unused, key)
		case unknown != nil:
			err = unknown
		default:
			if _, given := l.value(flag.Names()[0]); !given {
				settings = append(settings, configured(flag, values)...)
			}
		}
		seen = append(seen, key)
		if err != nil {
			return refusal.Errorf("%s: line %d: %w", path, keyNode.Line, err)
		}
	}
	if unused != nil {
		fmt.Fprintf(os.Stderr, "Note: %s: %s does not use %s\n", path, l.command.Name, words.And(unused))
	}
	l.flags = append(settings, l.flags...)
	return nil
}

// readConfig returns the file's keys and values, in turn.
func readConfig(path string) ([]*yaml.Node, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read it: %w; check the path", errors.Unwrap(err))
	}
	if len(text) > 0 && !charset.MayMarkUTF16(text[0]) { // The parser itself reads UTF-16.
		decoded, assumed := charset.Decode(text)
		if assumed {
			fmt.Fprintf(os.Stderr, "Warning: %s: %s\n", path, charset.Warning)
		}
		text = []byte(decoded)
	}
	document, err := yamlfile.Parse(text)
	if err != nil {
		return nil, err
	}
	if len(document.Content) == 0 { // An empty file gives no options.
		return nil, nil
	}
	if document.Content[0].Kind != yaml.MappingNode {
		return nil, errors.New(`it must be YAML with a line for each option, such as "group: tissue"`)
	}
	return document.Content[0].Content, nil
}

// scalars returns a value, or the values of a list, without those that are left blank.
func scalars(node *yaml.Node) (values []string, err error) {
	items := []*yaml.Node{node}
	if node.Kind == yaml.SequenceNode {
		items = node.Content
	}
	for _, item := range items {
		if item.Kind != yaml.ScalarNode {
			return nil, errors.New("an option must be a value or a list of values")
		}
		if item.Tag != "!!null" || item.Value != "" {
			values = append(values, item.Value)
		}
	}
	return values, nil
}

// configured returns the settings that give a flag the values from the file.
func configured(flag cli.DocGenerationFlag, values []string) (settings []setting) {
	name := flag.Names()[0]
	if len(values) > 1 && (name == "levels" || !repeatable(flag)) {
		values = []string{words.CommaList(values)}
	}
	for _, value := range values {
		if !flag.TakesValue() {
			value = trueOrFalse(value)
		}
		settings = append(settings, setting{name, value})
	}
	return settings
}

// trueOrFalse turns YAML's other words for true and false into those that a flag reads.
func trueOrFalse(value string) string {
	switch strings.ToLower(value) {
	case "yes", "on":
		return "true"
	case "no", "off":
		return "false"
	default:
		return value
	}
}

func anyHasFlag(commands []*cli.Command, name string) bool {
	return slices.ContainsFunc(commands, func(c *cli.Command) bool {
		_, err := (&line{command: c}).find(name)
		return err == nil
	})
}
