package maxt

import "sync"

// A memo computes each value once, when it is first needed. It is safe for concurrent use.
type memo[Key comparable, Value any] struct{ values sync.Map }

func (m *memo[Key, Value]) get(key Key, compute func() Value) Value {
	found, known := m.values.Load(key)
	if !known {
		found, _ = m.values.LoadOrStore(key, sync.OnceValue(compute))
	}
	return found.(func() Value)()
}
