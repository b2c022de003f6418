//go:build unix

package main

import (
	"cmp"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
)

var (
	shellBlock = regexp.MustCompile("(?s)```sh\n(.*?)```")
	link       = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	heading    = regexp.MustCompile(`(?m)^#+ (.*)`)
)

func pages(t *testing.T) []string {
	top, docs := filepath.Join(testenv.Root(t), "*.md"), filepath.Join(testenv.Root(t), "docs", "*.md")
	return append(testenv.Must(filepath.Glob(top))(t), testenv.Must(filepath.Glob(docs))(t)...)
}

// TestTheManualsCommands runs each page's sh blocks as one script, in a folder like a checkout in
// which make has done its work. Every day that they write must fit the schema.
func TestTheManualsCommands(t *testing.T) {
	testenv.Long(t)
	testenv.HiGHS(t)
	testenv.Case(t, "case118.m")
	for _, page := range pages(t) {
		script := ""
		for _, block := range shellBlock.FindAllStringSubmatch(string(testenv.Must(os.ReadFile(page))(t)), -1) {
			script += block[1]
		}
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			const checkout = `ln -s "$1/cases" cases; ln -s "$(dirname "$(command -v acscuc)")" bin; make() { command make -n -C "$root" "$@" >/dev/null; }; root=$1` + "\n"
			shell := exec.CommandContext(t.Context(), "bash", "-euc", checkout+script, "bash", testenv.Root(t))
			shell.Dir = t.TempDir()
			if said, err := shell.CombinedOutput(); err != nil {
				t.Fatalf("%v:\n%s", err, said)
			}
			for _, path := range testenv.Must(filepath.Glob(filepath.Join(shell.Dir, "*", "units.csv")))(t) {
				text := testenv.Must(os.ReadFile(filepath.Join(path, "..", "result.json")))(t)
				var head struct{ Model string }
				_ = json.Unmarshal(text, &head) // or the schema finds fault
				if err := testenv.Validate(t, cmp.Or(head.Model, "result"), text); err != nil {
					t.Errorf("%s: %v", path, err)
				}
			}
		})
	}
}

func TestTheManualsLinks(t *testing.T) {
	for _, page := range pages(t) {
		for _, found := range link.FindAllStringSubmatch(string(testenv.Must(os.ReadFile(page))(t)), -1) {
			text, err := os.ReadFile(filepath.Join(page, "..", cmp.Or(found[1], filepath.Base(page))))
			anchors := []string{""}
			for _, title := range heading.FindAllStringSubmatch(string(text), -1) {
				anchors = append(anchors, strings.NewReplacer(" ", "-", "`", "", "'", "", ",", "", ":",
					"").Replace(strings.ToLower(title[1])))
			}
			if err != nil || !slices.Contains(anchors, found[2]) {
				t.Errorf("%s: the link %s leads nowhere", filepath.Base(page), found[0])
			}
		}
	}
}
