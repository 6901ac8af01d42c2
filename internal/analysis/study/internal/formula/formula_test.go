package formula

import (
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func readRows(t testing.TB, path string) (rows [][]string) {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		rows = append(rows, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
	}
	return rows
}

// numbers returns nil unless all cells are numbers.
func numbers(cells []string) (values []float64) {
	for _, cell := range cells {
		value, err := strconv.ParseFloat(cell, 64)
		if err != nil {
			return nil
		}
		values = append(values, value)
	}
	return values
}

// dataFor returns the values of a formula's variables, or nil if the sheet cannot give them.
func dataFor(formula *Formula, sheet [][]string) (data []Values) {
	for _, variable := range formula.Variables {
		column := slices.Index(sheet[0], variable.Column)
		if column < 0 {
			return nil
		}
		var cells []string
		for _, row := range sheet[1:] {
			cells = append(cells, row[column])
		}
		values := numbers(cells)
		switch {
		case values == nil && variable.SplineDF > 0:
			return nil
		case values == nil:
			data = append(data, SortedFactor(cells))
		case variable.AsFactor:
			data = append(data, NumberedFactor(values))
		default:
			data = append(data, Values{Numbers: values})
		}
	}
	return data
}

func TestColumnsAgreeWithR(t *testing.T) {
	sheet := readRows(t, "testdata/sheet.tsv")
	expected := map[string][][]string{}
	for _, row := range readRows(t, "testdata/columns.tsv") {
		expected[row[0]] = append(expected[row[0]], row[1:])
	}
	for text, want := range expected {
		formula, err := Parse(text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		columns, err := formula.Columns(dataFor(formula, sheet))
		if err != nil || len(columns) != len(want) {
			t.Errorf("%s: %d columns, and R has %d; error %v", text, len(columns), len(want), err)
			continue
		}
		for j, column := range columns {
			distance := floats.Distance(column.Values, numbers(strings.Fields(want[j][1])), 1)
			if column.Name != want[j][0] || !(distance < 1e-10) {
				t.Errorf("%s: column %d is %s %v, and R has %v", text, j, column.Name, column.Values, want[j])
			}
		}
	}
}

var badFormulas = map[string]string{
	"a + b":                  "must start with ~",
	"y ~ a":                  "must start with ~",
	"~":                      "at its end: expected a column",
	"~ 1":                    "names no column",
	"~ a +":                  "at its end: expected a column",
	"~ a - b":                "character 7 (\"b\"): only the intercept",
	"~ a - 0":                "only the intercept",
	"~ a / b":                "a formula may hold",
	"~ (a + b)^2":            "a formula may hold",
	"~ a %in% b":             "a formula may hold",
	"~ cell type":            "backquotes",
	"~ .":                    "expected a column",
	"~ 0 * a":                "expected a column",
	"~ a + (1 | patient)":    "--random",
	"~ a + (age | patient)":  "--random",
	"~ log(age)":             "only functions",
	"~ factor(a, levels=b)":  "one column",
	"~ ns(age)":              "as in ns(age, 3)",
	"~ ns(age, 0)":           "as in ns(age, 3)",
	"~ ns(age, 2.5)":         "as in ns(age, 3)",
	"~ (a + b":               "closing parenthesis",
	"~ `a":                   "second backquote",
	"~ a*b*c*d*e*f*g*h":      "more than 200 terms",
	"~ " + nested("a", 21):   "at most 20 deep",
	"~ a" + repeated(" + a"): "the limit is 10,000",
}

func nested(text string, depth int) string {
	return strings.Repeat("(", depth) + text + strings.Repeat(")", depth)
}

func repeated(text string) string { return strings.Repeat(text, MostCharacters/len(text)+1) }

func TestParseRefuses(t *testing.T) {
	for text, want := range badFormulas {
		_, err := Parse(text)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", text, err, want)
		}
	}
}

func TestSplineNeedsDistinctKnots(t *testing.T) {
	_, ok := naturalSpline([]float64{0, 0, 0, 0, 1, 1}, 3)
	if ok {
		t.Error("two values gave a spline with three degrees of freedom")
	}
}

var oddNames = Vocabulary{
	Kind: "level",
	Names: []string{
		"a", "b", "c", "a-c", "T cell", "x1:y.2", "(Intercept)", "ns(age, df = 3)1", "24", "6h", "-/-", "`my x`B", "-b",
	},
	Aliases: []string{"", "", "", "", "", "y.2:x1", "", "", "", "", "", "my xB", ""},
}

var goodContrasts = map[string]map[string]float64{
	"b - a":                        {"b": 1, "a": -1},
	"(b + c)/2-a":                  {"a": -1, "b": 0.5, "c": 0.5},
	"-(a - 2*b) * 1e-1":            {"a": -0.1, "b": 0.2},
	"(1/4 + .25) * c - -a":         {"c": 0.5, "a": 1},
	"a - c":                        {"a": 1, "c": -1},
	"`a-c` - B":                    {"a-c": 1, "b": -1},
	"T cell - x1:y.2":              {"T cell": 1, "x1:y.2": -1},
	"y.2:x1":                       {"x1:y.2": 1},
	"((Intercept))*2":              {"(Intercept)": 2},
	"(ns(age, df = 3)1 + a)":       {"ns(age, df = 3)1": 1, "a": 1},
	"24 * `24` - 6h":               {"24": 24, "6h": -1},
	"-/- - a":                      {"-/-": 1, "a": -1},
	"`my x`B + `my xB`":            {"`my x`B": 2},
	"b + 0.1*a + 0.2*a - 0.3*a":    {"b": 1},
	"c - (b - (a - (c - b))) - 6h": {"a": 1, "6h": -1},
}

func TestWeights(t *testing.T) {
	for text, want := range goodContrasts {
		weights, err := oddNames.Weights(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		for i, name := range oddNames.Names {
			if weights[i] != want[name] {
				t.Errorf("%s: %s has the weight %v, want %v", text, name, weights[i], want[name])
			}
		}
	}
}

var badContrasts = map[string]string{
	"":                       "expected a level or a number",
	"a -":                    "at its end",
	"a * b":                  "linear",
	"a / b":                  "linear",
	"2 / b":                  "linear",
	"a / (1 - 1)":            "divides by 0",
	"a - 1":                  "--lfc",
	"`24` - 0":               "backquotes",
	"24 - 6":                 "names no level",
	"a - a":                  "nothing to test",
	"a-c":                    `could start with any of "a", "a-c"`,
	"-b + a":                 "could be a sign",
	"a - d":                  `there is no level "d"; the levels are "a", "b"`,
	"2a - b":                 `there is no level "2a"`,
	"log(a) - b":             `there is no level "log(a)"`,
	"(a - b":                 "closing parenthesis",
	"a - b)":                 "expected +, -",
	"1e999 * a":              "too large",
	"1e300 * a * 1e300 + a":  "too large",
	nested("a", 21):          "at most 20 deep",
	"a" + repeated(" + 2*b"): "the limit is 10,000",
}

func TestWeightsRefuses(t *testing.T) {
	for text, want := range badContrasts {
		_, err := oddNames.Weights(text)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", text, err, want)
		}
	}
}

// FuzzParsers reads each text as a formula and as a contrast. Whatever is accepted must be usable.
func FuzzParsers(f *testing.F) {
	for _, row := range readRows(f, "testdata/columns.tsv") {
		f.Add(row[0])
	}
	for _, texts := range []map[string]string{badFormulas, badContrasts} {
		for text := range texts {
			f.Add(text[:min(len(text), 100)])
		}
	}
	for text := range goodContrasts {
		f.Add(text)
	}
	for _, row := range readRows(f, "testdata/seeds.txt") { // Texts with which the fuzzer reached new code.
		text, err := strconv.Unquote(row[0])
		if err != nil {
			f.Fatal(err)
		}
		f.Add(text)
	}
	sheet := readRows(f, "testdata/sheet.tsv")
	f.Fuzz(func(t *testing.T, text string) {
		checkAsContrast(t, text)
		checkAsFormula(t, text, sheet)
	})
}

// checkAsContrast demands finite weights, which change their sign when the expression does.
func checkAsContrast(t *testing.T, text string) {
	weights, err := oddNames.Weights(text)
	if err != nil {
		return
	}
	size := floats.Norm(weights, 1)
	if len(weights) != len(oddNames.Names) || !(size > 0) || math.IsInf(size, 0) {
		t.Fatalf("the weights are %v", weights)
	}
	opposite, err := oddNames.Weights("-( " + text + " )")
	if err != nil {
		if !strings.Contains(err.Error(), "deep") && !strings.Contains(err.Error(), "limit") {
			t.Fatalf("its opposite is refused: %v", err)
		}
		return
	}
	floats.Scale(-1, opposite)
	if !slices.Equal(weights, opposite) {
		t.Fatalf("the weights are %v, but from its opposite %v", weights, opposite)
	}
}

// checkAsFormula demands finite columns, each of which a contrast can name.
func checkAsFormula(t *testing.T, text string, sheet [][]string) {
	formula, err := Parse(text)
	if err != nil {
		return
	}
	data := dataFor(formula, sheet)
	if data == nil {
		return
	}
	columns, _ := formula.Columns(data)
	for _, column := range columns {
		if len(column.Values) != len(sheet)-1 || !finite(floats.Sum(column.Values)) {
			t.Fatalf("%s is %v", column.Name, column.Values)
		}
		_, err := Vocabulary{Kind: "coefficient", Names: []string{column.Name}}.Weights(column.Name)
		if err != nil {
			t.Fatalf("%s cannot be named: %v", column.Name, err)
		}
	}
}
