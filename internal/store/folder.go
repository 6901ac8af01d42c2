// Package store keeps results: the output folder with its run.json, single tables, and the shards of a staged run.
package store

import (
	"bytes"
	"context"

	"github.com/gxpipe/gxpipe/internal/base/version"
	"github.com/gxpipe/gxpipe/internal/files"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
)

// ManifestVersion is the format_version of run.json. Adding a key does not change it.
const ManifestVersion = 1

// A Result is all that one run puts in a folder.
type Result struct {
	Files  *files.Set
	Inputs []string // The paths that must not be overwritten.
	// Manifest returns the content of run.json, once the other files are written. It is given their names.
	Manifest func(names []string) any
}

// Write replaces the result in dir.
func Write(ctx context.Context, dir string, result Result) error {
	return outdir.Write(ctx, dir, result.Inputs, result.Files.Files, asJSON(result.Manifest))
}

// familiesManifest is the run.json of a folder whose results are in subfolders.
type familiesManifest struct {
	FormatVersion int      `json:"format_version"`
	Program       string   `json:"program"`
	Version       string   `json:"version"`
	Families      []string `json:"families"`
	Files         []string `json:"files"` // None: each family lists its own.
}

// WriteFamilies replaces the result in dir by one with a subfolder for each name. It asks for their results in turn,
// so only one is in memory. They appear together, or not at all.
func WriteFamilies(ctx context.Context, dir string, names []string, resultOf func(family int) (Result, error)) error {
	stageAll := func(stage outdir.Stage) error {
		for family, name := range names {
			result, err := resultOf(family)
			if err != nil {
				return err
			}
			if err := stage(name, result.Inputs, result.Files.Files, asJSON(result.Manifest)); err != nil {
				return err
			}
		}
		return nil
	}
	return outdir.WriteFamilies(ctx, dir, stageAll, asJSON(func(families []string) any {
		return familiesManifest{ManifestVersion, "gxpipe", version.Number, families, []string{}}
	}))
}

func asJSON(manifest func(names []string) any) func(names []string) ([]byte, error) {
	return func(names []string) ([]byte, error) {
		var content bytes.Buffer
		err := files.WriteJSON(&content, manifest(names))
		return content.Bytes(), err
	}
}

// Leftovers returns the folders within dir that look like a part of its result, and are from an earlier run.
// loose says that dir itself has such files.
func Leftovers(dir string) (folders []string, loose bool) {
	const runMarker = "gxpipe_mqc.json" // Every run writes it, and no user would.
	return append(outdir.UnmarkedFamilies(dir), outdir.OrphanedFamilies(dir)...), outdir.IsUnlisted(dir, runMarker)
}
