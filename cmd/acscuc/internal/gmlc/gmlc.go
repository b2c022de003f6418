// Package gmlc holds the study of RTS-GMLC, whose data the user fetches, and reads the schedule
// that is published with it.
package gmlc

import (
	_ "embed"
	"os"
	"path/filepath"
	"strings"

	"github.com/acscuc/acscuc/study"
)

// Name is that of the example.
const Name = "rts-gmlc"

// Where says how to get the data.
const Where = "the folder RTS_Data of https://github.com/GridMod/RTS-GMLC"

//go:embed rts-gmlc.yaml
var text string

// Data is a folder with RTS-GMLC's files.
type Data struct {
	dir, casePath string
}

// Open takes RTS_Data or the folder above it. The case and the published schedule may be where the repository
// has them, or at the top.
func Open(dir string) (*Data, error) {
	d := &Data{dir: dir}
	if inner, found := d.first("RTS_Data"); found {
		d.dir = d.path(inner)
	}
	casePath, found := d.first("FormattedData/MATPOWER/RTS_GMLC.m", "RTS_GMLC.m")
	if !found {
		return nil, &study.InputError{File: dir, Cause: "it has no RTS_GMLC.m; give " + Where}
	}
	d.casePath = casePath
	return d, nil
}

func (d *Data) path(name string) string { return filepath.Join(d.dir, filepath.FromSlash(name)) }

// first returns the first of some names that the folder has.
func (d *Data) first(names ...string) (name string, found bool) {
	for _, name := range names {
		if _, err := os.Stat(d.path(name)); err == nil {
			return name, true
		}
	}
	return "", false
}

// Text returns the study file, whose paths are relative to the data's folder.
func (d *Data) Text() string {
	return strings.Replace(text, "case: RTS_GMLC.m", "case: "+d.casePath, 1)
}

// Study returns the example.
func (d *Data) Study() (*study.Study, error) { return d.read(d.Text()) }

func (d *Data) read(text string) (*study.Study, error) {
	return study.Read(strings.NewReader(text), d.path(Name+".yaml"))
}
