package parallel

import (
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
)

func TestRangesDependOnTheSizeAndGrainAlone(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	const grain = 4
	for _, threads := range []int{1, 3} {
		runtime.GOMAXPROCS(threads)
		for n, want := range map[int][]int{0: {}, 1: {1}, 4: {4}, 5: {4, 5}, 12: {4, 8, 12}, 14: {4, 8, 12, 14}} {
			ends := make([]int, len(want))
			var calls atomic.Int64
			For(n, grain, func(lo, hi int) {
				calls.Add(1)
				if lo%grain == 0 {
					ends[lo/grain] = hi
				}
			})
			if !slices.Equal(ends, want) || int(calls.Load()) != len(want) {
				t.Errorf("%d threads, n = %d: %d ranges end at %v, want %v", threads, n, calls.Load(), ends, want)
			}
		}
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if got := recover(); got != "at 7" {
			t.Errorf("recovered %v", got)
		}
	}()
	For(20, 1, func(i, _ int) {
		if i == 7 {
			panic("at 7")
		}
	})
}

func TestEachReturnsTheErrorOfTheLowestIndex(t *testing.T) {
	err := Each(50, func(i int) error {
		if i%10 == 3 {
			return fmt.Errorf("at %d", i)
		}
		return nil
	})
	if err == nil || err.Error() != "at 3" {
		t.Errorf("got %v", err)
	}
}
