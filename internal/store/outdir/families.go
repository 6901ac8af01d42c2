package outdir

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

// A Stage takes one family's result, as Write would, but only stages it.
type Stage func(family string, inputs []string, files []File, manifest func(names []string) ([]byte, error)) error

// WriteFamilies replaces the result in dir by one that has a subfolder for each family of contrasts.
//
// All appear once stageAll has returned, so a family that fails leaves dir as it was. The manifest of dir itself
// must list the subfolders under the key "families".
func WriteFamilies(ctx context.Context, dir string, stageAll func(Stage) error,
	manifest func(families []string) ([]byte, error)) error {
	return replace(ctx, dir, func(r *replacement) error {
		err := stageAll(func(family string, inputs []string, files []File, own func([]string) ([]byte, error)) error {
			return r.stageResult(ctx, family, inputs, files, own)
		})
		if err != nil {
			return err
		}
		return r.stageResult(ctx, "", nil, nil, func([]string) ([]byte, error) { return manifest(r.families) })
	})
}

// claimNewFamilies locks the new result's subfolders, and claims what earlier families wrote in them.
//
// A run that was given a subfolder as its own --out is the user's, even if it took the place of a family. Its manifest
// does not say "family", and it is never claimed.
func (r *replacement) claimNewFamilies(ctx context.Context) error {
	for _, family := range r.families {
		folder := r.path(family)
		if r.hasLocked(folder) {
			return refusal.Errorf("%s: through a link, this is also the folder of another part of the result; "+
				"remove the link, or choose another --out", folder)
		}
		if err := r.lock(ctx, folder); err != nil {
			return err
		}
		present := readManifest(folder)
		if present == nil {
			continue
		}
		if !present.Family && !present.wasFamilyLike(r.manifests[family]) {
			return refusal.Errorf("%s: this folder holds a run of its own, which a family of contrasts would replace; "+
				"move or delete it, or choose another --out", folder)
		}
		r.owned.add(family, present)
	}
	return nil
}

// claimStaleFamilies locks and claims those of the earlier result's families that the new one does not have.
func (r *replacement) claimStaleFamilies(ctx context.Context, families []string) error {
	for _, family := range families {
		folder := r.path(family)
		if !isPlain(family) || r.hasLocked(folder) || !isFamily(readManifest(folder)) {
			continue
		}
		if err := r.lock(ctx, folder); err != nil {
			return err
		}
		present := readManifest(folder) // It may have been replaced during the wait.
		if isFamily(present) {
			r.owned.add(family, present)
		}
	}
	return nil
}

func isFamily(m *manifest) bool { return m != nil && m.Family }

// wasFamilyLike reports whether m is gxpipe 1.0.0's result for the same family as fresh. That release did not mark its
// families, but named each after its first contrast.
func (m *manifest) wasFamilyLike(fresh manifest) bool {
	before, now := m.Design.Contrasts, fresh.Design.Contrasts
	return m.Checksums == nil && len(before) > 0 && len(now) > 0 && before[0] == now[0]
}

// UnmarkedFamilies returns the subfolders of dir that look like families of gxpipe 1.0.0. They cannot be told from a
// user's own runs with --contrast-id, so a rerun leaves them, and should say so.
func UnmarkedFamilies(dir string) []string {
	return namedAsFamilies(dir, func(_ string, m *manifest) bool {
		return m.Checksums == nil && strings.Contains(m.Command, " --contrast-id ")
	})
}

// OrphanedFamilies returns the subfolders of dir that are families of a result whose manifest is gone. A family that
// the user has renamed, to keep it, is not among them.
func OrphanedFamilies(dir string) []string {
	whole := cmp.Or(readManifest(dir), new(manifest))
	return namedAsFamilies(dir, func(name string, m *manifest) bool {
		return m.Family && !slices.Contains(whole.Families, name)
	})
}

// namedAsFamilies returns the wanted ones of the results in dir's subfolders that are named after their first contrast.
func namedAsFamilies(dir string, wanted func(name string, m *manifest) bool) (folders []string) {
	entries, _ := os.ReadDir(dir) // A folder that cannot be read has none to name.
	for _, entry := range entries {
		name, folder := entry.Name(), filepath.Join(dir, entry.Name())
		m := readManifest(folder)
		if m != nil && len(m.Design.Contrasts) > 0 && names.ForFile(m.Design.Contrasts[0]) == name && wanted(name, m) {
			folders = append(folders, folder)
		}
	}
	return folders
}

// IsUnlisted reports whether dir has the named file, and a manifest that does not list it.
func IsUnlisted(dir, name string) bool {
	m := readManifest(dir)
	return m != nil && exists(filepath.Join(dir, name)) && !slices.Contains(m.Files, name)
}
