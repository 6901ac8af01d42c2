// Package spectest lets tests write a Spec as a user would type it.
package spectest

import (
	"cmp"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/internal/spec"
)

// Typed returns the Spec of some flags. A value runs to the next flag, and needs no quotes.
func Typed(t *testing.T, flags string) *spec.Spec {
	t.Helper()
	s := spec.New()
	for _, flag := range strings.Split(" "+flags, " --")[1:] {
		name, text, _ := strings.Cut(flag, " ")
		var err error
		s, err = s.Typed(name, cmp.Or(text, "true"))
		if err != nil {
			t.Fatalf("--%s: %v", flag, err)
		}
	}
	return s
}
