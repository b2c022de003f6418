package casefile

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"strings"

	"github.com/acscuc/acscuc/internal/input"
)

// pythonVariable names a Python that has the package acscuc. The command that its wheel installs sets it.
const pythonVariable = "ACSCUC_POWSYBL"

// powsyblExtensions are those of CGMES, UCTE-DEF and PowSyBl's own formats.
var powsyblExtensions = []string{"zip", "uct", "ucte", "xiidm", "iidm", "jiidm", "biidm", "xml"}

// readThroughPowSyBl has the Python package convert a file.
func readThroughPowSyBl(path string) (*Case, error) {
	const noExtra = 3 // the converter's exit code
	if _, err := input.ReadBytes(path, maxConvertedBytes); err != nil {
		return nil, err
	}
	missing := &input.Error{File: path, Cause: `CGMES, UCTE-DEF and XIIDM are read through PowSyBl. ` +
		`Install acscuc's Python package with that extra, as in: pip install "acscuc[powsybl]",` +
		` or from a clone: pip install ".[powsybl]". ` +
		`Then use the acscuc command that it installs`}
	python := os.Getenv(pythonVariable)
	if python == "" {
		return nil, missing
	}
	var said bytes.Buffer
	converter := exec.Command(python, "-P", "-m", "acscuc._powsybl", path)
	converter.Stderr = &said
	text, err := converter.Output()
	ended, ran := errors.AsType[*exec.ExitError](err)
	switch {
	case err == nil:
		return parseConverted(path, text)
	case !ran:
		return nil, &input.Error{File: path, Cause: pythonVariable + " cannot be run: " + err.Error()}
	case ended.ExitCode() == noExtra:
		return nil, missing
	}
	lines := strings.Split(strings.TrimSpace(said.String()), "\n")
	return nil, &input.Error{File: path, Cause: "PowSyBl cannot read it: " + input.CleanName(lines[len(lines)-1])}
}
