package workflows_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/gxpipe/gxpipe/workflows"
)

// A synthetic study of eight pairs of twins.
var (
	twins = workflows.Input{
		Matrix:  []string{"../testdata/twins/expression.tsv"},
		Samples: "../testdata/twins/samples.tsv",
	}
	illAgainstHealthy = workflows.Design{Group: "status", Reference: "healthy", Pair: "family"}
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// scratch makes a folder for an example's results.
func scratch() (dir string, remove func()) {
	dir, err := os.MkdirTemp("", "gxpipe")
	check(err)
	return dir, func() { check(os.RemoveAll(dir)) }
}

func ExampleRun() {
	dir, remove := scratch()
	defer remove()

	summary, err := workflows.Run(context.Background(), workflows.RunOptions{
		Input:  twins,
		Design: illAgainstHealthy,
		Output: workflows.Output{Dir: dir},
	})
	check(err)
	fmt.Println(summary.Design.Description)
	fmt.Println(summary.Lists[0].Procedure, summary.Lists[0].Counts)
	// Output:
	// Compared ill (n = 8) with healthy (n = 8), paired by family (8 pairs).
	// mdfdr [{ill_vs_healthy 9 5}]
}

// Contrasts that need different models get a subfolder each.
func ExampleRunAll() {
	dir, remove := scratch()
	defer remove()

	contrasts := filepath.Join(dir, "contrasts.csv")
	const rows = "id,variable,reference,target\nsize,size,normal,large\nbatch,batch,x,y\n"
	check(os.WriteFile(contrasts, []byte(rows), 0o666))
	summaries, err := workflows.RunAll(context.Background(), workflows.RunOptions{
		Input: workflows.Input{
			Matrix:  []string{"../testdata/groups/expression.tsv"},
			Samples: "../testdata/groups/samples.tsv",
		},
		Design: workflows.Design{Contrasts: contrasts},
		Output: workflows.Output{Dir: dir},
	})
	check(err)
	for _, summary := range summaries {
		fmt.Println(filepath.Base(summary.Options.Dir), summary.M)
	}
	// Output:
	// size 120
	// batch 120
}

// Shards of the genes can be fitted on different machines. Decide then gives what Run gives.
func ExampleStats() {
	dir, remove := scratch()
	defer remove()

	ctx := context.Background()
	files := []string{filepath.Join(dir, "1.parquet"), filepath.Join(dir, "2.parquet")}
	for i, file := range files {
		_, err := workflows.Stats(ctx, workflows.StatsOptions{
			Input:  twins,
			Design: illAgainstHealthy,
			Shard:  workflows.Shard{Index: i + 1, Count: len(files)},
			Out:    file,
		})
		check(err)
	}
	decision, err := workflows.Decide(ctx, workflows.DecideOptions{Files: files, Output: workflows.Output{Dir: dir}})
	check(err)
	fmt.Println(decision.Run.Lists[0].Procedure, decision.Run.Lists[0].Counts)
	// Output: mdfdr [{ill_vs_healthy 9 5}]
}

// Stored fits can be decided on again, at another error rate.
func ExampleDecide() {
	dir, remove := scratch()
	defer remove()

	decision, err := workflows.Decide(context.Background(), workflows.DecideOptions{
		Files:    []string{"../testdata/stored/v1-stats.parquet"},
		Analysis: workflows.Analysis{Alpha: 0.01},
		Output:   workflows.Output{Dir: dir},
	})
	check(err)
	fmt.Println(decision.Run.Lists[1].Guarantee)
	// Output: In each contrast, the chance of 3 or more false calls is at most 1%.
}

// Any list can be bounded after the run. Here it is the genes that the short list calls up.
func ExampleBound() {
	dir, remove := scratch()
	defer remove()

	ctx := context.Background()
	_, err := workflows.Run(ctx, workflows.RunOptions{
		Input:    twins,
		Design:   illAgainstHealthy,
		Analysis: workflows.Analysis{K: 2},
		Output:   workflows.Output{Dir: dir},
	})
	check(err)
	list := filepath.Join(dir, "lists", "kfwer-resampled", "ill_vs_healthy.up.txt")
	bounds, err := workflows.Bound(ctx, workflows.BoundOptions{Results: dir, Lists: []string{list}})
	check(err)
	fmt.Println(bounds.Lists[0].Statement)
	// Output: With 95% confidence, at least 7 of these 9 genes truly change.
}

func ExamplePermute() {
	dir, remove := scratch()
	defer remove()

	summary, err := workflows.Permute(context.Background(), workflows.PermuteOptions{
		Input:  twins,
		Design: illAgainstHealthy,
		Dir:    dir,
	})
	check(err)
	fmt.Println(summary.Relabellings, "relabellings; all that there are:", summary.Complete)
	// Output: 256 relabellings; all that there are: true
}

func ExamplePermuteShard() {
	dir, remove := scratch()
	defer remove()

	ctx := context.Background()
	options := workflows.PermuteOptions{Input: twins, Design: illAgainstHealthy}
	files := []string{filepath.Join(dir, "1.parquet"), filepath.Join(dir, "2.parquet")}
	for i, file := range files {
		_, err := workflows.PermuteShard(ctx, options, workflows.Shard{Index: i + 1, Count: len(files)}, file)
		check(err)
	}
	decision, err := workflows.Decide(ctx, workflows.DecideOptions{Files: files, Output: workflows.Output{Dir: dir}})
	check(err)
	fmt.Println(decision.Permute.Relabellings, "relabellings")
	// Output: 256 relabellings
}

func ExampleNormalize() {
	dir, remove := scratch()
	defer remove()

	remarks, err := workflows.Normalize(context.Background(), workflows.NormalizeOptions{
		Input:      twins,
		Processing: workflows.Processing{Normalize: "quantile"},
		Out:        filepath.Join(dir, "normalised.parquet"),
	})
	check(err)
	fmt.Println(remarks.Notes[len(remarks.Notes)-1])
	// Output: wrote 400 genes of 16 samples
}

func ExampleInspect() {
	var description strings.Builder
	check(workflows.Inspect(context.Background(), twins, &description))
	for line := range strings.Lines(description.String()) {
		if strings.HasPrefix(line, "Size") {
			fmt.Print(line)
		}
	}
	// Output: Size         400 genes by 16 samples
}

func ExampleSimulate() {
	dir, remove := scratch()
	defer remove()

	out := filepath.Join(dir, "power.tsv")
	check(workflows.Simulate(context.Background(), workflows.SimulateOptions{
		Scenario:   "plan",
		Parameters: map[string]string{"genes": "200", "samples": "5"},
		Runs:       2,
		Out:        out,
	}))
	table, err := os.ReadFile(out)
	check(err)
	fmt.Println(strings.Fields(string(table))[:4])
	// Output: [method power power_se error_rate]
}

func ExampleSimulateData() {
	dir, remove := scratch()
	defer remove()

	ctx := context.Background()
	options, err := workflows.SimulateData(ctx, workflows.SimulateOptions{
		Parameters: map[string]string{"genes": "500", "group-sizes": "4,6"},
		Out:        dir,
	})
	check(err)
	summary, err := workflows.Run(ctx, *options)
	check(err)
	fmt.Println(summary.M, "genes in", len(summary.Design.Samples), "samples")
	// Output: 500 genes in 10 samples
}

func ExampleRunOptions_Command() {
	options := workflows.RunOptions{
		Input:  workflows.Input{Matrix: []string{"log ratios.tsv"}},
		Design: workflows.Design{OneSample: true},
		Output: workflows.Output{Dir: "results"},
	}
	fmt.Println(options.Command())
	// Output: gxpipe run 'log ratios.tsv' --one-sample --out results
}

func ExampleIsRefusal() {
	_, err := workflows.Run(context.Background(), workflows.RunOptions{Input: twins, Design: illAgainstHealthy})
	fmt.Println(workflows.IsRefusal(err), err)
	// Output: true say where the results should go with --out FOLDER
}

func ExampleInspectDesign() {
	input := workflows.Input{
		Matrix:  []string{"../testdata/factorial/expression.tsv"},
		Samples: "../testdata/factorial/samples.tsv",
	}
	design := workflows.Design{Group: "diet", OwnContrasts: []string{"rich=(fat + sugar)/2 - chow"}}
	var page strings.Builder
	if err := workflows.InspectDesign(context.Background(), input, design, &page); err != nil {
		fmt.Println(err)
	}
	for line := range strings.Lines(page.String()) {
		if strings.Contains(line, "rich =") {
			fmt.Print(strings.TrimSpace(line))
		}
	}
	// Output: rich = 0.5*fat + 0.5*sugar - chow
}
