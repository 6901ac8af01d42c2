package outdir

import (
	"errors"
	"maps"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
)

// Each sync is a point at which a run may die. This stops one at each in turn.
func TestARunThatStopsAnywhereLeavesOneRunAndCanBeRepeated(t *testing.T) {
	var mutex sync.Mutex
	syncsLeft := -1 // It never stops.
	replaceForTest(t, &toDisk, func(*os.File) error {
		mutex.Lock()
		defer mutex.Unlock()
		if syncsLeft == 0 {
			return errors.New("stopped")
		}
		syncsLeft--
		return nil
	})
	for stopAt := 0; ; stopAt++ {
		dir := t.TempDir()
		must(t, runFamilies(t.Context(), dir, "old", "a", "b"))
		syncsLeft = stopAt
		err := runFamilies(t.Context(), dir, "new", "a", "c")
		syncsLeft = -1

		left := snapshot(t, dir)
		contents := slices.Collect(maps.Values(left))
		if slices.Contains(contents, "old") && slices.Contains(contents, "new") {
			t.Fatalf("after %d syncs two runs are mixed: %q", stopAt, left)
		}
		for name := range left {
			if path.Base(name) == Manifest {
				wantWhole(t, filepath.Join(dir, path.Dir(name)))
			}
		}
		must(t, run(t, dir, tree{"genes.tsv": "third"}))
		wantTree(t, dir, tree{"genes.tsv": "third", Manifest: anything})
		if err == nil {
			return
		}
	}
}

// wantWhole checks that all that a folder's manifest lists is there.
func wantWhole(t *testing.T, dir string) {
	t.Helper()
	m := readManifest(dir)
	names := m.Files
	for _, family := range m.Families {
		names = append(names, family+"/"+Manifest)
	}
	for _, name := range names {
		if !exists(filepath.Join(dir, name)) {
			t.Errorf("%s has its manifest, but not %s", dir, name)
		}
	}
}

// recordSyncs returns what would survive a power cut: the content of each file when it was synced, and the path of
// each entry that a folder had when it was. It calls before ahead of each sync.
func recordSyncs(t *testing.T, before func(durable map[string]bool)) map[string]bool {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot sync a folder")
	}
	var mutex sync.Mutex
	durable := map[string]bool{}
	replaceForTest(t, &toDisk, func(file *os.File) error {
		mutex.Lock()
		defer mutex.Unlock()
		before(durable)
		if strings.HasSuffix(file.Name(), ".partial") {
			content, err := os.ReadFile(file.Name()) // It fails if the file has been renamed already.
			durable[string(content)] = true
			return err
		}
		entries, err := os.ReadDir(file.Name())
		for _, entry := range entries {
			durable[filepath.Join(file.Name(), entry.Name())] = true
		}
		return err
	})
	return durable
}

func TestEveryFileIsOnTheDiskBeforeTheManifestAppears(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "out")
	needed := []string{"genes", "up", dir}
	for _, name := range []string{"genes.tsv", "lists", "lists/a", "lists/a/up.txt"} {
		needed = append(needed, filepath.Join(dir, name))
	}
	durable := recordSyncs(t, func(durable map[string]bool) {
		for _, thing := range needed {
			if exists(filepath.Join(dir, Manifest)) && !durable[thing] {
				t.Errorf("the manifest is there, and a power cut would lose %s", thing)
			}
		}
	})
	must(t, run(t, dir, tree{"genes.tsv": "genes", "lists/a/up.txt": "up"}))
	if !durable[filepath.Join(dir, Manifest)] || !durable[snapshot(t, dir)[Manifest]] {
		t.Error("a power cut would lose the manifest")
	}
}

func TestASingleFileIsOnTheDisk(t *testing.T) {
	target := filepath.Join(t.TempDir(), "new", "fits")
	durable := recordSyncs(t, func(map[string]bool) {})
	must(t, WriteFile(t.Context(), target, nil, Bytes("", []byte("content")).Write))
	if !durable["content"] || !durable[target] || !durable[filepath.Dir(target)] {
		t.Errorf("only these were synced: %v", durable)
	}
}

func TestAFileSystemThatCannotSyncIsStillWritten(t *testing.T) {
	replaceForTest(t, &toDisk, func(*os.File) error { return errors.ErrUnsupported })
	dir := t.TempDir()
	must(t, run(t, dir, tree{"genes.tsv": "1"}))
	wantTree(t, dir, tree{"genes.tsv": "1", Manifest: anything})
}
