// Package yamlfile parses a file of YAML whole. The library by itself stops at a line of ---, and drops what follows.
package yamlfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Parse returns the one document of a file, which has no Content if the file is empty.
func Parse(text []byte) (*yaml.Node, error) {
	found := new(yaml.Node)
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	for {
		var next yaml.Node
		err := decoder.Decode(&next)
		switch {
		case errors.Is(err, io.EOF):
			return found, nil
		case err != nil:
			return nil, fmt.Errorf("%w%s", err, likelyCause(string(text)))
		case next.Content[0].Kind == yaml.ScalarNode && next.Content[0].Value == "": // Nothing follows the ---.
		case found.Content != nil:
			return nil, fmt.Errorf("line %d: a second document starts with ---, and only one can be used; join them",
				next.Line)
		default:
			found = &next
		}
	}
}

// likelyCause names the first of the slips that the library's errors do not explain, or returns "".
func likelyCause(text string) string {
	for index, line := range strings.Split(text, "\n") {
		var slip string
		switch {
		case strings.HasPrefix(strings.TrimLeft(line, " "), "\t"):
			slip = "is indented with a tab, where YAML needs spaces"
		case strings.Contains(line, "\u00a0"):
			slip = "has a no-break space, as pasted text may, where YAML needs a plain one"
		case strings.HasPrefix(line, "```"):
			slip = "is Markdown's fence, and no part of the YAML"
		default:
			continue
		}
		return fmt.Sprintf(" (line %d %s)", index+1, slip)
	}
	return ""
}
