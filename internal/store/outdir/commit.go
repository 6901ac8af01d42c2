package outdir

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

// journalName stands in for the manifest while files are being replaced, so that a rerun after a kill still knows
// which files are gxpipe's.
const journalName = ".gxpipe-replacing"

// A journal lists the files of the outgoing result and of the incoming one.
type journal struct {
	Files     []string `json:"files"`
	Checksums claims   `json:"crc32"` // gxpipe 1.0.0 wrote none.
}

func readJournal(dir string) claims {
	var found journal
	owned := claims{}
	if !readJSON(filepath.Join(dir, journalName), &found) {
		return owned
	}
	for _, name := range found.Files {
		if isPlain(name) {
			owned[name] = found.Checksums[name]
		}
	}
	return owned
}

// checkFolders refuses if a subfolder cannot take a staged file, so that commit does not find that out halfway. It may
// be read-only, a file, or a link to another disk. A link on the same disk is followed.
func (r *replacement) checkFolders() error {
	const probeName = ".gxpipe-probe"
	probe := filepath.Join(r.dir, stagingName, probeName)
	names := slices.AppendSeq(r.stagedNames(), maps.Keys(r.outgoing))
	for _, folder := range foldersAbove(r.dir, names) {
		if folder == r.dir || !exists(folder) {
			continue
		}
		if err := os.WriteFile(probe, nil, 0o666); err != nil {
			return unwritable(r.dir, err)
		}
		moved := filepath.Join(folder, probeName)
		if err := os.Rename(probe, moved); err != nil {
			return refusal.Errorf("%s: cannot move results into it: %w; it must be a folder that you may write to, "+
				"on the same disk as %s. Move it, or choose another --out", folder, errors.Unwrap(err), r.dir)
		}
		if err := os.Remove(moved); err != nil {
			return unwritable(folder, err)
		}
	}
	return nil
}

func (r *replacement) stagedNames() (names []string) {
	for _, file := range r.staged {
		names = append(names, file.name)
	}
	return names
}

// commit swaps the outgoing files for the staged ones. Each step is on the disk before the next begins. So wherever a
// kill or a power cut stops it, the folder never mixes two runs, and a manifest is there only with all its files.
func (r *replacement) commit(ctx context.Context) error {
	if r.keepsSimulation {
		if err := os.Rename(r.path(Manifest), r.path(simulationManifest)); err != nil {
			return err
		}
	}
	if err := r.writeJournal(ctx); err != nil {
		return err
	}
	for _, names := range slices.Backward(inOrderOfArrival(slices.Sorted(maps.Keys(r.outgoing)))) {
		if err := r.remove(names); err != nil {
			return err
		}
	}
	for _, names := range inOrderOfArrival(r.stagedNames()) {
		if err := r.moveIntoPlace(names); err != nil {
			return err
		}
	}
	return os.Remove(r.path(journalName)) // Beside a manifest it is ignored, so this need not reach the disk.
}

// inOrderOfArrival splits names into three steps: the ordinary files, the families' manifests, and the folder's own.
func inOrderOfArrival(names []string) [][]string {
	var files, familyManifests, own []string
	for _, name := range names {
		switch {
		case name == Manifest:
			own = append(own, name)
		case path.Base(name) == Manifest:
			familyManifests = append(familyManifests, name)
		default:
			files = append(files, name)
		}
	}
	return slices.DeleteFunc([][]string{files, familyManifests, own}, func(step []string) bool { return step == nil })
}

func (r *replacement) writeJournal(ctx context.Context) error {
	checksums := claims{}
	for name, checksum := range r.outgoing {
		checksums[name] = []string{checksum}
	}
	for _, file := range r.staged {
		checksums[file.name] = append(checksums[file.name], file.checksum)
	}
	content, err := json.Marshal(journal{Files: slices.Sorted(maps.Keys(checksums)), Checksums: checksums})
	if err != nil {
		return err
	}
	partial := filepath.Join(r.dir, stagingName, "journal.partial")
	return writeAndRename(ctx, partial, r.path(journalName), Bytes(journalName, content).Write)
}

func (r *replacement) remove(names []string) error {
	for _, name := range names {
		err := os.Remove(r.path(name))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		removeEmptyParents(r.dir, name)
	}
	return syncFolders(foldersAbove(r.dir, names)...)
}

func (r *replacement) moveIntoPlace(names []string) error {
	folders := foldersAbove(r.dir, names)
	for _, folder := range folders {
		if err := os.MkdirAll(folder, 0o777); err != nil {
			return err
		}
	}
	waitsAt := map[string]string{}
	for _, file := range r.staged {
		waitsAt[file.name] = file.waitsAt
	}
	for _, name := range names {
		if err := os.Rename(waitsAt[name], r.path(name)); err != nil {
			return err
		}
	}
	return syncFolders(folders...)
}
