// Package yamlfile parses a file of YAML whole. The library by itself stops at a line of ---, and drops what follows.
package yamlfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"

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
			return nil, err
		case next.Content[0].Kind == yaml.ScalarNode && next.Content[0].Value == "": // Nothing follows the ---.
		case found.Content != nil:
			return nil, fmt.Errorf("line %d: a second document starts with ---, and only one can be used; join them",
				next.Line)
		default:
			found = &next
		}
	}
}
