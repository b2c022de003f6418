package main

import (
	"context"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/study"
)

// completionCommand prints a shell's script, which asks this program for the words.
type completionCommand struct {
	shell string
	words bool
	typed []string
}

const bashCompletion = `_acscuc() {
	COMPREPLY=($("${COMP_WORDS[0]}" completion --words -- "${COMP_WORDS[@]:1:COMP_CWORD}"))
}
complete -o default -F _acscuc acscuc
`

var completionScripts = map[string]string{
	"bash": bashCompletion,
	"zsh":  "autoload -U +X bashcompinit && bashcompinit\n" + bashCompletion,
	"fish": "complete -c acscuc -a '(acscuc completion --words -- (commandline -opc)[2..-1] (commandline -ct | string collect -a))'\n",
}

func (c *completionCommand) help() string {
	return `acscuc completion prints a script that completes commands and flags in a shell.

Examples:
  source <(acscuc completion bash)
  source <(acscuc completion zsh)
  acscuc completion fish | source
`
}

func (c *completionCommand) declare(flags *pflag.FlagSet) {
	flags.BoolVar(&c.words, "words", false, "print what could complete the last argument, as the scripts ask")
}

func (c *completionCommand) take(operands []string) error {
	c.typed, c.shell = operands, strings.Join(operands, " ")
	if !c.words && completionScripts[c.shell] == "" {
		return badUsage("name one shell: bash, zsh or fish")
	}
	return nil
}

func (c *completionCommand) run(_ context.Context, term *terminal) (exitCode, error) {
	text := completionScripts[c.shell]
	if c.words {
		text = strings.Join(append(complete(c.typed), ""), "\n")
	}
	_, err := fmt.Fprint(term.stdout, text)
	return exitOK, err
}

// complete returns nothing where a file is wanted, which the shell knows better.
func complete(typed []string) (words []string) {
	if len(typed) == 0 {
		typed = []string{""}
	}
	last, model := typed[len(typed)-1], ""
	cmd, _, err := choose(typed)
	if slices.ContainsFunc(study.ExampleNames(), func(name string) bool { return path.Dir(name) == typed[0] }) {
		model = typed[0]
	}
	switch values := map[string][]string{
		"--example": (&studySource{model: model}).examples(), "--network": {"ac", "dc", "none"},
		"--method": slices.Sorted(maps.Keys(methods)), "completion": slices.Sorted(maps.Keys(completionScripts)),
	}; {
	case err == nil && strings.HasPrefix(last, "-"):
		flags, _, _ := flagsOf(cmd, new(terminal))
		flags.VisitAll(func(flag *pflag.Flag) { words = append(words, "--"+flag.Name) })
	case len(typed) == 1:
		words = slices.Sorted(maps.Keys(commands))
	default:
		words = values[typed[len(typed)-2]]
	}
	return slices.DeleteFunc(words, func(word string) bool { return !strings.HasPrefix(word, last) })
}
