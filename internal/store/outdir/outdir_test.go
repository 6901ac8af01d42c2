package outdir

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

// A tree has the content of each file, by its name within a folder.
type tree map[string]string

func (files tree) files() (list []File) {
	for _, name := range slices.Sorted(maps.Keys(files)) {
		list = append(list, Bytes(name, []byte(files[name])))
	}
	return list
}

func runManifest(names []string) ([]byte, error) {
	return json.Marshal(map[string]any{"program": "gxpipe", "files": names})
}

// run writes the files as gxpipe's result.
func run(t *testing.T, dir string, files tree, inputs ...string) error {
	return Write(t.Context(), dir, inputs, files.files(), runManifest)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// put writes the files as a user would.
func put(t *testing.T, dir string, files tree) {
	t.Helper()
	for name, content := range files {
		path := filepath.Join(dir, name)
		must(t, os.MkdirAll(filepath.Dir(path), 0o777))
		must(t, os.WriteFile(path, []byte(content), 0o666))
	}
}

func link(t *testing.T, target, name string) {
	t.Helper()
	if err := os.Symlink(target, name); err != nil {
		t.Skipf("this system makes no links: %v", err)
	}
}

// snapshot returns all that is in dir, hidden files too. An empty folder and a link are entries of their own.
func snapshot(t *testing.T, dir string) tree {
	t.Helper()
	found := tree{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		path := filepath.Join(dir, name)
		switch {
		case entry.Type() == fs.ModeSymlink:
			found[name] = "a link"
		case entry.IsDir():
			if children, _ := os.ReadDir(path); len(children) == 0 {
				found[name] = "an empty folder"
			}
		default:
			content, err := os.ReadFile(path)
			found[name] = string(content)
			return err
		}
		return nil
	}))
	return found
}

// anything stands for a file's content where only its presence matters.
const anything = "*"

func wantTree(t *testing.T, dir string, want tree) {
	t.Helper()
	got := snapshot(t, dir)
	if !maps.EqualFunc(got, want, func(got, want string) bool { return want == anything || got == want }) {
		t.Errorf("the folder holds\n%q\nwant\n%q", got, want)
	}
}

func wantRefusal(t *testing.T, err error, words string) {
	t.Helper()
	if !refusal.Is(err) || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want a refusal that says %q", err, words)
	}
}

// wantRefusedWithoutChange checks that attempt is refused, and leaves all of dir as it was.
func wantRefusedWithoutChange(t *testing.T, dir, words string, attempt func() error) {
	t.Helper()
	before := snapshot(t, dir)
	wantRefusal(t, attempt(), words)
	wantTree(t, dir, before)
}

func failHalfway(w io.Writer) error {
	_, err := w.Write(make([]byte, 100_000))
	return errors.Join(err, errors.New("the disk is full"))
}

func TestARerunReplacesItsOwnFilesAndNoOthers(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "out")
	must(t, run(t, dir, tree{"genes.tsv": "1", "report.html": "1", "lists/a/up.txt": "1", "lists/b/up.txt": "1"}))
	put(t, dir, tree{"notes.txt": "mine", "lists/a/mine.txt": "mine"})
	must(t, run(t, dir, tree{"genes.tsv": "2", "rnk/a.rnk": "2"}))
	wantTree(t, dir, tree{
		"genes.tsv": "2", "rnk/a.rnk": "2", Manifest: anything, "notes.txt": "mine", "lists/a/mine.txt": "mine",
	})
}

func TestTheManifestIsMadeAfterTheFiles(t *testing.T) {
	written := false
	file := File{Name: "a/b.txt", Write: func(io.Writer) error {
		written = true
		return nil
	}}
	must(t, Write(t.Context(), t.TempDir(), nil, []File{file}, func(names []string) ([]byte, error) {
		if !written || !slices.Equal(names, []string{"a/b.txt"}) {
			t.Errorf("it was asked for with %q, and written is %v", names, written)
		}
		return runManifest(names)
	}))
}

func TestAFailedRunChangesNothing(t *testing.T) {
	root := t.TempDir()
	must(t, run(t, filepath.Join(root, "used"), tree{"genes.tsv": "1"}))
	files := []File{Bytes("genes.tsv", []byte("2")), {Name: "calls.tsv", Write: failHalfway}}
	for _, dir := range []string{"used", "new/deep"} {
		dir = filepath.Join(root, dir)
		wantRefusedWithoutChange(t, root, "calls.tsv: cannot write it: the disk is full", func() error {
			return Write(t.Context(), dir, nil, files, runManifest)
		})
		wantRefusedWithoutChange(t, root, "no manifest", func() error {
			return Write(t.Context(), dir, nil, files[:1], func([]string) ([]byte, error) {
				return nil, refusal.Errorf("no manifest")
			})
		})
	}
}

