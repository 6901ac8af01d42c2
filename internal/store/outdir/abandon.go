package outdir

import (
	"slices"
	"sync"
	"time"
)

// unfinished knows what the process would leave behind if it ended now.
var unfinished struct {
	sync.Mutex
	changes  int       // How many goroutines are within keepWhole.
	removals []*func() // Of the locks, staging folders and partial files, the oldest first.
}

// Abandon is for a program that must end while its work goes on, and has cancelled that work's context. It waits for
// any renaming under way, and removes all that is temporary. From then on, whatever would change a folder waits for
// ever. So each result is the earlier one or the new one, whole.
func Abandon() {
	unfinished.Lock()
	for unfinished.changes > 0 {
		unfinished.Unlock()
		time.Sleep(time.Millisecond)
		unfinished.Lock()
	}
	for _, remove := range slices.Backward(unfinished.removals) {
		(*remove)()
	}
}

// keepWhole makes a change to a folder, which Abandon will not cut short. The change must end soon once its context
// is cancelled. Calls may nest.
func keepWhole(change func() error) error {
	note := func(step int) {
		unfinished.Lock()
		defer unfinished.Unlock()
		unfinished.changes += step
	}
	note(+1)
	defer note(-1)
	return change()
}

// temporary makes something that must not outlast the process. Either release removes it, or Abandon does.
func temporary(create func() (remove func(), err error)) (release func(), err error) {
	var remove func()
	err = keepWhole(func() error {
		remove, err = create()
		if err == nil {
			unfinished.Lock()
			defer unfinished.Unlock()
			unfinished.removals = append(unfinished.removals, &remove)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return func() {
		unfinished.Lock()
		defer unfinished.Unlock()
		remove()
		unfinished.removals = slices.DeleteFunc(unfinished.removals, func(other *func()) bool { return other == &remove })
	}, nil
}
