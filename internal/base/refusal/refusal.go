// Package refusal marks the errors that the user can mend: bad usage or bad
// input. The command exits with status 2 for these, and 1 for any other error.
package refusal

import (
	"errors"
	"fmt"
)

type marked struct{ error }

func (m marked) Unwrap() error { return m.error }

// Errorf formats a refusal. It should name the file, the place, the cause and
// the remedy, in that order.
func Errorf(format string, args ...any) error {
	return marked{fmt.Errorf(format, args...)}
}

// Wrap marks err as a refusal. It returns nil for nil.
func Wrap(err error) error {
	if err == nil {
		return nil
	}
	return marked{err}
}

// Is reports whether err is or wraps a refusal.
func Is(err error) bool {
	return errors.As(err, new(marked))
}

// If returns a refusal if the condition holds, and else nil. cmp.Or picks the first of several.
func If(condition bool, format string, args ...any) error {
	if !condition {
		return nil
	}
	return Errorf(format, args...)
}
