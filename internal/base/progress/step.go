// Package progress tells someone who waits at a terminal what the program is doing.
//
// Any work that may be slow names itself, and may count how far it is:
//
//	defer progress.Begin(ctx, "Checking the samples").End()
//
// The Display that the context carries looks at the steps by the clock, so work that never counts is shown too.
// Without a Display, nothing happens.
package progress

import (
	"context"
	"slices"
	"sync"
	"time"
)

// A Step is work under way. Its methods may be called from any goroutine.
type Step struct {
	display  *Display // It may be nil.
	listener Listener // Likewise.

	mutex sync.Mutex
	state state
}

// A state is how far a step is.
type state struct {
	name         string
	began, moved time.Time
	done, total  int // The total is 0 if it is not known.
	bytes        int // Read or written.
	ofFiles      bool
}

// A Listener is told each Count of a step, as a program that uses the library may want.
type Listener func(step string, done, total int)

type listenerKey struct{}

// WithListener returns a context whose steps tell a listener, which may be nil.
func WithListener(ctx context.Context, listener Listener) context.Context {
	return context.WithValue(ctx, listenerKey{}, listener)
}

// Begin starts a step. Its name says what is being done, as in "Reading genes".
func Begin(ctx context.Context, name string) *Step {
	step := &Step{display: displayIn(ctx), state: state{name: name, began: time.Now()}}
	step.listener, _ = ctx.Value(listenerKey{}).(Listener)
	if d := step.display; d != nil {
		d.mutex.Lock()
		defer d.mutex.Unlock()
		d.steps = append(d.steps, step)
	}
	return step
}

// End ends the step. It may be called again, and on nil.
func (s *Step) End() {
	if s == nil || s.display == nil {
		return
	}
	s.display.mutex.Lock()
	defer s.display.mutex.Unlock()
	s.display.steps = slices.DeleteFunc(s.display.steps, func(other *Step) bool { return other == s })
}

// Count says how much is done, of a total that is 0 if it is not known.
func (s *Step) Count(done, total int) {
	s.change(func(now *state) { now.done, now.total = done, total })
	if s.listener != nil {
		s.listener(s.now().name, done, total)
	}
}

// CountFile says that one more of so many files is done. Files differ in size, so they tell nothing of the time left.
func (s *Step) CountFile(total int) {
	s.change(func(now *state) { now.done, now.total, now.ofFiles = now.done+1, total, true })
}

// AddBytes counts bytes that were read or written, of a total that is not above 0 if it is not known.
func (s *Step) AddBytes(count, total int) {
	s.change(func(now *state) {
		now.bytes += count
		if total > 0 {
			now.done, now.total = now.bytes, total
		}
	})
}

func (s *Step) change(edit func(*state)) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	edit(&s.state)
	s.state.moved = time.Now()
}

func (s *Step) now() state {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.state
}
