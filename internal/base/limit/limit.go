// Package limit holds the limits on input. They are far above real use, and
// turn a damaged or hostile file into a quick refusal. docs/input.md lists them.
package limit

import (
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"
	"sync"
)

// The limits.
const (
	Rows         = 50_000_000    // Genes in a matrix, and rows in a table.
	Lines        = 500_000_000   // Rows in any file. A long table has one for each gene and sample.
	Tests        = 2_000_000_000 // Genes times contrasts.
	Columns      = 2_000_000
	Line         = 256 << 20 // Bytes in a line of text.
	Decompressed = 64 << 30  // Bytes in a decompressed stream.
	Buffered     = 4 << 30   // Bytes of a workbook, or of a binary file that is piped or compressed.
	Cells        = 1 << 31   // Values in a matrix that is held whole.
	Page         = 1 << 30   // Bytes in a Parquet page or an Arrow buffer.
)

// TooManyToHold reports whether a matrix of so many values is past the limit, or past the Memory.
func TooManyToHold(values int) bool { return values > Cells || Exceeds(8*values) }

// Memory returns the most bytes that this process could have, swap included: what the machine has, or less if a job
// scheduler or a container says so. Only Linux tells, and elsewhere it is the largest int. Tests replace it.
var Memory = sync.OnceValue(func() int { return memoryOf(os.DirFS("/")) })

// Exceeds reports whether so many bytes are more than the Memory. It does not look for a need that any machine meets.
func Exceeds(bytes int) bool { return bytes > 128<<20 && bytes > Memory() }

// memoryOf reads Linux's accounts from the root of the file system.
func memoryOf(root fs.FS) int {
	machine := numberAfter(root, "proc/meminfo", "MemTotal:", 0) << 10
	swap := numberAfter(root, "proc/meminfo", "SwapTotal:", 0) << 10
	if machine == 0 {
		return math.MaxInt
	}
	// The limit of each control group above the process binds it. The two versions name their files differently.
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // Without any, there is no limit.
	for line := range strings.Lines(string(groups)) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controller, group, _ := strings.Cut(line, ":")
		file, limitsMemory := map[string]string{"": "memory.max", "memory": "memory.limit_in_bytes"}[controller]
		for group = path.Clean("/" + group); limitsMemory; group = path.Dir(group) {
			machine = min(machine, numberAfter(root, path.Join("sys/fs/cgroup", controller, group, file), "", machine))
			limitsMemory = group != "/"
		}
	}
	return machine + swap
}

// numberAfter returns the number that follows a label in a file, or else the fallback.
func numberAfter(root fs.FS, file, label string, fallback int) int {
	content, _ := fs.ReadFile(root, file)
	_, rest, _ := strings.Cut(string(content), label)
	words := strings.Fields(rest)
	if len(words) == 0 {
		return fallback
	}
	number, err := strconv.Atoi(words[0])
	if err != nil { // A group with no limit has "max".
		return fallback
	}
	return number
}
