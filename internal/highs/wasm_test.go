package highs

import (
	"os"
	"strings"
	"testing"

	wasm "github.com/tetratelabs/wazero/api"
)

// cappedMemory has pages, and can grow to 100.
type cappedMemory struct {
	wasm.Memory
	pages uint32
}

func (m *cappedMemory) Size() uint32 { return m.pages * wasmPage }

func (m *cappedMemory) Grow(more uint32) (uint32, bool) {
	if m.pages+more > 100 {
		return 0, false
	}
	m.pages += more
	return m.pages - more, true
}

func TestMemoryGrowsUpToItsLimit(t *testing.T) {
	for _, c := range []struct{ have, want, gets uint32 }{
		{40, 41, 50}, {40, 70, 70}, {90, 91, 91}, {90, 100, 100}, {90, 101, 90},
	} {
		memory := &cappedMemory{pages: c.have}
		if grown := grow(memory, c.want*wasmPage); memory.pages != c.gets || grown != (c.gets >= c.want) {
			t.Errorf("%+v: got %d pages and %v", c, memory.pages, grown)
		}
	}
}

func TestATrapIsNamedInTheError(t *testing.T) {
	if os.Getenv(PathVariable) != anyWasm {
		t.Skip("only WebAssembly traps")
	}
	library, err := Load(t.Context(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	trapping := *library.api
	trapping.run = func(h handle, _ *lifeline) int32 { // the module may open no file
		return library.api.setOption(h, "log_file", "log.txt")
	}
	model, _ := emptyModel(&trapping)
	defer model.Close()
	model.AddVar(1, 2, 3)
	if _, err := model.Solve(t.Context(), Settings{}); err == nil ||
		!strings.Contains(err.Error(), "trapped in Highs_setStringOptionValue") {
		t.Errorf("got %v", err)
	}
}
