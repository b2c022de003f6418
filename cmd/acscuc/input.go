package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/gmlc"
	"github.com/acscuc/acscuc/internal/casefile"
	"github.com/acscuc/acscuc/internal/publiccase"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

const caseUsage = "a case `FILE`, from MATPOWER, PSS/E or CGMES"

// studySource holds the three ways to name a day.
type studySource struct {
	casePath, studyPath, example, data, initial string
	// model is the command of a market model, which has examples and notes of its own.
	model string
}

// examples returns the model's own, by their short names.
func (s *studySource) examples() (names []string) {
	for _, name := range study.ExampleNames() {
		if model, own := path.Split(name); path.Clean(model) == path.Clean(s.model) {
			names = append(names, own)
		}
	}
	if s.model == "" {
		names = append(names, gmlc.Name)
	}
	return names
}

func (s *studySource) declare(flags *pflag.FlagSet) {
	flags.StringVar(&s.casePath, "case", "", caseUsage+", with every default")
	flags.StringVar(&s.studyPath, "study", "", "a study `FILE` in YAML, or - for standard input")
	flags.StringVar(&s.example, "example", "", "the `NAME` of a built-in study: "+strings.Join(s.examples(), ", "))
	if s.model == "" {
		flags.StringVar(&s.data, "data", "", "the `DIR` with the files of --example "+gmlc.Name)
	}
	flags.StringVar(&s.initial, "initial", "", "start where the day in this `RESULT` file ended")
}

func (s *studySource) load(term *terminal) (day *study.Study, err error) {
	term.doing("reading the study")
	defer term.doing("working")
	given := slices.DeleteFunc([]string{s.casePath, s.studyPath, s.example}, func(flag string) bool { return flag == "" })
	switch {
	case len(given) != 1:
		return nil, badUsage("give one of --case FILE, --study FILE and --example NAME; see --help")
	case s.model == "" && (s.example == gmlc.Name || s.data != ""):
		day, err = s.loadGMLC()
	case s.casePath != "":
		day, err = study.FromCase(locateCase(s.casePath, term))
	case s.studyPath == "-":
		day, err = study.Read(os.Stdin, "study")
	case s.studyPath != "":
		day, err = study.Load(s.studyPath)
	case s.model != "" && !slices.Contains(s.examples(), s.example):
		return nil, badUsage("%s has no example %q; choose from %s", s.model, s.example, strings.Join(s.examples(), ", "))
	default:
		day, err = study.Example(path.Join(s.model, s.example))
	}
	if err == nil && s.initial != "" {
		err = startFrom(day, s.initial)
	}
	if err != nil {
		return nil, badInput{err}
	}
	if s.model == "" {
		term.tell(day.Assumptions, day.Warnings)
	}
	return day, nil
}

func (s *studySource) loadGMLC() (*study.Study, error) {
	data, err := openGMLC(s.example, s.data)
	if err != nil {
		return nil, err
	}
	return data.Study()
}

// openGMLC is for the one example whose data is not built in.
func openGMLC(example, dir string) (*gmlc.Data, error) {
	if example != gmlc.Name || dir == "" {
		return nil, fmt.Errorf("--example %s and --data DIR go together; DIR is %s", gmlc.Name, gmlc.Where)
	}
	return gmlc.Open(dir)
}

// startFrom also takes the folder of a result.
func startFrom(day *study.Study, path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, "result.json")
	}
	result, err := schedule.Read(path)
	if err != nil {
		return err
	}
	state, err := result.FinalState()
	if err == nil {
		err = day.StartFrom(state)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	day.Assumptions = append(day.Assumptions, "initial state: where the day of "+filepath.Base(path)+" ends")
	return nil
}

func readCase(path string, term *terminal) (*casefile.Case, error) {
	if path == "" {
		return nil, badUsage("give --case FILE; see --help")
	}
	c, err := casefile.Read(locateCase(path, term))
	if err != nil {
		return nil, badInput{err}
	}
	term.warn(c.Warnings)
	if len(c.Network.Links) > 0 && c.Converters == nil {
		term.warn([]string{"mpc.dcline (HVDC links) is left out here, as in MATPOWER; a day models it"})
	}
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
