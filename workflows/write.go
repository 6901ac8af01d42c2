package workflows

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"io"
	"path"
	"strings"
	"sync/atomic"

	"github.com/klauspost/compress/gzip"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
)

// A folder collects the files of one run.
type folder struct {
	format  export.Format
	files   []outdir.File
	escaped atomic.Int64
}

func (f *folder) add(name string, write func(io.Writer) error) {
	f.files = append(f.files, outdir.File{Name: name, Write: write})
}

// addTable adds a table, which is made only when its turn comes.
func (f *folder) addTable(name string, table func() *export.Table) {
	format := cmp.Or(f.format, export.TSV)
	f.add(name+"."+string(format), func(w io.Writer) error {
		escaped, err := table().Write(w, format)
		f.escaped.Add(int64(escaped))
		return err
	})
}

// oneLine keeps an id within its line and its field.
func oneLine(id string) string {
	for i := range len(id) {
		if id[i] < ' ' {
			return strings.Join(strings.Fields(id), " ")
		}
	}
	return id
}

var upAndDown = []hierarchical.Direction{hierarchical.Up, hierarchical.Down}

// addLists adds a procedure's gene lists for each contrast and direction.
func (f *folder) addLists(procedure string, contrasts, ids []string, called func(contrast int, d hierarchical.Direction) []int) {
	for c, name := range outdir.SafeNames(contrasts) {
		for _, direction := range upAndDown {
			f.addList(procedure, name+"."+direction.String(), ids, func() []int { return called(c, direction) })
		}
	}
}

func (f *folder) addList(procedure, name string, ids []string, genes func() []int) {
	f.add(path.Join("lists", procedure, name+".txt"), func(w io.Writer) error {
		var b bytes.Buffer
		for _, g := range genes() {
			b.WriteString(oneLine(ids[g]))
			b.WriteByte('\n')
		}
		_, err := b.WriteTo(w)
		return err
	})
}

// write writes the files, and then summary as run.json. record is the summary's own.
func (f *folder) write(ctx context.Context, dir string, record *Record, summary any, otherInputs ...string) error {
	return outdir.Write(ctx, dir, append(paths(record.Inputs), otherInputs...), f.files, func(names []string) ([]byte, error) {
		record.Files = names
		warnOfFormulas(int(f.escaped.Load()), &record.Remarks)
		return indentedJSON(summary)
	})
}

func indentedJSON(v any) ([]byte, error) {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(v)
	return b.Bytes(), err
}

func warnOfFormulas(escaped int, remarks *Remarks) {
	if escaped > 0 {
		remarks.warnf("%s that a spreadsheet would run as a formula got a leading apostrophe; gxpipe removes it when it reads the table", words.Count(escaped, "cell"))
	}
}

// writeTable writes one table. The format follows the extension unless it is given, and a final .gz compresses.
func writeTable(ctx context.Context, table *export.Table, out string, format export.Format, inputs []string, remarks *Remarks) error {
	name, compressed := strings.CutSuffix(out, ".gz")
	return outdir.WriteFile(ctx, cmp.Or(out, "-"), inputs, func(w io.Writer) error {
		finish := func() error { return nil }
		if compressed {
			z := gzip.NewWriter(w)
			w, finish = z, z.Close
		}
		escaped, err := table.Write(w, cmp.Or(format, export.FormatOf(name)))
		warnOfFormulas(escaped, remarks)
		return cmp.Or(err, finish())
	})
}
