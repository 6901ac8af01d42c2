package outdir

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
)

func everythingIn(t *testing.T, dir string) (names []string) {
	t.Helper()
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, _ fs.DirEntry, err error) error {
		names = append(names, name)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return names[1:]
}

func bareManifest([]string) ([]byte, error) {
	return []byte(`{"program": "gxpipe", "files": ["a.tsv"]}`), nil
}

// revive undoes Abandon, which a program never does.
func revive() { unfinished.Unlock() }

func TestAbandonRemovesWhatStuckWorkHasMade(t *testing.T) {
	for name, write := range map[string]func(context.Context, string, func(io.Writer) error) error{
		"a folder": func(ctx context.Context, dir string, content func(io.Writer) error) error {
			return Write(ctx, dir, nil, []File{{Name: "a.tsv", Write: content}}, bareManifest)
		},
		"a file": func(ctx context.Context, dir string, content func(io.Writer) error) error {
			return WriteFile(ctx, filepath.Join(dir, "a.tsv"), nil, content)
		},
	} {
		dir := t.TempDir()
		ctx, cancel := context.WithCancel(t.Context())
		stuck, free, ended := make(chan bool), make(chan bool), make(chan error)
		go func() {
			ended <- write(ctx, filepath.Join(dir, "new", "results"), func(io.Writer) error {
				close(stuck)
				<-free
				return nil
			})
		}()
		<-stuck
		cancel()
		Abandon()
		left := everythingIn(t, dir)
		revive()
		close(free)
		if err := <-ended; len(left) > 0 || !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v is left, and the work ended with %v", name, left, err)
		}
	}
}

func TestAbandonWaitsForTheRenaming(t *testing.T) {
	dir := t.TempDir()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	halfway := make(chan bool)
	announce := sync.OnceFunc(func() { close(halfway) })
	defer func(usual func(*os.File) error) { toDisk = usual }(toDisk)
	toDisk = func(file *os.File) error {
		if exists(filepath.Join(dir, journalName)) {
			announce()
		}
		return file.Sync()
	}
	ended := make(chan error)
	go func() { ended <- Write(ctx, dir, nil, []File{Bytes("a.tsv", []byte("new"))}, bareManifest) }()
	<-halfway
	cancel()
	Abandon()
	left := everythingIn(t, dir)
	revive()
	if err := <-ended; err != nil || !slices.Equal(left, []string{"a.tsv", Manifest}) {
		t.Errorf("the folder has %v, and the work ended with %v", left, err)
	}
}

func TestALargeFileGoesToTheDiskInParts(t *testing.T) {
	var sizes []int64
	defer func(usual func(*os.File) error) { toDisk = usual }(toDisk)
	toDisk = func(file *os.File) error {
		info, err := file.Stat()
		if err == nil && !info.IsDir() {
			sizes = append(sizes, info.Size())
		}
		return err
	}
	err := WriteFile(t.Context(), filepath.Join(t.TempDir(), "a.tsv"), nil, func(w io.Writer) error {
		_, first := w.Write(make([]byte, mostUnsynced))
		_, second := io.WriteString(w, "end")
		return errors.Join(first, second)
	})
	if err != nil || !slices.Equal(sizes, []int64{mostUnsynced, mostUnsynced + 3}) {
		t.Errorf("it was synced at the sizes %v (%v)", sizes, err)
	}
}
