package main

import (
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/internal/simulate"
	"github.com/gxpipe/gxpipe/workflows"
)

const settingGroup group = "1. The setting"

func simulateCommand() *cli.Command {
	command := &cli.Command{
		Name:  "simulate",
		Usage: "measure error rates and power, plan a study, or write a synthetic one",
		Description: `  gxpipe simulate plan --samples 4,6,10 --effect 1.5 --k 5,10 --plot plan.svg
  gxpipe simulate finos-farcomeni --genes 500 --samples 10 --alpha 0.05 --k 10
  gxpipe simulate data --genes 20000 --group-sizes 8,14,25 --out synthetic

A parameter may be a list, and every combination is simulated. The defaults are the papers' values.`,
	}
	for _, scenario := range simulate.Scenarios(nil) {
		command.Subcommands = append(command.Subcommands, scenarioCommand(scenario))
	}
	command.Subcommands = append(command.Subcommands, dataCommand())
	return command
}

func parameterFlags(params []simulate.Param, opt *workflows.SimulateOptions) []cli.Flag {
	opt.Parameters = map[string]string{}
	flags := []cli.Flag{settingGroup.option(&opt.Seed, "seed")}
	for _, p := range params {
		usage := p.Usage
		if p.Default != "" {
			usage += " (default: " + p.Default + ")"
		}
		flags = append(flags, settingGroup.parsed(p.Name, usage, func(value string) error {
			opt.Parameters[p.Name] = value
			return nil
		}))
	}
	return flags
}

func scenarioCommand(scenario *simulate.Scenario) *cli.Command {
	opt := workflows.SimulateOptions{Scenario: scenario.Name}
	runsUsage := fmt.Sprintf("simulate `N` data sets for each setting (default: %d)", scenario.Runs)
	return &cli.Command{
		Name:  scenario.Name,
		Usage: scenario.About,
		Flags: slices.Concat(
			parameterFlags(scenario.Params, &opt),
			tableFlags(&opt.Out, (*string)(&opt.Format)),
			[]cli.Flag{
				settingGroup.parsed("runs", runsUsage, count(&opt.Runs)),
				outputGroup.file(&opt.Plot, "plot", "also draw the results in an .svg or .pdf `FILE`"),
			},
		),
		Action: action(func(c *cli.Context, _ *console) error {
			if err := noArguments(c); err != nil {
				return err
			}
			debug.SetGCPercent(200) // Little stays alive, and each run makes much garbage.
			return workflows.Simulate(c.Context, opt)
		}),
	}
}

func dataCommand() *cli.Command {
	var opt workflows.SimulateOptions
	return &cli.Command{
		Name:  "data",
		Usage: "write a synthetic matrix, its sample sheet and the truth",
		Flags: append(parameterFlags(simulate.DataParams, &opt),
			outputGroup.option(&opt.Out, "out"), outputGroup.option(&opt.Format, "format")),
		Action: action(func(c *cli.Context, out *console) error {
			if err := noArguments(c); err != nil {
				return err
			}
			run, err := workflows.SimulateData(c.Context, opt)
			if err == nil {
				out.print("Wrote a synthetic study. To analyse it:\n  " + run.Command() + "\n")
			}
			return err
		}),
	}
}
