package store

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/store/fitfile"
)

// MostShards is the largest number of shards in a job.
const MostShards = 100_000

// A Job is all the shards of one stage, in order.
type Job []*Header

// An Aspect is something that the shards of a job must share.
type Aspect struct {
	Name  string // Completes "they differ in …".
	Value any
}

// OpenJob reads the files' headers. It refuses unless they are all the shards of one job.
// ofOptions returns the aspects of a shard's options, which only the caller can read.
func OpenJob(paths []string, ofOptions func(*Header) ([]Aspect, error)) (Job, error) {
	if len(paths) == 0 {
		return nil, refusal.Errorf("name the file that gxpipe stats wrote, or all its shards")
	}
	var job Job
	var ofFirst []Aspect
	for _, path := range paths {
		header, err := readHeader(path)
		if err != nil {
			return nil, err
		}
		more, err := ofOptions(header)
		if err != nil {
			return nil, err
		}
		aspects := append(header.aspects(), more...)
		if job == nil {
			ofFirst = aspects
		}
		for i, aspect := range aspects {
			if !reflect.DeepEqual(aspect.Value, ofFirst[i].Value) {
				return nil, refusal.Errorf("%s and %s are not shards of one job: they differ in %s. "+
					"Run every shard with the same input and options", paths[0], path, aspect.Name)
			}
		}
		job = append(job, header)
	}
	slices.SortStableFunc(job, func(a, b *Header) int { return a.Shard.Index - b.Shard.Index })
	return job, job.checkWhole()
}

func readHeader(path string) (*Header, error) {
	header := &Header{Path: path}
	if err := fitfile.Read(path, header, nil); err != nil {
		return nil, err
	}
	var err error
	header.Format, err = fitfile.VersionOf(path)
	if err != nil {
		return nil, err
	}
	shard := header.Shard
	knownShard := shard.Index >= 1 && shard.Index <= shard.Count && shard.Count <= MostShards
	knownStage := header.Stage == StatsStage || header.Stage == PermuteStage
	if !knownShard || !knownStage {
		return nil, refusal.Errorf("%s: its header names no known stage and shard; run that stage again", path)
	}
	return header, nil
}

// aspects leaves the inputs' paths out, since they may differ between machines.
func (h *Header) aspects() []Aspect {
	return []Aspect{
		{"the stage", h.Stage},
		{"the version of gxpipe", h.Version},
		{"the version of the format", h.Format},
		{"the number of shards", h.Shard.Count},
		{"the content of the input files", hashes(h.Inputs)},
		{"the samples", h.Samples},
		{"the design", h.Model},
	}
}

func hashes(files []ingest.File) []string {
	var all []string
	for _, file := range files {
		all = append(all, file.SHA256)
	}
	return all
}

// checkWhole demands each shard once.
func (j Job) checkWhole() error {
	count := j[0].Shard.Count
	present := make([]bool, count+1)
	for i, header := range j {
		index := header.Shard.Index
		if present[index] {
			return refusal.Errorf("%s and %s are both shard %d/%d; give each shard once",
				j[i-1].Path, header.Path, index, count)
		}
		present[index] = true
	}
	var missing []string
	for index := 1; index <= count; index++ {
		if !present[index] {
			missing = append(missing, fmt.Sprintf("%d/%d", index, count))
		}
	}
	return refusal.If(missing != nil, "%s is shard %d/%d, but these shards are missing: %s; give all %d",
		j[0].Path, j[0].Shard.Index, count, words.List(missing), count)
}
