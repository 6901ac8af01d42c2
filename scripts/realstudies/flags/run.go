package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/workflows"
)

// An outcome says how the lists did in one study. The mean of an error over studies is its rate.
type outcome struct {
	broadError, shortError   float64
	broadWarned, shortWarned bool
	rightCalls               float64 // The broad list's genes with no wrong call.
}

// refusals has the last refusal of each scenario that met one.
var refusals sync.Map

// run returns nil if gxpipe refuses the study.
func (s scenario) run(drawn *study) (_ *outcome, err error) {
	dir, err := os.MkdirTemp("", "flags")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	if err := drawn.write(dir); err != nil {
		return nil, err
	}
	line := "run m.tsv --samples s.tsv --threads 1 --no-report --quiet --out . " + s.flags
	if !strings.Contains(line, "--slope") {
		line += " --group group --reference a"
	}
	command := exec.Command("gxpipe", strings.Fields(line)...)
	command.Dir = dir
	said, err := command.CombinedOutput()
	switch {
	case command.ProcessState.ExitCode() == 2:
		refusals.Store(s.name(), string(said))
		return nil, nil
	case err != nil:
		return nil, fmt.Errorf("%w: %s", err, said)
	}
	return drawn.judge(dir)
}

func (s *study) write(dir string) error {
	matrix, sheet := []byte("gene"), []byte("sample\tgroup\tdose\tsubject\tstratum\n")
	for j, col := range s.columns {
		matrix = fmt.Appendf(matrix, "\ts%d", j)
		sheet = fmt.Appendf(sheet, "s%d\t%c\t%g\tp%d\tt%d\n", j, 'a'+int(col.dose), col.dose, col.subject, col.stratum)
	}
	for i, row := range s.rows {
		matrix = fmt.Appendf(matrix, "\ng%d", s.ids[i])
		for _, value := range row {
			matrix = strconv.AppendFloat(append(matrix, '\t'), value, 'g', 9, 64)
		}
	}
	return errors.Join(
		os.WriteFile(filepath.Join(dir, "m.tsv"), append(matrix, '\n'), 0o600),
		os.WriteFile(filepath.Join(dir, "s.tsv"), sheet, 0o600),
	)
}

var (
	broadAtRisk = regexp.MustCompile(`(mdfdr|every list)[^.]* may err`)
	shortAtRisk = regexp.MustCompile(`(kfwer-resampled|every list)[^.]* may err`)
)

func (s *study) judge(dir string) (*outcome, error) {
	var summary workflows.Summary
	text, err := os.ReadFile(filepath.Join(dir, "run.json"))
	if err := errors.Join(err, json.Unmarshal(text, &summary)); err != nil {
		return nil, err
	}
	o := &outcome{
		broadWarned: slices.ContainsFunc(summary.Warnings, broadAtRisk.MatchString),
		shortWarned: slices.ContainsFunc(summary.Warnings, shortAtRisk.MatchString),
	}
	leastChange := 0.0
	if summary.Options.LFC != nil {
		leastChange = *summary.Options.LFC
	}

	called, wrong := map[int]bool{}, map[int]bool{}
	for _, contrast := range summary.Design.Contrasts {
		broad, broadWrong, broadErr := s.readList(filepath.Join(dir, "lists", "mdfdr", contrast), leastChange)
		_, shortWrong, shortErr := s.readList(filepath.Join(dir, "lists", "kfwer-resampled", contrast), 0)
		if err := errors.Join(broadErr, shortErr); err != nil {
			return nil, err
		}
		for _, gene := range broad {
			called[gene] = true
		}
		for _, gene := range broadWrong {
			wrong[gene] = true
		}
		if len(shortWrong) >= choices.DefaultK {
			o.shortError = 1 // In the worst contrast, which overstates the rate where there are several.
		}
	}
	o.broadError = float64(len(wrong)) / math.Max(1, float64(len(called)))
	o.rightCalls = float64(len(called) - len(wrong))
	return o, nil
}

// readList returns a contrast's called genes, and those of them that do not go that way by more than leastChange.
func (s *study) readList(stem string, leastChange float64) (called, wrong []int, err error) {
	for ending, sign := range map[string]float64{".up.txt": 1, ".down.txt": -1} {
		text, err := os.ReadFile(stem + ending)
		if err != nil {
			return nil, nil, err
		}
		for id := range strings.FieldsSeq(string(text)) {
			gene, err := strconv.Atoi(id[1:])
			if err != nil {
				return nil, nil, err
			}
			called = append(called, gene)
			if sign*s.shifts[gene] <= leastChange {
				wrong = append(wrong, gene)
			}
		}
	}
	return called, wrong, nil
}
