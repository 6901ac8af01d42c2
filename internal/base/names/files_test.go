package names

import (
	"strings"
	"testing"
)

func TestNamesForFiles(t *testing.T) {
	long := strings.Repeat("x", 300)
	cases := [][2]string{
		{"CD4+_vs_IL-2.5", "CD4+_vs_IL-2.5"}, {"Größe", "Größe"}, {"../a b", "_._a_b"}, {"-rf", "_rf"},
		{`a\$(b)`, "a___b_"}, {"", "_"}, {"NUL.txt", "_NUL.txt"}, {"null", "null"},
		{"wt", "wt"}, {"WT", "WT_2"}, {"wt_2", "wt_2_2"}, {long, long[:151]}, {long + "y", long[:151] + "_2"},
	}
	var names []string
	for _, c := range cases {
		names = append(names, c[0])
	}
	for i, got := range ForFiles(names) {
		if got != cases[i][1] {
			t.Errorf("%q became %q, want %q", names[i], got, cases[i][1])
		}
	}
}
