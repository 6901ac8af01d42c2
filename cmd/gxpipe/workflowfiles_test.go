package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"
	"go.yaml.in/yaml/v3"

	"github.com/gxpipe/gxpipe/internal/spec/choices"
)

// A workflow manager stages only the files that it is told of, and reruns only for those.
// These tests fail when a flag that names a file is added to the program and not to the workflows.

var mentionsFile = regexp.MustCompile("`(FILE|FOLDER|PATH|DIR)|; or a file")

// fileFlags returns the names of a command's flags that name a file to read.
func fileFlags(t *testing.T, name string) (names []string) {
	t.Helper()
	command := newApp().Command(name)
	addCommonFlags(command)
	for _, flag := range command.Flags {
		text, isText := flag.(*cli.StringFlag)
		namesFile := isText && text.TakesFile || mentionsFile.MatchString(flag.(cli.DocGenerationFlag).GetUsage())
		if namesFile && flag.Names()[0] != "out" {
			names = append(names, flag.Names()[0])
		}
	}
	if len(names) < 3 {
		t.Fatalf("found only the file flags %q in %s", names, name)
	}
	return names
}

func inputName(flag string) string { return strings.ReplaceAll(flag, "-", "_") }

func workflowText(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join("../../workflows", path))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func decodeWorkflow(t *testing.T, path string, into any) {
	t.Helper()
	if err := yaml.Unmarshal([]byte(workflowText(t, path)), into); err != nil {
		t.Fatalf("%s: %v", path, err)
	}
}

// snakefileList returns a constant of the Snakefile that is a list of texts.
func snakefileList(t *testing.T, name string) (list []string) {
	t.Helper()
	_, rest, _ := strings.Cut(workflowText(t, "snakemake/Snakefile"), "\n"+name+" = ")
	items, _, _ := strings.Cut(rest, "]")
	if err := yaml.Unmarshal([]byte(items+"]"), &list); err != nil {
		t.Fatalf("the Snakefile's %s: %v", name, err)
	}
	return list
}

func TestSnakemakeDeclaresEveryFile(t *testing.T) {
	declared := snakefileList(t, "FILE_FLAGS")
	for _, stage := range []string{"normalize", "stats", "permute", "decide"} {
		for _, flag := range fileFlags(t, stage) {
			if !slices.Contains(declared, flag) {
				t.Errorf("the Snakefile's FILE_FLAGS lacks --%s of %s", flag, stage)
			}
		}
	}
	families := snakefileList(t, "CONTRAST_FAMILIES")
	if !slices.Equal(families, choices.Contrasts.Values()) {
		t.Errorf("the Snakefile's CONTRAST_FAMILIES is %q, want %q", families, choices.Contrasts.Values())
	}
}

func TestCWLStagesEveryFile(t *testing.T) {
	var workflow struct {
		Inputs map[string]any
		Steps  map[string]struct{ In map[string]any }
	}
	decodeWorkflow(t, "cwl/scatter.cwl", &workflow)
	for _, stage := range []string{"normalize", "stats", "permute", "decide"} {
		var tool struct {
			Inputs map[string]struct {
				Type    any
				Binding struct{ Prefix string } `yaml:"inputBinding"`
			}
		}
		decodeWorkflow(t, "cwl/"+stage+".cwl", &tool)
		for _, flag := range fileFlags(t, stage) {
			input := tool.Inputs[inputName(flag)]
			types, _ := input.Type.([]any)
			isFile := input.Type == "File?" || slices.Contains(types, "File")
			if !isFile || input.Binding.Prefix != "--"+flag {
				t.Errorf("%s.cwl has no File input for --%s", stage, flag)
			}
			source, _ := workflow.Steps[stage].In[inputName(flag)].(string)
			if workflow.Inputs[source] == nil {
				t.Errorf("scatter.cwl gives its step %s no input for --%s", stage, flag)
			}
		}
	}
}

func TestNextflowStagesEveryFile(t *testing.T) {
	module := workflowText(t, "nextflow/gxpipe/study/main.nf")
	description := workflowText(t, "nextflow/gxpipe/study/meta.yml")
	for _, flag := range fileFlags(t, "run") {
		input := inputName(flag)
		isStaged := regexp.MustCompile(`path[ (]` + input + `, stageAs`).MatchString(module)
		if !isStaged || !strings.Contains(module, "'"+flag+"': "+input+",") {
			t.Errorf("main.nf does not stage a file for --%s and pass it on", flag)
		}
		if !strings.Contains(description, "- "+input+":") {
			t.Errorf("meta.yml does not describe the input %s", input)
		}
	}
}

// Nextflow's first parser, the default in 25.04, refuses a def that reads a variable which was set without one:
// "Variable `prefix` already defined in the process scope". Groovy alone accepts that.
func TestNextflowReadsThePrefixOnlyInItsCommands(t *testing.T) {
	beforeCommand := regexp.MustCompile(`(?s)\n    prefix = [^\n]*(.*?)"""`)
	for _, name := range []string{"run", "study"} {
		sections := beforeCommand.FindAllStringSubmatch(workflowText(t, "nextflow/gxpipe/"+name+"/main.nf"), -1)
		if len(sections) != 2 {
			t.Errorf("%s sets its prefix %d times; want once in the script and once in the stub", name, len(sections))
		}
		for _, section := range sections {
			if strings.Contains(section[1], "prefix") {
				t.Errorf("%s reads its prefix in a definition:%s", name, section[1])
			}
		}
	}
}
