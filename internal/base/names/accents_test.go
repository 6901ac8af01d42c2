package names

import "testing"

func TestAccentsMatchHoweverTheyAreStored(t *testing.T) {
	const composed, decomposed = "t\u00e9moin", "te\u0301moin"
	offered := []string{"temoin", decomposed}
	if level, err := FindLevel("level", composed, offered); level != 1 || err != nil {
		t.Errorf("found level %d (%v), want 1", level, err)
	}
	if match := Samples([]string{composed}, offered); match[0] != 1 {
		t.Errorf("matched sample %d, want 1", match[0])
	}
}
