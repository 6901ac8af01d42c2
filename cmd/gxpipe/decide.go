package main

import (
	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/workflows"
)

func decideCommand() *cli.Command {
	var opt workflows.DecideOptions
	return &cli.Command{
		Name:      "decide",
		Usage:     "the last stage of run or permute: merge the shards, and write the results",
		ArgsUsage: "SHARD...",
		Description: `  gxpipe decide s*.parquet --out results
  gxpipe decide fits.parquet --alpha 0.01 --k 5 --out stricter

It takes all the shards of gxpipe stats, or all those of gxpipe permute --shard. An option
that is not given here is the one that stage was given.`,
		Flags: flagsFor(&opt),
		Action: action(func(c *cli.Context, out *console) error {
			opt.Files = c.Args().Slice()
			for _, name := range spec.NamesIn(opt.Analysis) {
				if c.IsSet(name) && !spec.From(opt).Given(name) { // It was given the value that its field has if it is not.
					opt.Defaults = append(opt.Defaults, name)
				}
			}
			decision, err := workflows.Decide(c.Context, opt)
			switch {
			case err != nil:
				return err
			case decision.Permute != nil:
				out.summarisePermutations(decision.Permute)
			default:
				out.summariseRun(decision.Run)
			}
			return nil
		}),
	}
}
