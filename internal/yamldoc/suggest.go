package yamldoc

import (
	"fmt"
	"slices"
	"strings"
)

// suggest names the key that is nearest to an unknown one.
func suggest(unknown string, keys []string) string {
	const longestCompared = 64
	unknown = strings.ToLower(unknown[:min(len(unknown), longestCompared)])
	nearest := slices.MinFunc(keys, func(a, b string) int {
		return editDistance(unknown, a) - editDistance(unknown, b)
	})
	if editDistance(unknown, nearest) <= (len(nearest)+2)/3 {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	return fmt.Sprintf("the nearest is %q, of %s", nearest, strings.Join(keys, ", "))
}

// editDistance is Levenshtein's, by bytes.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
