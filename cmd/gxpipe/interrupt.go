package main

import (
	"context"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
)

const (
	// timeToReturn is how long cancelled work may take to return by itself.
	timeToReturn = 100 * time.Millisecond
	// timeToTidy is how long a second Ctrl-C is ignored, lest it cut the renaming of a result in half.
	// After that the disk must be hanging, and a signal kills the process as it would any other.
	timeToTidy = 5 * time.Second
)

// interruptible returns a context that Ctrl-C or SIGTERM cancels.
// If the work does not notice, as a long calculation or a blocked read does not, the process ends without it.
func interruptible(parent context.Context) context.Context {
	ctx, stopCatching := signal.NotifyContext(parent, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		time.AfterFunc(timeToTidy, stopCatching)
		time.Sleep(timeToReturn)
		outdir.Abandon()
		exit(ctx, ctx.Err())
	})
	return ctx
}

// exiting is never unlocked, so that only one goroutine has the last word.
var exiting sync.Mutex

// exit clears the line of progress, reports err, and ends the process.
func exit(ctx context.Context, err error) {
	exiting.Lock()
	progress.Pause(ctx)
	if err != nil && ctx.Err() != nil { // Whatever it says, the interruption may be its cause.
		err = ctx.Err()
	}
	os.Exit(exitStatus(err))
}
