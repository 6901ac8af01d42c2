package outdir

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"
)

func TestOnlyTheManifestMakesAFileGxpipes(t *testing.T) {
	const start = "<!DOCTYPE html>\n<html lang=en>"
	for _, name := range []string{"report.html", "figures/heat-map.svg", "lists/a/up.txt"} {
		dir := t.TempDir()
		must(t, run(t, dir, tree{"genes.tsv": "1"}))
		put(t, dir, tree{name: start + "mine"})
		wantRefusedWithoutChange(t, dir, filepath.FromSlash(name)+": gxpipe did not write this file", func() error {
			return run(t, dir, tree{"genes.tsv": "2", name: start + "new"})
		})
	}
}

func TestAFileThatLosesNothingIsReplaced(t *testing.T) {
	dir := t.TempDir()
	put(t, dir, tree{"genes.tsv": "", "calls.tsv": "same", Manifest: ""})
	must(t, run(t, dir, tree{"genes.tsv": "1", "calls.tsv": "same"}))
	wantTree(t, dir, tree{"genes.tsv": "1", "calls.tsv": "same", Manifest: anything})
}

func TestAnEditedResultIsNeitherReplacedNorRemoved(t *testing.T) {
	dir := t.TempDir()
	must(t, run(t, dir, tree{"lists/up.txt": "g1"}))
	put(t, dir, tree{"lists/up.txt": "g2"})
	for _, files := range []tree{{"lists/up.txt": "g3"}, {"genes.tsv": "2"}} {
		wantRefusedWithoutChange(t, dir, "up.txt: this file has changed", func() error { return run(t, dir, files) })
	}
	must(t, os.Remove(filepath.Join(dir, "lists", "up.txt")))
	must(t, run(t, dir, tree{"lists/up.txt": "g3"}))
}

func TestTheManifestHasEachFilesCRC32(t *testing.T) {
	dir := t.TempDir()
	must(t, run(t, dir, tree{"a/check": "123456789"}))
	if got := readManifest(dir).Checksums["a/check"]; got != "cbf43926" { // The standard's check value.
		t.Errorf("got %q", got)
	}
}

func TestAFolderWithoutChecksumsIsReplaced(t *testing.T) {
	dir := t.TempDir()
	put(t, dir, tree{
		Manifest: `{"program":"gxpipe","files":["genes.tsv","lists/a.txt"]}`, "genes.tsv": "1", "lists/a.txt": "1",
	})
	must(t, run(t, dir, tree{"genes.tsv": "2"}))
	wantTree(t, dir, tree{"genes.tsv": "2", Manifest: anything})
}

func simulate(t *testing.T, dir string, files tree) error {
	return Write(t.Context(), dir, nil, files.files(), func(names []string) ([]byte, error) {
		return json.Marshal(map[string]any{"program": "gxpipe", "synthetic": true, "files": names})
	})
}

func TestAnAnalysisAndASimulationLoseNothingToEachOther(t *testing.T) {
	dir := t.TempDir()
	must(t, simulate(t, dir, tree{"matrix.csv": "0", "truth.tsv": "0"}))
	must(t, simulate(t, dir, tree{"matrix.tsv": "1", "truth.tsv": "1"}))
	record := snapshot(t, dir)[Manifest]
	for _, content := range []string{"2", "3"} {
		must(t, run(t, dir, tree{"genes.tsv": content}))
		wantTree(t, dir, tree{
			"matrix.tsv": "1", "truth.tsv": "1", simulationManifest: record, "genes.tsv": content, Manifest: anything,
		})
	}
	wantRefusedWithoutChange(t, dir, "holds the results of an analysis", func() error {
		return simulate(t, dir, tree{"matrix.tsv": "4"})
	})

	dir = t.TempDir()
	must(t, simulate(t, dir, tree{"truth.tsv": "1"}))
	put(t, dir, tree{simulationManifest: "mine"})
	wantRefusedWithoutChange(t, dir, "which is taken", func() error { return run(t, dir, tree{"genes.tsv": "1"}) })
}

func TestALinkedSubfolderIsFollowedAndKept(t *testing.T) {
	root := t.TempDir()
	dir := filepath.Join(root, "out")
	put(t, root, tree{"paper/mine.svg": "mine", "out/notes": "mine"})
	link(t, filepath.Join(root, "paper"), filepath.Join(dir, "figures"))
	wantRefusedWithoutChange(t, root, "gxpipe did not write this file", func() error {
		return run(t, dir, tree{"figures/mine.svg": "1"})
	})
	must(t, run(t, dir, tree{"figures/a.svg": "1"}))
	wantTree(t, filepath.Join(root, "paper"), tree{"mine.svg": "mine", "a.svg": "1"})
	must(t, run(t, dir, tree{}))
	wantTree(t, root, tree{
		"paper/mine.svg": "mine", "out/notes": "mine", "out/figures": "a link", "out/" + Manifest: anything,
	})
}

func TestASubfolderThatTakesNoFilesIsFoundInTime(t *testing.T) {
	dir := t.TempDir()
	must(t, run(t, dir, tree{"genes.tsv": "1"}))
	put(t, dir, tree{"lists": "a file"})
	link(t, "nowhere", filepath.Join(dir, "figures"))
	for _, name := range []string{"lists/a/up.txt", "figures/a.svg"} {
		wantRefusedWithoutChange(t, dir, "cannot move results into it", func() error {
			return run(t, dir, tree{"genes.tsv": "2", name: "2"})
		})
	}
}
