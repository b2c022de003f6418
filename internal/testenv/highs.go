package testenv

import (
	"context"
	"sync"
	"testing"

	"github.com/acscuc/acscuc/internal/highs"
)

var loadHiGHS = sync.OnceValues(func() (*highs.Library, error) {
	return highs.Load(context.Background(), highs.Options{})
})

// HiGHS returns the solver, and sets it up if need be. It never skips.
func HiGHS(t testing.TB) *highs.Library {
	t.Helper()
	library, err := loadHiGHS()
	if err != nil {
		t.Fatal(err)
	}
	return library
}
