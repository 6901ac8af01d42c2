//go:build unix

package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

// shell runs a script in dir, with gxpipe on the path.
func shell(dir, script string) (string, error) {
	cmd := exec.Command("sh", "-ec", script)
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	return string(output), err
}

func mustShell(t *testing.T, dir, script string) string {
	t.Helper()
	output, err := shell(dir, script)
	if err != nil {
		t.Fatalf("%s: %v\n%s", script, err, output)
	}
	return output
}

// snapshot returns the files of a folder, with or without gxpipe's hidden working files.
func snapshot(t *testing.T, dir string, hidden bool) map[string]string {
	t.Helper()
	files := map[string]string{}
	if err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && (hidden || !strings.HasPrefix(name, ".")) {
			var content []byte
			content, err = os.ReadFile(filepath.Join(dir, name))
			files[name] = string(content)
		}
		return err
	}); err != nil {
		t.Fatal(err)
	}
	return files
}

const (
	makeStudy = "gxpipe simulate data --genes 6000 --groups 3 --out study; "
	runStudy  = "gxpipe run study/matrix.tsv --samples study/samples.tsv --group group --out results -q --reference "
)

func TestAKillLeavesNothingThatLooksComplete(t *testing.T) {
	dir := t.TempDir()
	results := filepath.Join(dir, "results")
	mustShell(t, dir, makeStudy+runStudy+"group2")
	fresh := snapshot(t, results, true)
	caught := 0
	for round := range 12 {
		mustShell(t, dir, runStudy+"control") // Its lists have other names, so they must go.
		old := snapshot(t, results, true)
		// Kill ever later after the writing starts; or, in odd rounds, after the replacing does.
		sign := filepath.Join(results, []string{".gxpipe-staging", ".gxpipe-replacing"}[round%2])
		cmd := exec.Command("gxpipe", strings.Fields(runStudy + "group2")[1:]...)
		cmd.Dir = dir
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		ended := make(chan error, 1)
		go func() { ended <- cmd.Wait() }()
		for _, err := os.Stat(sign); err != nil && len(ended) == 0; {
			_, err = os.Stat(sign)
		}
		time.Sleep(time.Duration(round/2) * []time.Duration{3 * time.Millisecond, 200 * time.Microsecond}[round%2])
		_ = cmd.Process.Kill() // It may have ended already.
		if <-ended != nil {
			caught++
		}
		left := snapshot(t, results, false)
		within := func(run map[string]string) bool {
			for name, content := range left {
				if whole, ok := run[name]; !ok || whole != content {
					return false
				}
			}
			return left["run.json"] == "" || len(left) == len(run)
		}
		if !within(old) && !within(fresh) {
			t.Errorf("round %d left a partial file, a mixture of runs, or a run.json without its files", round)
		}
		if mustShell(t, dir, runStudy+"group2"); !maps.Equal(snapshot(t, results, true), fresh) {
			t.Errorf("round %d: the rerun differs from a clean run", round)
		}
	}
	if caught == 0 {
		t.Error("every run ended before its kill")
	}
}

// A limit on the size of files makes writes fail part of the way, as a full disk does.
func TestAFullDiskKeepsTheEarlierResults(t *testing.T) {
	dir := t.TempDir()
	mustShell(t, dir, makeStudy+runStudy+"control")
	before := snapshot(t, dir, true)
	for _, command := range []string{
		runStudy + "group2", strings.Replace(runStudy, "results", "new/folder", 1) + "group2",
		"gxpipe stats study/matrix.tsv --one-sample --out fits.parquet",
		"gxpipe normalize study/matrix.tsv --out results/genes.tsv",
	} {
		output := mustShell(t, dir, "ulimit -f 200; "+command+" || echo status $?")
		refused := strings.Contains(output, "cannot write") && strings.Contains(output, "status 2")
		if !refused || !maps.Equal(snapshot(t, dir, true), before) {
			t.Errorf("%s changed the files, or said: %s", command, output)
		}
	}
	mustShell(t, dir, runStudy+"group2")
}

func TestCtrlCLeavesNoOutput(t *testing.T) {
	dir := t.TempDir()
	mustShell(t, dir, makeStudy+"mkfifo pipe")
	args := strings.Fields("permute pipe --one-sample --permutations 262143 --method minp --out results")
	cmd := exec.Command("gxpipe", args...)
	var said bytes.Buffer
	cmd.Dir, cmd.Stderr = dir, &said
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	mustShell(t, dir, "cat study/matrix.tsv > pipe") // Once this ends, gxpipe is at work.
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	_ = cmd.Wait()
	_, statErr := os.Stat(filepath.Join(dir, "results"))
	if statErr == nil || cmd.ProcessState.ExitCode() != 1 || !strings.Contains(said.String(), "interrupted") {
		t.Errorf("exit status %d, saying %q; the results' folder: %v", cmd.ProcessState.ExitCode(), said.String(), statErr)
	}
}

func TestStreamAnswersEachLineBeforeTheNext(t *testing.T) {
	cmd := exec.CommandContext(t.Context(), "gxpipe", "stream", "--method", "qiu", "--tests", "2")
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr, cmd.Start()); err != nil {
		t.Fatal(err)
	}
	answers := bufio.NewReader(out)
	for _, line := range [][2]string{{"0.025", "0.025\t0.025\ttrue\n"}, {"0.06", "0.06\t0.05\tfalse\n"}} {
		fmt.Fprintln(in, line[0])
		if got, err := answers.ReadString('\n'); got != line[1] {
			t.Errorf("got %q (%v), want %q", got, err, line[1])
		}
	}
	if err := errors.Join(in.Close(), cmd.Wait()); err != nil {
		t.Error(err)
	}
}

// Each console block of the worked examples is run, and must print the lines that the page shows.
func TestTheExamplesInTheDocs(t *testing.T) {
	dir := t.TempDir()
	if err := os.Symlink(testdata(t), filepath.Join(dir, "testdata")); err != nil {
		t.Fatal(err)
	}
	mustShell(t, dir, "gxpipe demo --quiet") // It writes the README's study.
	for _, page := range []string{"../../README.md", "../../docs/tutorial.md", "../../docs/examples.md"} {
		text, err := os.ReadFile(page)
		blocks := regexp.MustCompile("(?s)```console\n\\$ (.*?[^\\\\])\n(.*?)```").FindAllStringSubmatch(string(text), -1)
		if err != nil || len(blocks) == 0 {
			t.Fatalf("%s has no examples (%v)", page, err)
		}
		for _, block := range blocks {
			output := mustShell(t, dir, block[1])
			absent := slices.DeleteFunc(slices.Collect(strings.Lines(block[2])), func(line string) bool {
				return line == "…\n" || strings.Contains(output, line)
			})
			if len(absent) > 0 {
				t.Errorf("%s: %s does not print\n%s\nbut:\n%s", page, block[1], strings.Join(absent, ""), output)
			}
		}
	}
}
