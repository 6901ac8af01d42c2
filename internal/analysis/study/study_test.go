package study_test

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/spec/spectest"
)

// table makes a table of columns, each its name and then its cells.
func table(path string, columns ...string) *ingest.Table {
	made := &ingest.Table{File: ingest.File{Path: path}}
	for _, column := range columns {
		cells := strings.Fields(column)
		made.Columns = append(made.Columns, ingest.Column{Name: cells[0], Values: cells[1:]})
	}
	return made
}

// eight returns a dataset of eight samples. The columns of a contrasts file may follow.
func eight(contrasts ...string) *dataset.Dataset {
	sheet := table("sheet.tsv",
		"sample  s1 s2 s3 s4 s5 s6 s7 s8",
		"group   b  a  b  a  c  c  a  b",
		"arm     t  u  t  u  t  u  t  u",
		"sex     f  f  f  f  m  m  m  m",
		"twin    p  p  q  q  r  r  v  v",
		"age     31 45 27 52 38 60 44 29",
		"weight  70 NA 65 81 77 59 90 62",
		"run     1  1  2  2  3  3  1  2",
		"tissue  X  x  X  x  y  y  y  y",
		"site    k  k  k  k  k  k  k  k",
	)
	data := dataset.InMemory(sheet.Columns[0].Values, sheet, new(ingest.Matrix))
	data.SampleColumn = "sample"
	if contrasts != nil {
		data.Contrasts = table("contrasts.csv", contrasts...)
	}
	return data
}

// summary gives the samples that take part, the terms, the contrasts with any weights, and the degrees of freedom.
func summary(s *study.Study) string {
	parts := []string{strings.ReplaceAll(strings.Join(s.Samples, ""), "s", "")}
	add := func(format string, args ...any) { parts = append(parts, fmt.Sprintf(format, args...)) }
	if groups := s.Model.Groups; groups != nil {
		add("%v %v", groups.Levels, groups.Codes)
	}
	for _, block := range s.Model.Blocks {
		add("block %s", block.Name)
	}
	for _, covariate := range s.Model.Covariates {
		add("covariate %s", covariate.Name)
	}
	if s.Model.Random != nil {
		add("random %s", s.Model.Random.Name)
	}
	for c, contrast := range s.Design.Contrasts() {
		if s.Model.Matrix != nil {
			add("%s %v", contrast.Name, s.Model.Matrix.Contrasts[c].Weights)
		} else {
			add("%s %d-%d", contrast.Name, contrast.Level, contrast.Base)
		}
	}
	add("df %d", s.Design.DF())
	return strings.Join(parts, "; ")
}

const (
	arms       = "--group arm --reference t"
	armsModel  = "12345678; [t u] [0 1 0 1 0 1 0 1]; "
	cellsModel = "12345678; [t.f u.f t.m u.m] [0 1 0 1 2 3 2 3]; "
)

