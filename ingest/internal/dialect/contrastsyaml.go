package dialect

import (
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/delimited"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/base/yamlfile"
)

// nf-core/differentialabundance lists its contrasts in YAML. They are read as the table that it also accepts.
//
//	contrasts:
//	  - id: treated_vs_control
//	    comparison: [treatment, control, treated]
//	    blocking_factors: [batch]

func isContrastsYAML(start delimited.Start) bool {
	return start.Purpose.Sheet && slices.ContainsFunc(start.Lines, func(l delimited.Line) bool {
		key, rest, _ := strings.Cut(string(l.Text), ":")
		rest = strings.TrimSpace(rest)
		return key == "contrasts" && (rest == "" || rest[0] == '[' || rest[0] == '#')
	})
}

// openContrastsYAML reads the whole file into the grid's sheet. The grid itself has no columns.
func openContrastsYAML(g *grid.Grid, text *delimited.Rows) error {
	g.Source.File.Format = "YAML"
	var content strings.Builder
	linesWritten := 1
	err := text.Lines.Each(func(l delimited.Line) error {
		content.WriteString(strings.Repeat("\n", l.Number-linesWritten)) // So that errors name the right line.
		content.WriteString(text.Lines.Decode(l.Text))
		linesWritten = l.Number
		return nil
	})
	if err != nil {
		return err
	}
	contrasts, err := yamlContrasts(g.Source, content.String())
	if err != nil {
		return g.Source.Errorf("%v; correct the list of contrasts", err)
	}
	if len(contrasts) == 0 {
		return g.Source.Errorf("it lists no contrasts")
	}
	columns := map[string][]string{}
	for row, entry := range contrasts {
		cells, err := yamlCells(g.Source, entry)
		if err != nil {
			return err
		}
		for name, cell := range cells {
			if columns[name] == nil {
				columns[name] = make([]string, len(contrasts))
			}
			columns[name][row] = cell
		}
	}
	g.Sheet = &grid.Table{}
	for _, name := range slices.Sorted(maps.Keys(columns)) {
		g.Sheet.Columns = append(g.Sheet.Columns, grid.Column{Name: name, Values: columns[name]})
	}
	return nil
}

// yamlContrasts returns the entries under the key contrasts, and warns of any other key, which may hold a model.
func yamlContrasts(s *source.Source, text string) ([]map[string]yaml.Node, error) {
	parsed, err := yamlfile.Parse([]byte(text))
	if err != nil {
		return nil, err
	}
	var document struct {
		Contrasts []map[string]yaml.Node `yaml:"contrasts"`
		Others    map[string]yaml.Node   `yaml:",inline"`
	}
	if err := parsed.Decode(&document); err != nil {
		return nil, err
	}
	if len(document.Others) > 0 {
		s.Warnf("gxpipe does not use %s; give each contrast its own blocking_factors, or formula and make_contrasts_str",
			words.List(slices.Sorted(maps.Keys(document.Others))))
	}
	return document.Contrasts, nil
}

// yamlCells returns an entry as it was typed, so that 01 and null stay names. Lists are joined by semicolons.
func yamlCells(s *source.Source, entry map[string]yaml.Node) (map[string]string, error) {
	cells := map[string]string{}
	for _, typed := range slices.Sorted(maps.Keys(entry)) {
		node, key := entry[typed], strings.ToLower(typed) // Entries may differ in the case of a key.
		items, isPlain := yamlItems(&node)
		isLeftOut := node.Tag == "!!null" && (key == "comparison" || node.Value == "~")
		given := map[string]string{key: strings.Join(items, ";")}
		switch {
		case isLeftOut:
			continue
		case key == "comparison" && len(items) == 3 && isPlain:
			given = map[string]string{"variable": items[0], "reference": items[1], "target": items[2]}
		case key == "comparison":
			return nil, s.Errorf("line %d: a comparison must be a list of the variable, the reference and the target",
				node.Line)
		case !isPlain:
			return nil, s.Errorf("line %d: %s must be a word or a list of words", node.Line, key)
		}
		for _, name := range slices.Sorted(maps.Keys(given)) {
			if cells[name] != "" && cells[name] != given[name] {
				return nil, s.Errorf("line %d: the contrast's %s is both %s and %s; give it once",
					node.Line, name, words.Quote(cells[name]), words.Quote(given[name]))
			}
			cells[name] = given[name]
		}
	}
	return cells, nil
}

// yamlItems returns the text of a scalar, or of a list of them. It reports false for anything else.
func yamlItems(node *yaml.Node) (items []string, isPlain bool) {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	scalars := []*yaml.Node{node}
	if node.Kind == yaml.SequenceNode {
		scalars = node.Content
	}
	for _, scalar := range scalars {
		if scalar.Kind == yaml.AliasNode {
			scalar = scalar.Alias
		}
		if scalar.Kind != yaml.ScalarNode {
			return nil, false
		}
		items = append(items, celltext.Trim(scalar.Value))
	}
	return items, true
}
