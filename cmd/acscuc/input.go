package main

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/internal/publiccase"
	"github.com/acscuc/acscuc/matpower"
	"github.com/acscuc/acscuc/study"
)

// studySource holds the three ways to name a day.
type studySource struct {
	casePath, studyPath, example string
}

func (s *studySource) declare(flags *pflag.FlagSet) {
	flags.StringVar(&s.casePath, "case", "", "a MATPOWER case `FILE`, with every default")
	flags.StringVar(&s.studyPath, "study", "", "a study `FILE` in YAML")
	flags.StringVar(&s.example, "example", "", "the `NAME` of a built-in study: "+strings.Join(study.ExampleNames(), ", "))
}

func (s *studySource) load(term *terminal) (day *study.Study, err error) {
	given := slices.DeleteFunc([]string{s.casePath, s.studyPath, s.example}, func(flag string) bool { return flag == "" })
	switch {
	case len(given) != 1:
		return nil, badUsage("give one of --case FILE, --study FILE and --example NAME; see --help")
	case s.casePath != "":
		day, err = study.FromCase(locateCase(s.casePath, term))
	case s.studyPath != "":
		day, err = study.Load(s.studyPath)
	default:
		day, err = study.Example(s.example)
	}
	if err != nil {
		return nil, badInput{err}
	}
	for _, assumption := range day.Assumptions {
		term.note("Assumed: " + assumption)
	}
	term.warn(day.Warnings)
	return day, nil
}

func readCase(path string, term *terminal) (*matpower.Case, error) {
	if path == "" {
		return nil, badUsage("give --case FILE; see --help")
	}
	c, err := matpower.Read(locateCase(path, term))
	if err != nil {
		return nil, badInput{err}
	}
	term.warn(c.Warnings)
	return c, nil
}

// locateCase lets a bare name that is not in the working folder stand for a
// public case, in that folder's cases/ or in the one beside the program's bin/.
func locateCase(path string, term *terminal) string {
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) || path != filepath.Base(path) {
		return path
	}
	checkouts := []string{"."}
	if program, err := os.Executable(); err == nil {
		checkouts = append(checkouts, filepath.Dir(filepath.Dir(program)))
	}
	for _, checkout := range checkouts {
		if public, found := publiccase.Find(checkout, path); found {
			term.note("Using " + public)
			return public
		}
	}
	return path
}
