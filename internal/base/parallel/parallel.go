// Package parallel spreads loops over the cores that GOMAXPROCS allows.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls body on consecutive ranges [lo, hi) of at most grain indices that
// cover [0, n). The ranges depend on n and grain alone, so results that are
// combined in range order are the same for any thread count. A panic in body
// is raised again in the caller.
func For(n, grain int, body func(lo, hi int)) {
	if n > 0 && n <= grain {
		body(0, n)
		return
	}
	var (
		next     atomic.Int64
		panicked atomic.Pointer[any]
		workers  sync.WaitGroup
	)
	work := func() {
		defer func() {
			if p := recover(); p != nil {
				panicked.CompareAndSwap(nil, &p)
			}
		}()
		for panicked.Load() == nil {
			lo := int(next.Add(1)-1) * grain
			if lo >= n {
				return
			}
			body(lo, min(lo+grain, n))
		}
	}
	for range min(runtime.GOMAXPROCS(0), (n+grain-1)/grain) - 1 {
		workers.Go(work)
	}
	work()
	workers.Wait()
	if p := panicked.Load(); p != nil {
		panic(*p)
	}
}

// Each calls body for every index in [0, n), and returns the error of the
// lowest index that failed.
func Each(n int, body func(i int) error) error {
	errs := make([]error, n)
	For(n, 1, func(i, _ int) { errs[i] = body(i) })
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}
