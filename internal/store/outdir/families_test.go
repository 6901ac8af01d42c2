package outdir

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
)

func familiesManifest(families []string) ([]byte, error) {
	return json.Marshal(map[string]any{"program": "gxpipe", "families": families})
}

func writeFamily(stage Stage, family, content string) error {
	files := tree{"genes.tsv": content, "lists/up.txt": content}.files()
	return stage(family, nil, files, func(names []string) ([]byte, error) {
		design := map[string]any{"contrasts": []string{family}}
		return json.Marshal(map[string]any{"program": "gxpipe", "files": names, "design": design})
	})
}

func runFamilies(ctx context.Context, dir, content string, families ...string) error {
	return WriteFamilies(ctx, dir, func(stage Stage) (err error) {
		for _, family := range families {
			err = errors.Join(err, writeFamily(stage, family, content))
		}
		return err
	}, familiesManifest)
}

// with returns the tree with the files that writeFamily writes.
func (files tree) with(content string, families ...string) tree {
	for _, family := range families {
		files[family+"/genes.tsv"] = content
		files[family+"/lists/up.txt"] = content
		files[family+"/"+Manifest] = anything
	}
	return files
}

func TestNoFamilyStaysBehind(t *testing.T) {
	dir := t.TempDir()
	must(t, run(t, dir, tree{"genes.tsv": "1", "lists/up.txt": "1"}))
	must(t, runFamilies(t.Context(), dir, "2", "a", "lists"))
	wantTree(t, dir, tree{Manifest: anything}.with("2", "a", "lists"))
	must(t, runFamilies(t.Context(), dir, "3", "a", "b"))
	wantTree(t, dir, tree{Manifest: anything}.with("3", "a", "b"))
	put(t, dir, tree{"b/notes.txt": "mine"})
	must(t, run(t, dir, tree{"genes.tsv": "4"}))
	wantTree(t, dir, tree{Manifest: anything, "genes.tsv": "4", "b/notes.txt": "mine"})
}

func TestFamiliesAppearTogetherOrNotAtAll(t *testing.T) {
	root := t.TempDir()
	must(t, runFamilies(t.Context(), filepath.Join(root, "used"), "1", "a", "b"))
	for _, dir := range []string{filepath.Join(root, "used"), filepath.Join(root, "new")} {
		wantRefusedWithoutChange(t, root, "the disk is full", func() error {
			return WriteFamilies(t.Context(), dir, func(stage Stage) error {
				must(t, writeFamily(stage, "a", "2"))
				return stage("c", nil, []File{{Name: "genes.tsv", Write: failHalfway}}, runManifest)
			}, familiesManifest)
		})
	}
}

func TestRunsOfSeveralFamiliesTakeTurns(t *testing.T) {
	dir := t.TempDir()
	atOnce(t, 6, func(i int) error {
		mark := strconv.Itoa(i)
		return runFamilies(t.Context(), dir, mark, "a", "b", "only"+mark)
	})
	last := snapshot(t, dir)["a/genes.tsv"]
	wantTree(t, dir, tree{Manifest: anything}.with(last, "a", "b", "only"+last))
}

func TestAUsersOwnRunInASubfolderStays(t *testing.T) {
	dir := t.TempDir()
	must(t, runFamilies(t.Context(), dir, "1", "a", "b", "c"))
	onItsOwn := func(folder string, inputs []string, files []File, manifest func([]string) ([]byte, error)) error {
		return Write(t.Context(), filepath.Join(dir, folder), inputs, files, manifest)
	}
	must(t, writeFamily(onItsOwn, "mine", "own"))
	must(t, writeFamily(onItsOwn, "a", "1")) // In a family's place, and with the same files.
	must(t, os.Rename(filepath.Join(dir, "b"), filepath.Join(dir, "kept")))
	wantRefusedWithoutChange(t, dir, "holds a run of its own", func() error {
		return runFamilies(t.Context(), dir, "2", "new", "a")
	})
	must(t, run(t, dir, tree{}))
	wantTree(t, dir, tree{Manifest: anything}.with("own", "mine").with("1", "a", "kept"))
}

func TestFamiliesWaitForARunInTheirSubfolder(t *testing.T) {
	dir := t.TempDir()
	ctx := cancelledOnceItWaits(t)
	whileWriting(t, filepath.Join(dir, "b"), func() {
		if err := runFamilies(ctx, dir, "1", "a", "b"); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	})
	wantTree(t, dir, tree{"b/genes.tsv": "first", "b/" + Manifest: anything})
}

func TestTwoFamiliesCannotShareAFolder(t *testing.T) {
	dir := t.TempDir()
	link(t, ".", filepath.Join(dir, "b"))
	wantRefusedWithoutChange(t, dir, "through a link", func() error {
		return runFamilies(t.Context(), dir, "1", "a", "b")
	})
}

func TestFamiliesOfTheFirstRelease(t *testing.T) {
	dir := t.TempDir()
	for folder, contrast := range map[string]string{"a": "a", "stale": "stale", "mine": "other"} {
		put(t, filepath.Join(dir, folder), tree{"old.tsv": "1", Manifest: `{"program": "gxpipe", "files": ["old.tsv"],
			"command": "gxpipe run --contrast-id ` + contrast + `", "design": {"contrasts": ["` + contrast + `"]}}`})
	}
	wantRefusedWithoutChange(t, dir, "holds a run of its own", func() error {
		return runFamilies(t.Context(), dir, "2", "a", "mine")
	})
	must(t, runFamilies(t.Context(), dir, "2", "a", "b"))
	wantTree(t, dir, tree{
		Manifest: anything, "stale/old.tsv": "1", "stale/" + Manifest: anything,
		"mine/old.tsv": "1", "mine/" + Manifest: anything,
	}.with("2", "a", "b"))
	if got := UnmarkedFamilies(dir); !slices.Equal(got, []string{filepath.Join(dir, "stale")}) {
		t.Errorf("the unmarked families are %q", got)
	}
}

func TestARerunClearsTheLocksOfKilledFamiliesOnly(t *testing.T) {
	dir := t.TempDir()
	put(t, dir, tree{
		journalName: `{"files":["b/lists/kfwer/up.txt"]}`, "a/" + lockName: "", "b/" + lockName: "",
	})
	must(t, os.Mkdir(filepath.Join(dir, "b", "lists"), 0o777))
	whileWriting(t, filepath.Join(dir, "mine"), func() {
		if err := run(t, dir, tree{}); err != nil || !exists(filepath.Join(dir, "mine", lockName)) {
			t.Errorf("a live run's lock is gone, or the rerun failed: %v", err)
		}
	})
	wantTree(t, dir, tree{Manifest: anything, "mine/genes.tsv": "first", "mine/" + Manifest: anything})
}
