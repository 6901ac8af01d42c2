package main

import (
	"cmp"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/cmd/gxpipe/internal/demo"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/workflows"
)

func demoCommand() *cli.Command {
	var dir string
	return &cli.Command{
		Name:        "demo",
		Usage:       "write a small real study, show the command for it, and run that",
		Description: demo.Description,
		Flags: []cli.Flag{
			outputGroup.file(&dir, "out", "the `FOLDER` for the study and its results (default: gxpipe-demo)", "o"),
		},
		Action: action(func(c *cli.Context, out *console) error {
			dir = cmp.Or(dir, "gxpipe-demo")
			if err := noArguments(c); err != nil {
				return err
			}
			if err := demo.Write(c.Context, dir); err != nil {
				return err
			}
			opt := workflows.RunOptions{
				Input: workflows.Input{
					Matrix:  []string{filepath.Join(dir, demo.Matrix)},
					Samples: filepath.Join(dir, demo.Samples),
				},
				Design: workflows.Design{
					Group:     "tissue",
					Reference: "normal",
					Levels:    []string{"normal", "superficial", "with_CIS"},
					Blocks:    []string{"batch"},
				},
				Processing: workflows.Processing{Normalize: choices.Steady},
				Output:     workflows.Output{Dir: filepath.Join(dir, "results")},
			}
			out.print(words.Wrap("", demo.Description) + "\n$ " + opt.Command() + "\n\n")
			return run(c, out, opt)
		}),
	}
}
