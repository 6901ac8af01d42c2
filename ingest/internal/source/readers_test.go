package source

import (
	"context"
	"errors"
	"os"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

func TestCancellingEndsTheWaitForASilentPipe(t *testing.T) {
	t.Parallel()
	out, in, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = errors.Join(in.Close(), out.Close()) }()
	ctx, cancel := context.WithCancel(t.Context())
	relayed, stop := relay(ctx, out)
	defer stop()
	go cancel()
	if _, err := relayed.Read(make([]byte, 1)); !errors.Is(err, context.Canceled) || refusal.Is(err) {
		t.Errorf("got %v, want the context's error", err)
	}
}
