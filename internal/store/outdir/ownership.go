package outdir

import (
	"context"
	"io"
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

// claims has the names of the files that gxpipe wrote, each with the checksums that it may have if it is unchanged.
// With no checksum, as in a folder of gxpipe 1.0.0, the name alone decides.
type claims map[string][]string

// add claims a manifest, and the files that it lists. family is its subfolder, or "".
func (c claims) add(family string, m *manifest) {
	c[path.Join(family, Manifest)] = nil
	for _, name := range m.Files {
		if !isPlain(name) {
			continue
		}
		var checksums []string
		if checksum, recorded := m.Checksums[name]; recorded {
			checksums = []string{checksum}
		}
		c[path.Join(family, name)] = checksums
	}
}

// claimEarlier finds what gxpipe has written here before, from the manifests, or the journal of a run that was killed.
func (r *replacement) claimEarlier(ctx context.Context) error {
	var families []string
	present, simulating := readManifest(r.dir), r.manifests[""].Synthetic
	switch {
	case present == nil:
		r.owned = readJournal(r.dir)
	case present.Synthetic && !simulating:
		r.keepsSimulation = true
		if exists(r.path(simulationManifest)) {
			return refusal.Errorf("%s: the record of the synthetic data here would be kept under this name, "+
				"which is taken; move the file, or choose another --out", r.path(simulationManifest))
		}
	case !present.Synthetic && simulating:
		return refusal.Errorf("%s: this folder holds the results of an analysis, which would not be those "+
			"of the new data; choose another --out", r.dir)
	default:
		r.owned.add("", present)
		families = present.Families
	}
	if err := r.claimNewFamilies(ctx); err != nil {
		return err
	}
	return r.claimStaleFamilies(ctx, families)
}

// chooseOutgoing finds the files to remove. It refuses if anything of the user's would be lost:
// a file that gxpipe did not write, or one that has changed since.
func (r *replacement) chooseOutgoing() error {
	incoming := map[string]string{}
	for _, file := range r.staged {
		if err := checkTarget(r.path(file.name), r.inputs); err != nil { // A later family may have added inputs.
			return err
		}
		incoming[file.name] = file.checksum
	}
	if r.keepsSimulation {
		delete(incoming, Manifest) // The present one is moved out of its way.
	}

	for _, name := range slices.Sorted(maps.Keys(r.owned)) {
		target := r.path(name)
		if !exists(target) || checkTarget(target, r.inputs) != nil { // What is now an input, or a folder, stays.
			continue
		}
		present, err := inspect(target)
		if err != nil {
			return err
		}
		written := r.owned[name]
		unchanged := len(written) == 0 || slices.Contains(written, present.checksum)
		if !unchanged && !present.losesNothingTo(incoming[name]) {
			return refusal.Errorf("%s: this file has changed since gxpipe wrote it, and the changes would be "+
				"lost; move or delete it, or choose another --out", target)
		}
		r.outgoing[name] = present.checksum
	}

	for _, name := range slices.Sorted(maps.Keys(incoming)) {
		target := r.path(name)
		if !exists(target) || r.isOutgoing(name) {
			continue
		}
		present, err := inspect(target)
		if err != nil {
			return err
		}
		if !present.losesNothingTo(incoming[name]) {
			return refusal.Errorf("%s: gxpipe did not write this file, as far as %s shows, and would replace it; "+
				"move or delete it, or choose another --out", target, Manifest)
		}
		r.outgoing[name] = present.checksum
	}
	return nil
}

// isOutgoing reports whether the named file is among those to remove, on a file system that may ignore case.
func (r *replacement) isOutgoing(name string) bool {
	if _, found := r.outgoing[name]; found {
		return true
	}
	for other := range r.outgoing {
		if strings.EqualFold(name, other) && sameFile(r.path(name), r.path(other)) {
			return true
		}
	}
	return false
}

// A presentFile is one that is in the folder now. A pipe, a device or a link that leads nowhere has no checksum.
type presentFile struct {
	checksum string
	isEmpty  bool
}

func inspect(path string) (presentFile, error) {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return presentFile{}, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return presentFile{}, unwritable(path, err)
	}
	defer func() { _ = file.Close() }() // It was only read.
	sum := newChecksum()
	_, err = io.Copy(sum, file)
	return presentFile{checksum: checksumText(sum), isEmpty: info.Size() == 0}, unwritable(path, err)
}

// losesNothingTo reports whether the file is empty, or has the same content as the one that would replace it.
func (f presentFile) losesNothingTo(checksum string) bool {
	return f.isEmpty || (f.checksum != "" && f.checksum == checksum)
}
