package ingest

import (
	"errors"
	"maps"
	"os"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

// FuzzReaders gives every reader the same bytes. Each must succeed or refuse, and never panic.
func FuzzReaders(f *testing.F) {
	seeds := saved(clean)
	maps.Copy(seeds, binaryFiles(f))
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	for _, seed := range []string{
		geo, gencode, refSeq, "3 2 1\n# x y\n0 1 1\n", "#numeric\n#age\n1 2\n",
		"#1.3\n1\t2\t1\t1\nid\tn\tA\tB\ngroup\tna\tx\ty\ng\t7\t1\t2\n",
		"gene,sample,value\ng,A,1\ng,B,2\n", "sample\tg1\tg2\nA\t1\t2\nB\t3\t4\n",
		"N_unmapped\t1\t2\t3\ng\t1\t2\t3\n", "sample,fastq_1\nA,1\nA,2\n",
	} {
		f.Add([]byte(seed))
	}
	sheet, err := ReadSheet(file(f, "sheet", cleanSheet), Options{})
	if err != nil {
		f.Fatal(err)
	}
	path, matrix := file(f, "fuzzed", ""), file(f, "matrix", clean)
	f.Fuzz(func(t *testing.T, content []byte) {
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		check := func(err error) {
			if err != nil && !refusal.Is(err) || errors.Is(err, os.ErrClosed) {
				t.Errorf("%v is no refusal", err)
			}
		}
		for _, layout := range []Layout{"", SamplesInRows, Long} {
			for _, sheet := range []*Table{nil, sheet} {
				_, _, err := readPaths([]string{path}, sheet, Options{Layout: layout})
				check(err)
			}
		}
		_, _, err := readPaths([]string{matrix, path}, nil, Options{})
		check(err)
		own, err := ReadSheet(path, Options{})
		if check(err); err == nil {
			_, _, err = readPaths([]string{matrix}, own, Options{})
			check(err)
		}
		_, err = ReadTable(path, Options{})
		check(err)
		_, err = ReadAnnotation(path, Options{})
		check(err)
		_, _, err = ReadGeneSets(path, Options{})
		check(err)
	})
}
