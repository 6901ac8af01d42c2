package store

import (
	"bytes"
	"context"

	"github.com/gxpipe/gxpipe/internal/base/version"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
)

// familiesManifest is the run.json of a folder whose results are in a subfolder for each family of contrasts.
type familiesManifest struct {
	FormatVersion int      `json:"format_version"`
	Program       string   `json:"program"`
	Version       string   `json:"version"`
	Families      []string `json:"families"`
	Files         []string `json:"files"` // None: each family lists its own.
}

// WriteFamilies makes one result of all that runAll writes to subfolders of dir, with the context that it is given.
func WriteFamilies(ctx context.Context, dir string, runAll func(context.Context) error) error {
	return outdir.WriteFamilies(ctx, dir, runAll, func(families []string) ([]byte, error) {
		var content bytes.Buffer
		err := encodeJSON(&content, familiesManifest{ManifestVersion, "gxpipe", version.Number, families, []string{}})
		return content.Bytes(), err
	})
}

// runMarker is a file that every run writes, and that no user would. It gives away a run whose manifest is gone.
const runMarker = "gxpipe_mqc.json"

// LeftoverWarnings has a warning for each part of dir that looks like a current result, and may not be.
func LeftoverWarnings(dir string) (warnings []string) {
	for _, folder := range outdir.UnmarkedFamilies(dir) {
		warnings = append(warnings, folder+": these results of gxpipe 1.0.0 are no part of this run; "+
			"delete them if they are out of date")
	}
	for _, folder := range outdir.OrphanedFamilies(dir) {
		warnings = append(warnings, folder+": these results are no part of this run; "+
			"delete them if they are out of date")
	}
	if outdir.IsUnlisted(dir, runMarker) {
		warnings = append(warnings, dir+": the tables and lists that run.json does not name are from an earlier run, "+
			"whose own run.json was gone; delete them if they are out of date")
	}
	return warnings
}
