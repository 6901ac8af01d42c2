// Package remarks collects what a step has to tell the user.
package remarks

import (
	"fmt"
	"slices"
)

// A Log holds each remark once, in the order in which they were made. The zero Log is empty.
type Log struct {
	Notes    []string `json:"notes"`    // What was matched, skipped or chosen.
	Warnings []string `json:"warnings"` // What may need attention.
}

// Notef adds a note.
func (l *Log) Notef(format string, args ...any) {
	l.Notes = appendNew(l.Notes, fmt.Sprintf(format, args...))
}

// Warnf adds a warning.
func (l *Log) Warnf(format string, args ...any) {
	l.Warnings = appendNew(l.Warnings, fmt.Sprintf(format, args...))
}

// Add adds the remarks of another log.
func (l *Log) Add(other Log) {
	l.Notes = appendNew(l.Notes, other.Notes...)
	l.Warnings = appendNew(l.Warnings, other.Warnings...)
}

// Join returns a new log with the remarks of all. Its lists are never nil, so JSON writes them as [].
func Join(logs ...Log) Log {
	joined := Log{Notes: []string{}, Warnings: []string{}}
	for _, log := range logs {
		joined.Add(log)
	}
	return joined
}

func appendNew(list []string, items ...string) []string {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
