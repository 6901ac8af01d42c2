package yamlfile

import (
	"strings"
	"testing"
)

func TestErrorsNameTheSlip(t *testing.T) {
	for text, want := range map[string]string{
		"a:\n\t- b\n":             "line 2 is indented with a tab",
		"a: b\nc:\u00a0d\ne: f\n": "line 2 has a no-break space",
		"```yaml\na: b\n```\n":    "line 1 is Markdown's fence",
		"a: b\n---\nc: d\n":       "line 2: a second document",
	} {
		_, err := Parse([]byte(text))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
