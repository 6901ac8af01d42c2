package adjust

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A testTable is a table with a test in each row.
type testTable struct {
	path            string
	table           *ingest.Table
	pName, signName string
	p               []float64 // NaN where a row has no test.
	sign            []float64 // Nil if there is no such column.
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
func readTests(opt Options, log *remarks.Log) (*testTable, error) {
	table, err := ingest.ReadTable(opt.Table, opt.Reading)
	if err != nil {
		return nil, err
	}
	log.Add(remarks.Log(table.Remarks))
	tests := &testTable{path: opt.Table, table: table, pName: opt.P, signName: opt.Sign}
	if tests.pName == "" {
		if err := tests.recogniseColumns(log); err != nil {
			return nil, err
		}
	}
	isChosen := func(column adjustedColumn) bool { return column.name == tests.spelling(tests.pName) }
	if slices.ContainsFunc(tests.adjustedColumns(), isChosen) {
		log.Warnf("%s holds p-values that are adjusted already; these procedures need the raw ones",
			words.Quote(tests.pName))
	}
	tests.p, err = tests.probabilities("p", tests.pName)
	if err != nil {
		return nil, err
	}
	tests.sign, err = tests.numbers("sign", tests.signName, anyNumber)
	return tests, err
}

func (t *testTable) has(name string) bool { return slices.Contains(t.table.Names(), name) }

// spelling returns a column's name as the table has it, since a flag may give it in another case, or "" for none.
func (t *testTable) spelling(name string) string {
	index, err := t.table.Find(name)
	if name == "" || err != nil {
		return ""
	}
	return t.table.Columns[index].Name
}

// cells returns the text of a column, or nil if the table has none of exactly that name.
func (t *testTable) cells(name string) []string {
	index := slices.Index(t.table.Names(), name)
	if name == "" || index < 0 {
		return nil
	}
	return t.table.Columns[index].Values
}

// optional returns the numbers of a column, or nil if the table lacks it or it has other things than numbers.
func (t *testTable) optional(name string) []float64 {
	index := slices.Index(t.table.Names(), name)
	if index < 0 {
		return nil
	}
	values, err := t.table.Numbers(index)
	if err != nil {
		return nil
	}
	return values
}

// recogniseColumns finds the column of p-values and, unless one was named, that of signs.
func (t *testTable) recogniseColumns(log *remarks.Log) error {
	for _, known := range knownColumns {
		if t.has(known.p) {
			t.take(known, log)
			return nil
		}
	}
	header := t.table.Names()
	isFraction := func(name string) bool {
		_, err := strconv.ParseFloat(strings.Replace(name, ",", ".", 1), 64)
		return err == nil && strings.ContainsAny(name, ".,-")
	}
	if slices.ContainsFunc(header, isFraction) {
		return refusal.Errorf("%s: its first line holds numbers, so it seems to have no header; "+
			"add a line that names the columns, with p for the p-values", t.path)
	}
	if len(header) == 1 {
		t.pName = header[0]
	}
	remedy := "name one of " + words.List(header) + " with --p"
	if t.table.File.Format == "xlsx" {
		remedy += ", or if the results are on a later worksheet, give --worksheet"
	}
	return refusal.If(t.pName == "", "%s: cannot tell which column holds the p-values; %s", t.path, remedy)
}

func (t *testTable) take(known knownColumn, log *remarks.Log) {
	t.pName = known.p
	note := "took the p-values from " + words.Quote(t.pName)
	sign := slices.IndexFunc(known.signs, t.has)
	if sign >= 0 && t.signName == "" {
		t.signName = known.signs[sign]
		note += " and the signs from " + words.Quote(t.signName)
	}
	complete := t.signName != "" || known.signs == nil
	if known.program != "" && complete {
		note += ", as " + known.program + " writes them"
	}
	log.Notef("%s", note)
}

// A cellRule says which numbers a column may hold.
type cellRule struct {
	wants  string // Completes "… is not".
	allows func(row int, value float64) bool
}

var anyNumber = cellRule{allows: func(int, float64) bool { return true }}

// find returns the index of the column that a flag names.
func (t *testTable) find(flag, name string) (int, error) {
	column, err := t.table.Find(name)
	if err != nil {
		return 0, fmt.Errorf("--%s: %w", flag, err)
	}
	return column, nil
}

// numbers reads the column that a flag names, with NaN for a missing value. It returns nil if the name is empty.
func (t *testTable) numbers(flag, name string, rule cellRule) ([]float64, error) {
	if name == "" {
		return nil, nil
	}
	column, err := t.find(flag, name)
	if err != nil {
		return nil, err
	}
	values, err := t.table.Numbers(column)
	for row, value := range values {
		if !rule.allows(row, value) {
			return nil, refusal.Errorf("%s: %s is not %s; correct it, or check that --%s names the right column",
				t.table.Place(row, column), words.Quote(t.table.Columns[column].Values[row]), rule.wants, flag)
		}
	}
	return values, err
}

func (t *testTable) probabilities(flag, name string) ([]float64, error) {
	return t.numbers(flag, name, cellRule{
		wants:  "a p-value, from 0 to 1",
		allows: func(_ int, p float64) bool { return !(p < 0 || p > 1) },
	})
}
