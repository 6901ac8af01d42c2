package outdir

import (
	"cmp"
	"context"
	"encoding/json"
	"path"
	"path/filepath"
	"strconv"

	"golang.org/x/sync/errgroup"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/progress"
)

// stagingName is the subfolder that holds the new files until all are written.
const stagingName = ".gxpipe-staging"

// A stagedFile is written in full, and waits to be renamed.
type stagedFile struct {
	name     string
	waitsAt  string
	checksum string
}

// stageResult stages one run's files and manifest, for the subfolder family, or for the folder itself if that is "".
func (r *replacement) stageResult(ctx context.Context, family string, inputs []string, files []File,
	makeManifest func(names []string) ([]byte, error)) error {
	r.inputs = append(r.inputs, inputs...)
	staged, err := r.stage(ctx, family, files)
	if err != nil {
		return err
	}
	names := make([]string, len(files))
	checksums := map[string]string{}
	for i, file := range files {
		names[i] = file.Name
		checksums[file.Name] = staged[i].checksum
	}
	content, err := makeManifest(names)
	if err != nil {
		return err
	}
	content, err = seal{Family: family != "", Checksums: checksums}.addTo(content)
	if err != nil {
		return err
	}
	var sealed manifest
	if err := json.Unmarshal(content, &sealed); err != nil {
		return err
	}
	r.manifests[family] = sealed
	if family != "" {
		r.families = append(r.families, family)
	}
	_, err = r.stage(ctx, family, []File{Bytes(Manifest, content)})
	return err
}

// stage writes files into the staging folder in parallel. Each goes to the disk while the next are being made.
func (r *replacement) stage(ctx context.Context, family string, files []File) ([]stagedFile, error) {
	staged := make([]stagedFile, len(files))
	for i, file := range files {
		staged[i].name = path.Join(family, file.Name)
		staged[i].waitsAt = filepath.Join(r.dir, stagingName, strconv.Itoa(len(r.staged)+i)+".partial")
		if err := checkTarget(r.path(staged[i].name), r.inputs); err != nil {
			return nil, err
		}
	}
	step := progress.Begin(ctx, "Writing the results")
	defer step.End()
	var syncs errgroup.Group
	syncs.SetLimit(mostSyncs)
	err := parallel.Each(len(files), func(i int) error {
		target := r.path(staged[i].name)
		file, checksum, err := create(ctx, step, staged[i].waitsAt, files[i].Write)
		if err != nil {
			return unwritable(target, err)
		}
		step.CountFile(len(files))
		staged[i].checksum = checksum
		syncs.Go(func() error { return unwritable(target, syncAndClose(file)) })
		return nil
	})
	r.staged = append(r.staged, staged...)
	return staged, cmp.Or(err, syncs.Wait())
}
