package resume

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
)

// testdata/script/normalized.txt has the stages at work.

func TestARecordThatAnotherProgramCopiedGetsAWarning(t *testing.T) {
	type row struct {
		Gene  string
		Value float64
	}
	record := parquet.KeyValueMetadata("gxpipe.normalized", `{"options": {"transform": "log2"}, "id_column": "Gene"}`)
	for writer, wantsWarning := range map[string]bool{"gxpipe": false, "parquet-cpp-arrow": true} {
		path := filepath.Join(t.TempDir(), "normalized.parquet")
		if err := parquet.WriteFile(path, []row{{"g1", 1}}, record, parquet.CreatedBy(writer, "1", "")); err != nil {
			t.Fatal(err)
		}
		files, rest, err := Rest(study.Files{Matrix: []string{path}}, evidence.Processing{Transform: choices.Log2})
		if err != nil || rest.Pending().Transform != "" {
			t.Fatalf("%s: got %+v, %v", writer, rest, err)
		}
		warnings := strings.Join(files.Earlier.Warnings, "\n")
		if strings.Contains(warnings, "another program has saved it") != wantsWarning {
			t.Errorf("%s: the warnings are %q", writer, warnings)
		}
	}
}
