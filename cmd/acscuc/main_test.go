package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/testenv"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"acscuc": main})
}

// TestScripts runs testdata/*.txtar, each in a folder that has ring.m and ring.yaml.
func TestScripts(t *testing.T) {
	library, ring := testenv.HiGHS(t).Path(), os.DirFS(filepath.Join(testenv.Root(t), "verify", "testdata"))
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata",
		RequireExplicitExec: true,
		Cmds:                map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "replace": replace},
		Setup: func(env *testscript.Env) error {
			if filepath.IsAbs(library) { // otherwise it is the system's
				env.Setenv(highs.PathVariable, library)
			}
			env.Setenv("CASES", filepath.Join(testenv.Root(t), "testdata", "cases"))
			return os.CopyFS(env.WorkDir, ring)
		},
	})
}

// exits CODE PROGRAM ARG... runs a program and demands its exit code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code, err := 0, ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

// replace FROM OLD NEW TO copies a file with one piece of text changed.
func replace(ts *testscript.TestScript, _ bool, args []string) {
	before, after, found := strings.Cut(ts.ReadFile(args[0]), args[1])
	if !found {
		ts.Fatalf("%s does not hold %q", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[3]), []byte(before+args[2]+after), 0o600))
}
