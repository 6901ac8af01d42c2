package words

import (
	"slices"
	"strings"
	"testing"
)

func TestPhrases(t *testing.T) {
	long := strings.Repeat("é", 100)
	for _, c := range []struct{ got, want string }{
		{Int(999), "999"},
		{Int(1000), "1,000"},
		{Int(-123456), "-123,456"},
		{Count(0, "gene"), "0 genes"},
		{Count(1, "gene"), "1 gene"},
		{Count(1234567, "gene"), "1,234,567 genes"},
		{Percent(0.07), "7%"},
		{Percent(1.0 / 3), "33.33%"},
		{FalseCalls(1), "any false call"},
		{FalseCalls(2), "2 or more false calls"},
		{List(nil), "none"},
		{List(slices.Repeat([]string{"a"}, 12)), strings.Repeat(`"a", `, 11) + `"a"`},
		{List(slices.Repeat([]string{"a"}, 13)), strings.Repeat(`"a", `, 11) + `"a" and 1 more`},
		{Examples([]string{"a", "b", "c", "d"}), `"a", "b", "c"`},
		{Quote("a\tb"), `"a\tb"`},
		{Quote(long), `"` + long + `"`},
		{Quote(long + "x"), `"` + long + `…"`},
		{Or([]string{"a"}), "a"},
		{Or([]string{"a", "b"}), "a or b"},
		{And([]string{"a", "b", "c"}), "a, b and c"},
		{Command("gxpipe", "--k=5", "my file", "", "it's"), `gxpipe --k=5 'my file' '' 'it'\''s'`},
		{Printable("a\x1b[0m\nb"), "a\ufffd[0m\nb"},
		{CommaList([]string{"a", "b,c"}), `a,"b,c"`},
		{Wrap("- ", strings.Repeat("é", 96)+" a b"), "- " + strings.Repeat("é", 96) + " a\n  b\n"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}