func TestACancelledRunChangesNothing(t *testing.T) {
	dir := t.TempDir()
	must(t, run(t, dir, tree{"genes.tsv": "1"}))
	before := snapshot(t, dir)
	ctx, cancel := context.WithCancel(t.Context())
	file := File{Name: "genes.tsv", Write: func(io.Writer) error {
		cancel()
		return nil
	}}
	err := Write(ctx, dir, nil, []File{file}, runManifest)
	if !errors.Is(err, context.Canceled) || refusal.Is(err) {
		t.Errorf("got %v", err)
	}
	wantTree(t, dir, before)
}

func TestAnInputIsNeitherOverwrittenNorRemoved(t *testing.T) {
	dir := t.TempDir()
	must(t, run(t, dir, tree{"genes.tsv": "1"}))
	input := filepath.Join(dir, "genes.tsv")
	wantRefusedWithoutChange(t, dir, "would overwrite an input", func() error {
		return run(t, dir, tree{"genes.tsv": "2"}, input)
	})
	must(t, run(t, dir, tree{"genes.csv": "2"}, input))
	wantTree(t, dir, tree{"genes.tsv": "1", "genes.csv": "2", Manifest: anything})
}

func TestAUsersFileIsNotOverwritten(t *testing.T) {
	for _, mine := range []tree{{"genes.tsv": "mine"}, {Manifest: `{"program":"other","files":["genes.tsv"]}`}} {
		dir := t.TempDir()
		put(t, dir, mine)
		wantRefusedWithoutChange(t, dir, "gxpipe did not write this file", func() error {
			return run(t, dir, tree{"genes.tsv": "1"})
		})
	}
}

func TestAManifestCannotReachOutOfItsFolder(t *testing.T) {
	root := t.TempDir()
	manifest, err := runManifest([]string{"../notes.txt", "a/../../notes.txt", filepath.Join(root, "notes.txt"), ""})
	must(t, err)
	put(t, root, tree{"notes.txt": "mine", "out/" + Manifest: string(manifest)})
	must(t, run(t, filepath.Join(root, "out"), tree{"genes.tsv": "1"}))
	wantTree(t, root, tree{"notes.txt": "mine", "out/genes.tsv": "1", "out/" + Manifest: anything})
}

func TestARerunClearsWhatAKillLeft(t *testing.T) {
	dir := t.TempDir()
	put(t, dir, tree{
		journalName: `{"files":["genes.tsv","lists/old.txt","gone.tsv"]}`, stagingName + "/0.partial": "half",
		"genes.tsv": "1", "lists/old.txt": "1",
	})
	must(t, run(t, dir, tree{"genes.tsv": "2"}))
	wantTree(t, dir, tree{"genes.tsv": "2", Manifest: anything})
}

func TestCheck(t *testing.T) {
	dir := t.TempDir()
	put(t, dir, tree{"file": "mine"})
	wantRefusal(t, Check(""), "--out FOLDER")
	wantRefusal(t, Check(filepath.Join(dir, "file")), "file: this is a file")
	wantRefusal(t, Check(filepath.Join(dir, "file", "a", "b")), "file: this is a file")
	must(t, Check(filepath.Join(dir, "a", "b")))
	wantTree(t, dir, tree{"file": "mine"})
}

func TestWriteFileWritesWholeOrNotAtAll(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "a", "b", "fits")
	fail := func() error { return WriteFile(t.Context(), path, nil, failHalfway) }
	wantRefusedWithoutChange(t, dir, "fits: cannot write it", fail)

	put(t, dir, tree{"a/b/.fits.partial": "what a kill left"})
	must(t, WriteFile(t.Context(), path, nil, Bytes("", []byte("1")).Write))
	wantTree(t, dir, tree{"a/b/fits": "1"})
	wantRefusedWithoutChange(t, dir, "fits: cannot write it", fail)
	wantRefusedWithoutChange(t, dir, "this is a folder", func() error {
		return WriteFile(t.Context(), filepath.Dir(path), nil, failHalfway)
	})
}

func TestWriteFileSeesThroughALink(t *testing.T) {
	dir := t.TempDir()
	put(t, dir, tree{"real": "1"})
	alias := filepath.Join(dir, "alias")
	link(t, "real", alias)
	write := Bytes("", []byte("2")).Write
	wantRefusedWithoutChange(t, dir, "would overwrite an input", func() error {
		return WriteFile(t.Context(), alias, []string{filepath.Join(dir, "real")}, write)
	})
	must(t, WriteFile(t.Context(), alias, nil, write))
	wantTree(t, dir, tree{"real": "2", "alias": "a link"})
}
