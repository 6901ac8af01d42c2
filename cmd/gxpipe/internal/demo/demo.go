// Package demo holds a small real study inside the program.
package demo

import (
	"bytes"
	"context"
	"embed"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
)

//go:embed bladder
var study embed.FS

// The study's files, and what they are.
const (
	Matrix      = "expression.tsv.gz"
	Samples     = "samples.tsv"
	Description = "Three classes of bladder tumour and normal bladder, on every sixth probe set of the array " +
		"(Dyrskjøt et al. 2004; Artistic License 2.0). The arrays were run in batches, which the command adjusts for, " +
		"and the tissues differ in level, which it aligns. " +
		"It leaves out the invasive tumours, as all but one of them are a batch of their own."
)

// Write writes the study, its credit and its licence into dir. It replaces no file that differs.
func Write(ctx context.Context, dir string) error {
	entries, err := fs.ReadDir(study, "bladder")
	if err != nil {
		return err
	}
	var files []outdir.File
	for _, entry := range entries {
		content, err := study.ReadFile("bladder/" + entry.Name())
		if err != nil {
			return err
		}
		path := filepath.Join(dir, entry.Name())
		if present, err := os.ReadFile(path); err == nil && !bytes.Equal(present, content) {
			return refusal.Errorf("%s: this file is not the demo's, which would replace it; "+
				"choose another folder with --out", path)
		}
		files = append(files, outdir.Bytes(path, content))
	}
	for _, f := range files {
		if err := outdir.WriteFile(ctx, f.Name, nil, f.Write); err != nil {
			return err
		}
	}
	return nil
}
