package input

import (
	"fmt"
	"path/filepath"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// CleanName makes a user's label fit to print on one line and to compare. The
// result shares no memory with the file that it came from.
func CleanName(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, name)
	return strings.Clone(norm.NFC.String(strings.TrimSpace(name)))
}

// NameWarning returns a warning if a name from the text may be garbled because
// its code page was guessed, and otherwise "". Comments do not matter.
func (t Text) NameWarning(name string) string {
	if !t.guessed || !strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII }) {
		return ""
	}
	return fmt.Sprintf("%s is not UTF-8, so names such as %q are read as Windows-1252; if they look wrong, save it as UTF-8",
		filepath.Base(t.Path), name)
}