func TestModels(t *testing.T) {
	t.Parallel()
	for _, c := range [][2]string{
		{"--group group --reference a", "12345678; [a b c] [1 0 1 0 2 2 0 1]; b_vs_a 1-0; c_vs_a 2-0; df 5"},
		{"--group group --reference c --levels a,c", "24567; [c a] [1 1 0 0 1]; a_vs_c 1-0; df 3"},
		{"--group group --reference c --levels c,a,b --contrasts successive",
			"12345678; [c a b] [2 1 2 1 0 0 1 2]; a_vs_c 1-0; b_vs_a 2-1; df 5"},
		{"--group group --reference a --contrasts all",
			"12345678; [a b c] [1 0 1 0 2 2 0 1]; b_vs_a 1-0; c_vs_a 2-0; c_vs_b 2-1; df 5"},
		{"--group group --contrast x=(b + c)/2 - a", "12345678; [b a c] [0 1 0 1 2 2 1 0]; x [0.5 -1 0.5]; df 5"},
		{"--group tissue --reference y --merge-case", "12345678; [y X] [1 1 1 1 0 0 0 0]; X_vs_y 1-0; df 6"},
		{"--group tissue --reference y --keep-case", "12345678; [y X x] [1 2 1 2 0 0 0 0]; X_vs_y 1-0; x_vs_y 2-0; df 5"},
		{arms + " --block site --pair twin", armsModel + "block twin; block site; u_vs_t 1-0; df 3"},
		{arms + " --block run", armsModel + "block run; u_vs_t 1-0; df 4"},
		{arms + " --covariate age,sex", armsModel + "block sex; covariate age; u_vs_t 1-0; df 4"},
		{arms + " --covariate weight", "1345678; [t u] [0 0 1 0 1 0 1]; covariate weight; u_vs_t 1-0; df 4"},
		{arms + " --random twin", armsModel + "random twin; u_vs_t 1-0; df 6"},
		{arms + " --across sex", cellsModel + "u_vs_t_in_f [-1 1 0 0]; u_vs_t_in_m [0 0 -1 1]; df 4"},
		{arms + " --across sex --interaction", cellsModel + "u_vs_t_in_m_minus_f [1 -1 -1 1]; df 4"},
		{"--formula ~ arm * sex --contrast x=armu:sexm", cellsModel + "x [0 0 0 1]; df 4"},
		{"--formula ~ age + arm --contrast x=armu", armsModel + "x [0 0 1]; df 5"},
		{"--slope weight", "1345678; weight 1-0; df 5"},
		{"--one-sample", "12345678; mean 1-0; df 7"},
		{"--group sex --reference m --merge-samples twin", "pqrv; [m f] [1 1 0 0]; f_vs_m 1-0; df 2"},
	} {
		got, err := study.New(eight(), spectest.Typed(t, c[0]))
		if err != nil {
			t.Errorf("%s: %v", c[0], err)
		} else if summary(got) != c[1] {
			t.Errorf("%s:\n got %s\nwant %s", c[0], summary(got), c[1])
		}
	}
}

func checkRefusal(t *testing.T, data *dataset.Dataset, flags, want string) {
	t.Helper()
	if _, err := study.New(data, spectest.Typed(t, flags)); !refusal.Is(err) || !strings.Contains(err.Error(), want) {
		t.Errorf("%q: got %v, want a refusal with %q", flags, err, want)
	}
}

func TestRefusals(t *testing.T) {
	t.Parallel()
	for flags, want := range map[string]string{
		"":                             "sheet.tsv: say which column holds the groups",
		"--group arm":                  "It is never guessed",
		"--group arm --reference z":    "--reference: in the column",
		"--group site --reference k":   "only one group",
		"--group tissue --reference y": "differ only by case",
		arms + " --levels t,u,t":       "twice",
		arms + " --levels u,t --contrasts successive": "must come first",
		arms + " --block arm":                         "already in the model",
		"--group group --reference a --across sex":    "no sample has",
		arms + " --merge-samples twin":                "Technical replicates must agree",
		"--group sex --reference f --pair twin":       "--random twin",
		"--group arm --contrast u - t":                "needs a name",
		"--group arm --contrast x=u --block sex":      "add up to 1, not 0",
		"--formula ~ arm + age":                       "say what to test",
	} {
		checkRefusal(t, eight(), flags, want)
	}
	checkRefusal(t, dataset.InMemory([]string{"s1", "s2"}, nil, new(ingest.Matrix)), arms, "there is no sample sheet")
}

func TestAConfoundedModelBringsItsReview(t *testing.T) {
	t.Parallel()
	_, err := study.New(eight(), spectest.Typed(t, "--group sex --reference f --block twin --covariate weight"))
	confounded, is := errors.AsType[*study.ConfoundedError](err)
	if !is || len(confounded.Review.Lacking) != 1 {
		t.Errorf("got %#v", err)
	}
}

