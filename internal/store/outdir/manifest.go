package outdir

import (
	"bytes"
	"encoding/json"
	"fmt"
	"hash"
	"hash/crc32"
	"os"
	"path"
	"path/filepath"
	"slices"
)

// Manifest is written last, and lists a run's other files under the key "files".
// A folder without it is not a finished result.
const Manifest = "run.json"

// simulationManifest is the name under which simulate's manifest stays, when an analysis is written beside its data.
const simulationManifest = "simulation.json"

// A manifest is what this package reads of run.json. The keys are part of the stored format.
type manifest struct {
	Program   string   `json:"program"`
	Command   string   `json:"command"`
	Files     []string `json:"files"`
	Families  []string `json:"families"`  // The subfolders that are part of this result.
	Synthetic bool     `json:"synthetic"` // The files are simulate's data, and no analysis.
	Design    struct {
		Contrasts []string `json:"contrasts"`
	} `json:"design"`

	// These are the seal.
	Family    bool              `json:"family"`
	Checksums map[string]string `json:"crc32"` // Nil in a folder of gxpipe 1.0.0.
}

// A seal is what this package adds to each manifest.
type seal struct {
	Family    bool              `json:"family,omitempty"` // This result is a part of the one in the folder above.
	Checksums map[string]string `json:"crc32"`            // Of each file, by its name.
}

// addTo returns a JSON object with the seal's keys after its own.
func (s seal) addTo(object []byte) ([]byte, error) {
	keys, err := json.MarshalIndent(s, "", "  ")
	if err != nil {
		return nil, err
	}
	unclosed := bytes.TrimSuffix(bytes.TrimSpace(object), []byte("}"))
	return slices.Concat(bytes.TrimSpace(unclosed), []byte(","), keys[1:], []byte("\n")), nil
}

// readManifest returns the manifest in dir, or nil if there is none of gxpipe's.
func readManifest(dir string) *manifest {
	var found manifest
	if !readJSON(filepath.Join(dir, Manifest), &found) || found.Program != "gxpipe" {
		return nil
	}
	return &found
}

// readJSON reports whether it could decode the file.
func readJSON(path string, into any) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() { // Reading a pipe would wait for ever.
		return false
	}
	content, err := os.ReadFile(path)
	return err == nil && json.Unmarshal(content, into) == nil
}

// isPlain reports whether gxpipe could have given a file this name. No other, such as "../notes.txt", is ever removed.
func isPlain(name string) bool {
	return filepath.IsLocal(name) && path.Clean(name) == name && name != "."
}

// newChecksum returns the hash that tells whether a file has been edited. It need not withstand forgery, so it is one
// that costs next to nothing.
func newChecksum() hash.Hash32 { return crc32.NewIEEE() }

func checksumText(sum hash.Hash32) string { return fmt.Sprintf("%08x", sum.Sum32()) }
