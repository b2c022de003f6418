package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"time"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/summary"
	"github.com/acscuc/acscuc/internal/atomicfile"
	"github.com/acscuc/acscuc/internal/jsontext"
)

// output holds the flags that say where an answer goes.
type output struct {
	dir  string
	json bool
	// named means that the run chose dir itself.
	named bool
}

func (o *output) declare(flags *pflag.FlagSet) {
	flags.StringVar(&o.dir, "out", "", "write files into `DIR`")
	flags.BoolVar(&o.json, "json", false, "print the answer as JSON, and write no files without --out")
}

func (o *output) prepare() error { return prepareFolder("--out", o.dir) }

// prepareFolder finds a folder that cannot be written before any time is spent.
func prepareFolder(flag, dir string) error {
	if dir == "" {
		return nil
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return badUsage("%s %s: %w", flag, dir, err)
	}
	probe, err := os.CreateTemp(dir, ".probe-")
	if err != nil {
		return badUsage("%s %s cannot be written: %w", flag, dir, errors.Unwrap(err))
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// prepareNamed is prepare, with a new folder if there is neither --out nor --json.
func (o *output) prepareNamed(name string) (err error) {
	o.named = o.dir == "" && !o.json
	if o.named {
		o.dir, err = newFolder(name)
		if err != nil {
			return err
		}
	}
	return o.prepare()
}

// removeIfEmpty takes away a folder of the run's own that a failure left empty.
func (o *output) removeIfEmpty() {
	if o.named {
		os.Remove(o.dir)
	}
}

var awkwardInFileNames = regexp.MustCompile(`[^\pL\pN_.-]+`)

// newFolder makes a folder that no other run has, named by study and time.
func newFolder(studyName string) (string, error) {
	stem := fmt.Sprintf("acscuc-%.40s-%s", awkwardInFileNames.ReplaceAllString(studyName, "_"),
		time.Now().Format("20060102-150405"))
	for dir, n := stem, 2; ; dir, n = fmt.Sprintf("%s-%d", stem, n), n+1 {
		if err := os.Mkdir(dir, 0o777); err == nil {
			return dir, nil
		} else if !errors.Is(err, fs.ErrExist) {
			return "", badUsage("%w; name another folder with --out", err)
		}
	}
}

// print gives the answer as JSON or as its summary.
func (o *output) print(term *terminal, answer any, text *summary.Summary) error {
	term.doing(idle) // a pager may hold the answer up
	if o.json {
		term.note(text.String())
		return jsontext.Write(term.stdout, answer)
	}
	_, err := fmt.Fprintln(term.stdout, text)
	return err
}

// deliver prints an answer that is one JSON file, and saves it under --out.
func (o *output) deliver(term *terminal, name string, answer any, text *summary.Summary) error {
	var err error
	if o.dir != "" {
		path := filepath.Join(o.dir, name)
		if err = atomicfile.Write(path, func(w io.Writer) error { return jsontext.Write(w, answer) }); err == nil {
			text.Field("File", "%s", path)
		}
	}
	return errors.Join(err, o.print(term, answer, text))
}
