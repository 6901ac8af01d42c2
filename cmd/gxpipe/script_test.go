package main

import (
	"bytes"
	"errors"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/text/encoding/charmap"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"gxpipe": main}) }

func testdata(t *testing.T) string {
	t.Helper()
	dir, err := filepath.Abs("../../testdata")
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestScripts(t *testing.T) {
	data := testdata(t)
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join(data, "script"),
		Setup: func(env *testscript.Env) error {
			env.Setenv("DATA", data)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"refuses": refuses, "agrees": agrees, "sametables": sameTables, "statedin": statedIn,
			"windows1252": windows1252,
		},
	})
}

// "refuses PATTERN ARGS…" runs gxpipe, which must exit with status 2, say PATTERN, and write nothing.
func refuses(ts *testscript.TestScript, _ bool, args []string) {
	before := listFiles(ts, ts.MkAbs("."))
	var exit *exec.ExitError
	if err := ts.Exec("gxpipe", args[1:]...); !errors.As(err, &exit) || exit.ExitCode() != 2 {
		ts.Fatalf("got %v, want exit status 2", err)
	}
	if said := ts.ReadFile("stderr"); !strings.Contains(said, args[0]) || strings.Contains(said, "goroutine ") {
		ts.Fatalf("the message does not say %q", args[0])
	}
	if after := listFiles(ts, ts.MkAbs(".")); !slices.Equal(before, after) {
		ts.Fatalf("the refusal changed the files to %q", after)
	}
}

// "statedin A B" checks that B holds the sentence that follows the colon in A.
func statedIn(ts *testscript.TestScript, _ bool, args []string) {
	_, sentence, _ := strings.Cut(strings.TrimSpace(ts.ReadFile(args[0])), ": ")
	if sentence == "" || !strings.Contains(ts.ReadFile(args[1]), sentence) {
		ts.Fatalf("%s does not state %q", args[1], sentence)
	}
}

// "windows1252 FILE…" saves each file again in that encoding.
func windows1252(ts *testscript.TestScript, _ bool, args []string) {
	for _, name := range args {
		text, err := charmap.Windows1252.NewEncoder().String(ts.ReadFile(name))
		ts.Check(err)
		ts.Check(os.WriteFile(ts.MkAbs(name), []byte(text), 0o600))
	}
}

func listFiles(ts *testscript.TestScript, dir string) (names []string) {
	ts.Check(fs.WalkDir(os.DirFS(dir), ".", func(name string, _ fs.DirEntry, err error) error {
		names = append(names, name)
		return err
	}))
	return names
}

// "sametables A B" checks that two result folders are byte for byte the same,
// but for the three files that name the folder.
func sameTables(ts *testscript.TestScript, _ bool, args []string) {
	names := listFiles(ts, ts.MkAbs(args[0]))
	if len(names) < 4 || !slices.Equal(names, listFiles(ts, ts.MkAbs(args[1]))) {
		ts.Fatalf("the folders have different files, or too few")
	}
	for _, name := range names {
		a, _ := os.ReadFile(ts.MkAbs(filepath.Join(args[0], name))) // Folders read as nothing.
		b, _ := os.ReadFile(ts.MkAbs(filepath.Join(args[1], name)))
		if !bytes.Equal(a, b) && !slices.Contains([]string{"run.json", "report.html", "gxpipe_mqc.json"}, name) {
			ts.Fatalf("%s differs", name)
		}
	}
}

// "agrees FOLDER NAME" compares every cell of the tables in testdata/expected/NAME, which R computed, with the results.
// A third argument gives the tolerance, for values that come from an iterative search.
func agrees(ts *testscript.TestScript, _ bool, args []string) {
	tolerance := 1e-6
	if len(args) > 2 {
		var err error
		tolerance, err = strconv.ParseFloat(args[2], 64)
		ts.Check(err)
	}
	expected, err := filepath.Glob(filepath.Join(ts.Getenv("DATA"), "expected", args[1], "*.tsv"))
	if err != nil || len(expected) == 0 {
		ts.Fatalf("there are no expected tables (%v)", err)
	}
	for _, path := range expected {
		got := cells(ts.ReadFile(filepath.Join(args[0], filepath.Base(path))))
		for place, want := range cells(ts.ReadFile(path)) {
			a, errA := strconv.ParseFloat(got[place], 64)
			b, errB := strconv.ParseFloat(want, 64)
			// Probabilities are compared by their ratio, down to the 1e-13 that R's integration reaches. Others may cross zero.
			slack := tolerance * max(math.Abs(b), 1)
			if strings.HasPrefix(place[2], "p") {
				slack = tolerance*b + 1e-13
			}
			if got[place] != want && (errA != nil || errB != nil || !(math.Abs(a-b) <= slack)) {
				ts.Fatalf("%s: %v is %q, and R has %s", filepath.Base(path), place, got[place], want)
			}
		}
	}
}

// cells indexes a table by gene, contrast and column.
func cells(table string) map[[3]string]string {
	lines := strings.Split(strings.TrimSpace(table), "\n")
	header, all := strings.Split(lines[0], "\t"), map[[3]string]string{}
	for _, line := range lines[1:] {
		row, contrast := strings.Split(line, "\t"), ""
		if header[1] == "contrast" {
			contrast = row[1]
		}
		for i, cell := range row {
			all[[3]string{row[0], contrast, header[i]}] = cell
		}
	}
	return all
}
