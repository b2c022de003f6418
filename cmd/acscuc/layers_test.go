package main

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
)

// TestImportsGoDownTheLayers takes the layers from the numbered rows of docs/architecture.md.
func TestImportsGoDownTheLayers(t *testing.T) {
	const module = "github.com/acscuc/acscuc/"
	layers := map[string]int{}
	for layer, row := range regexp.MustCompile(`(?m)^\| \d+ \|(.*)`).FindAllString(testenv.Texts(t,
		"docs/architecture.md")[0], -1) {
		for _, name := range regexp.MustCompile("`([^`]+)`").FindAllStringSubmatch(row, -1) {
			layers[name[1]], layers["internal/"+name[1]] = layer+1, layer+1
		}
	}
	list := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...")
	for line := range strings.Lines(string(testenv.Must(list.Output())(t))) {
		paths := strings.Fields(line)
		own := strings.TrimPrefix(paths[0], module)
		if layers[own] == 0 {
			t.Errorf("%s is in no layer", own)
		}
		for _, path := range paths[1:] {
			if other, ours := strings.CutPrefix(path, module); ours && layers[other] <= layers[own] {
				t.Errorf("%s imports %s, which is not below it", own, other)
			}
		}
	}
}
