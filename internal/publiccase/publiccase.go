// Package publiccase finds the cases that "make cases" unpacks.
package publiccase

import (
	"os"
	"path/filepath"
)

var folders = []string{
	"matpower",
	"pglib-opf", "pglib-opf/api", "pglib-opf/sad",
	"pglib-uc/ca", "pglib-uc/ferc", "pglib-uc/rts_gmlc",
}

// Find looks for a file name, such as "case118.m", under cases/ in a checkout.
func Find(checkout, name string) (path string, found bool) {
	for _, folder := range folders {
		path := filepath.Join(checkout, "cases", folder, name)
		if info, err := os.Stat(path); err == nil && !info.IsDir() {
			return path, true
		}
	}
	return "", false
}
