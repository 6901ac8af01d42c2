package limit

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestMemoryIsTheLeastThatAnyAccountAllows(t *testing.T) {
	const machine = "MemTotal:       16000000 kB\nMemFree: 5 kB\nSwapTotal:          1000 kB\n"
	const swap = 1000 << 10
	for name, test := range map[string]struct {
		files map[string]string
		want  int
	}{
		"another system": {nil, math.MaxInt},
		"no groups":      {map[string]string{"proc/meminfo": machine}, 16000000<<10 + swap},
		"a Slurm job": {map[string]string{
			"proc/meminfo":     machine,
			"proc/self/cgroup": "0::/slurm/job_7/step_0\n",
			"sys/fs/cgroup/slurm/job_7/step_0/memory.max": "max\n",
			"sys/fs/cgroup/slurm/job_7/memory.max":        "4000000000\n",
		}, 4_000_000_000 + swap},
		"an older container": {map[string]string{
			"proc/meminfo":     machine,
			"proc/self/cgroup": "5:cpu:/other\n4:memory:/docker/abc\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes":       "2000000000\n",
			"sys/fs/cgroup/memory/other/memory.limit_in_bytes": "5\n",
		}, 2_000_000_000 + swap},
	} {
		root := fstest.MapFS{}
		for path, content := range test.files {
			root[path] = &fstest.MapFile{Data: []byte(content)}
		}
		if got := memoryOf(root); got != test.want {
			t.Errorf("%s: %d bytes, want %d", name, got, test.want)
		}
	}
}
