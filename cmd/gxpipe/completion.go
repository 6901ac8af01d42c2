package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

func completionCommand() *cli.Command {
	return &cli.Command{
		Name:      "completion",
		Usage:     "print a script that completes commands and flags in bash, zsh or fish",
		ArgsUsage: "SHELL",
		Description: `  bash   source <(gxpipe completion bash)
  zsh    source <(gxpipe completion zsh)
  fish   gxpipe completion fish | source`,
		Action: func(c *cli.Context) error {
			shell, err := oneArgument(c, "the name of a shell")
			if err != nil {
				return err
			}
			script, err := completionScript(c.App, shell)
			if err != nil {
				return err
			}
			_, err = io.WriteString(c.App.Writer, script)
			return err
		},
	}
}

func completionScript(app *cli.App, shell string) (string, error) {
	switch shell {
	case "bash":
		return bashCompletion(app), nil
	case "zsh":
		return "autoload -U +X compinit bashcompinit && compinit && bashcompinit\n" + bashCompletion(app), nil
	case "fish":
		return app.ToFishCompletion()
	default:
		return "", refusal.Errorf("there is no completion for %q; choose bash, zsh or fish", shell)
	}
}

// bashCompletion completes commands, and flags once a dash is typed. The shell completes files.
func bashCompletion(app *cli.App) string {
	var cases strings.Builder
	var visit func(path string, commands []*cli.Command)
	visit = func(path string, commands []*cli.Command) {
		var choices []string
		for _, command := range commands {
			own := path + command.Name + " "
			choices = append(choices, command.Name)
			if command.Subcommands != nil {
				visit(own, command.Subcommands)
				continue
			}
			var flags []string
			for _, flag := range command.Flags {
				flags = append(flags, "--"+flag.Names()[0])
			}
			fmt.Fprintf(&cases, "    '%s'-* | '%[1]s'*' '-*) [[ $typed == -* ]] && choices='%s' ;;\n",
				own, strings.Join(flags, " "))
		}
		fmt.Fprintf(&cases, "    '%s'\"$typed\") choices='%s' ;;\n", path, strings.Join(choices, " "))
	}
	visit("", app.Commands)
	return `_gxpipe() {
  local typed=${COMP_WORDS[COMP_CWORD]} choices=
  case "${COMP_WORDS[*]:1:$COMP_CWORD}" in
` + cases.String() + `  esac
  COMPREPLY=($(compgen -W "$choices" -- "$typed"))
}
complete -o default -F _gxpipe gxpipe
`
}
