package resume

import (
	"cmp"
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/store"
)

// A history is what gxpipe normalize has done to a matrix, in one go or in several.
type history struct {
	// How the original files were read:
	ID          string        `json:"id,omitempty"`
	Layout      ingest.Layout `json:"layout,omitempty"`
	ValueColumn string        `json:"value_column,omitempty"`
	Worksheet   string        `json:"worksheet,omitempty"`
	Strand      string        `json:"strand,omitempty"`
	NotSamples  []string      `json:"not_sample,omitempty"`
	Missing     []string      `json:"missing,omitempty"`
	Exclude     []string      `json:"exclude,omitempty"`
	ReadCounts  bool          `json:"read_counts,omitempty"` // Their format said that they held counts.

	// What was then done to the values:
	MergeDuplicates string          `json:"merge_duplicates,omitempty"`
	MergeSamples    string          `json:"merge_samples,omitempty"` // Empty if it merged nothing.
	Replicates      evidence.Merger `json:"replicates,omitempty"`
	Counts          bool            `json:"counts,omitempty"`
	Transform       string          `json:"transform,omitempty"`
	Offset          float64         `json:"offset,omitempty"`
	Normalize       string          `json:"normalize,omitempty"`
}

// isTransformed reports whether the values are on another scale than the original ones.
func (h history) isTransformed() bool { return h.Counts || h.Transform != "" }

// isRescaled reports whether the values are transformed or normalised.
func (h history) isRescaled() bool { return h.isTransformed() || h.Normalize != "" }

// readHistory returns no origin unless the matrix is one file that gxpipe normalize wrote.
func readHistory(matrix []string) (done history, origin *store.Origin, err error) {
	if len(matrix) == 1 {
		origin, err = store.ReadOrigin(matrix[0], &done)
	}
	return done, origin, err
}

// NewOrigin says how a matrix was made from a study, which may itself have come from gxpipe normalize.
func NewOrigin(s *study.Study, whole *evidence.Whole, processing evidence.Processing) (*store.Origin, error) {
	done, earlier, err := readHistory(s.Input.Files.Matrix)
	if err != nil {
		return nil, err
	}
	reading := s.Input.Files.Reading
	if earlier == nil {
		done = history{
			ID:          reading.ID,
			Layout:      reading.Layout,
			ValueColumn: reading.ValueColumn,
			Worksheet:   reading.Worksheet,
			Strand:      reading.Strand,
			ReadCounts:  s.Input.HoldsCounts(),
		}
	}
	done.NotSamples = slices.Concat(done.NotSamples, reading.NotSamples)
	done.Missing = slices.Concat(done.Missing, reading.Missing)
	done.Exclude = slices.Concat(done.Exclude, reading.Exclude)
	if s.Replicates != nil {
		done.MergeSamples, done.Replicates = reading.MergeSamples, whole.Replicates
	}
	done.add(processing.Pending())

	origin, err := store.NewOrigin(s, done)
	if err == nil && earlier != nil {
		origin.Inputs = append(origin.Inputs, earlier.Inputs...)
	}
	return origin, err
}

// add records steps that have just been done.
func (h *history) add(steps evidence.Processing) {
	h.MergeDuplicates = cmp.Or(steps.MergeDuplicates, h.MergeDuplicates)
	h.Counts = h.Counts || steps.Counts
	if steps.Transform != "" {
		h.Transform, h.Offset = steps.Transform, steps.Offset
		h.Normalize = "" // It does not outlast a transform.
	}
	h.Normalize = cmp.Or(steps.Normalize, h.Normalize)
}