func TestReview(t *testing.T) {
	t.Parallel()
	cells := func(column string, texts ...string) study.Cells { return study.Cells{Column: column, Texts: texts} }
	for flags, want := range map[string]study.Review{
		arms:                                       {},
		arms + " --covariate weight":               {Lacking: []study.Cells{cells("weight", "s2")}},
		arms + " --covariate run":                  {Numbered: []study.Cells{cells("run")}},
		arms + " --block site":                     {ConstantBlocks: []string{"site"}},
		arms + " --contrast x=t - u":               {ReferenceUnused: true},
		"--formula ~ 0 + arm --contrast x=armu":    {FormulaTestsLevel: true},
		"--group group --reference a --levels a,b": {OtherGroups: []string{"c"}, InOthers: 2},
		"--group sex --reference f --pair run": {
			IncompletePairs: cells("run", "3"), CrowdedPairs: cells("run", "1", "2", "3"),
		},
	} {
		got, err := study.New(eight(), spectest.Typed(t, flags))
		if err != nil {
			t.Errorf("%s: %v", flags, err)
		} else if !reflect.DeepEqual(got.Review, want) {
			t.Errorf("%s:\n got %+v\nwant %+v", flags, got.Review, want)
		}
	}
}

func TestOfSamplesNeedsNoComparison(t *testing.T) {
	t.Parallel()
	for flags, want := range map[string][2]bool{ // WillBeTested and MeanIsTested.
		"":                             {false, false},
		"--group site":                 {false, false},
		arms:                           {true, false},
		"--one-sample":                 {true, true},
		"--group arm --contrast x=u":   {true, true},
		"--group arm --contrast x=u-t": {true, false},
	} {
		got, err := study.OfSamples(eight(), spectest.Typed(t, flags))
		if err != nil || len(got.Columns) != 8 || [2]bool{got.WillBeTested, got.MeanIsTested} != want {
			t.Errorf("%q: got %+v, %v", flags, got, err)
		}
	}
}

func TestContrastsFiles(t *testing.T) {
	t.Parallel()
	const file = "--contrasts contrasts.csv"
	three := []string{"id x y z", "variable group arm group", "reference c t a", "target a u b", "blocking NA sex NA"}
	for _, c := range []struct {
		flags   string
		columns []string
		want    string
	}{
		{" --contrast-id x --contrast-id z", three, "12345678; [c a b] [2 1 2 1 0 0 1 2]; x 1-0; z 2-1; df 5"},
		{" --contrast-id y --block site", three, armsModel + "block site; block sex; y 1-0; df 5"},
		{"", []string{"id x", "formula ~sex+arm", "make_contrasts_str armu", "blocking sex"}, armsModel + "x [0 0 1]; df 5"},
		{"", []string{"id x", "variable arm", "reference u", "target t",
			"exclude_samples_col twin", "exclude_samples_values p;r"}, "3478; [u t] [1 0 1 0]; x 1-0; df 2"},
	} {
		got, err := study.New(eight(c.columns...), spectest.Typed(t, file+c.flags))
		if err != nil {
			t.Errorf("%q%s: %v", c.columns, c.flags, err)
		} else if summary(got) != c.want {
			t.Errorf("%q%s:\n got %s\nwant %s", c.columns, c.flags, summary(got), c.want)
		}
	}

	checkRefusal(t, eight(three...), file, "need 2 different models")
	checkRefusal(t, eight(three...), file+" --contrast-id w", "contrasts.csv: ")
	checkRefusal(t, eight("id x x", "variable arm arm", "reference t u", "target u t"), file, "are repeated")
	checkRefusal(t, eight("id x", "formula ~arm"), file, "no make_contrasts_str")
	reversed := eight("id x", "formula ~arm", "make_contrasts_str armu", "variable arm", "reference u", "target t")
	checkRefusal(t, reversed, file, "takes that for the target")
}

func TestFamiliesShareAModelAndLinkTheirGroups(t *testing.T) {
	t.Parallel()
	contrasts := table("contrasts.csv",
		"id        ab cd blocked bc ef",
		"variable  g  g  g       g  g",
		"reference a  c  a       b  e",
		"target    b  d  b       c  f",
		"blocking  NA NA sex     NA NA",
	)
	for flags, want := range map[string]string{
		"":                                  "[[ab cd bc] [blocked] [ef]]",
		"--contrast-id cd --contrast-id ab": "[[cd] [ab]]",
	} {
		if got, err := study.Families(contrasts, spectest.Typed(t, flags)); err != nil || fmt.Sprint(got) != want {
			t.Errorf("%q: got %v, want %s; %v", flags, got, want, err)
		}
	}
}
