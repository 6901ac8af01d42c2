package adjust

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// Recognised are the columns that were taken by their names.
type Recognised struct {
	P, Sign string // Sign is empty if there is none, or the user named it.
	Program string // The one that writes just these, if any.
}

// A knownColumn is a column of p-values that a well-known program writes, with its columns of signs.
type knownColumn struct {
	program, p string
	signs      []string
	statistics []string // Its other results of the test.
}

// knownColumns are tried in this order.
var knownColumns = []knownColumn{
	{"DESeq2", "pvalue", []string{"log2FoldChange", "stat"}, nil},
	{"limma", "P.Value", []string{"logFC", "t"}, []string{"B", "F"}},
	{"edgeR", "PValue", []string{"logFC"}, []string{"F", "LR"}},
	{"gxpipe", "p_anova", nil, []string{"f", "p_screen", "p_kfwer", "statistic"}},
	{"gxpipe", "p_perm", nil, []string{"statistic"}},
	{"gxpipe", "p", []string{"estimate", "t", "sign"}, []string{"p_within", "p_kfwer", "statistic"}},
	{"", "p_value", []string{"estimate", "sign"}, nil},
	{"", "p.value", []string{"estimate", "sign"}, []string{"statistic"}},
	{"", "pval", []string{"b", "sign"}, []string{"test_stat"}},
}

// readTests reads the p-values and the signs, from the columns given or recognised.
func (t *Tests) readTests() error {
	if t.PName == "" {
		if err := t.recogniseColumns(); err != nil {
			return err
		}
	}
	isChosen := func(column adjustedColumn) bool { return column.name == t.spelling(t.PName) }
	t.AlreadyAdjusted = slices.ContainsFunc(t.adjustedColumns(), isChosen)
	var err error
	t.P, err = t.probabilities("p", t.PName)
	if err != nil {
		return err
	}
	t.Sign, err = t.numbers("sign", t.SignName, anyNumber)
	return err
}

func (t *Tests) has(name string) bool { return slices.Contains(t.Table.Names(), name) }

// spelling returns a column's name as the table has it, since a flag may give it in another case, or "" for none.
func (t *Tests) spelling(name string) string {
	index, err := t.Table.Find(name)
	if name == "" || err != nil {
		return ""
	}
	return t.Table.Columns[index].Name
}

// cells returns the text of a column, or nil if the table has none of exactly that name.
func (t *Tests) cells(name string) []string {
	index := slices.Index(t.Table.Names(), name)
	if name == "" || index < 0 {
		return nil
	}
	return t.Table.Columns[index].Values
}

// optional returns the numbers of a column, or nil if the table lacks it or it has other things than numbers.
func (t *Tests) optional(name string) []float64 {
	index := slices.Index(t.Table.Names(), name)
	if index < 0 {
		return nil
	}
	values, err := t.Table.Numbers(index)
	if err != nil {
		return nil
	}
	return values
}

// recogniseColumns finds the column of p-values and, unless one was named, that of signs.
func (t *Tests) recogniseColumns() error {
	for _, known := range knownColumns {
		if t.has(known.p) {
			t.take(known)
			return nil
		}
	}
	header := t.Table.Names()
	isFraction := func(name string) bool {
		_, err := strconv.ParseFloat(strings.Replace(name, ",", ".", 1), 64)
		return err == nil && strings.ContainsAny(name, ".,-")
	}
	if slices.ContainsFunc(header, isFraction) {
		return refusal.Errorf("%s: its first line holds numbers, so it seems to have no header; "+
			"add a line that names the columns, with p for the p-values", t.Path)
	}
	if len(header) == 1 {
		t.PName = header[0]
	}
	remedy := "name one of " + words.List(header) + " with --p"
	if t.Table.File.Format == "xlsx" {
		remedy += ", or if the results are on a later worksheet, give --worksheet"
	}
	return refusal.If(t.PName == "", "%s: cannot tell which column holds the p-values; %s", t.Path, remedy)
}

func (t *Tests) take(known knownColumn) {
	t.PName = known.p
	t.Recognised = &Recognised{P: known.p}
	sign := slices.IndexFunc(known.signs, t.has)
	if sign >= 0 && t.SignName == "" {
		t.SignName = known.signs[sign]
		t.Recognised.Sign = t.SignName
	}
	if t.SignName != "" || known.signs == nil {
		t.Recognised.Program = known.program
	}
}

// A cellRule says which numbers a column may hold.
type cellRule struct {
	wants  string // Completes "… is not".
	allows func(row int, value float64) bool
}

var anyNumber = cellRule{allows: func(int, float64) bool { return true }}

// find returns the index of the column that a flag names.
func (t *Tests) find(flag, name string) (int, error) {
	column, err := t.Table.Find(name)
	if err != nil {
		return 0, fmt.Errorf("--%s: %w", flag, err)
	}
	return column, nil
}

// numbers reads the column that a flag names, with NaN for a missing value. It returns nil if the name is empty.
func (t *Tests) numbers(flag, name string, rule cellRule) ([]float64, error) {
	if name == "" {
		return nil, nil
	}
	column, err := t.find(flag, name)
	if err != nil {
		return nil, err
	}
	values, err := t.Table.Numbers(column)
	for row, value := range values {
		if !rule.allows(row, value) {
			return nil, refusal.Errorf("%s: %s is not %s; correct it, or check that --%s names the right column",
				t.Table.Place(row, column), words.Quote(t.Table.Columns[column].Values[row]), rule.wants, flag)
		}
	}
	return values, err
}

func (t *Tests) probabilities(flag, name string) ([]float64, error) {
	return t.numbers(flag, name, cellRule{
		wants:  "a p-value, from 0 to 1",
		allows: func(_ int, p float64) bool { return !(p < 0 || p > 1) },
	})
}
