package highs

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"time"
)

// hanging returns a model whose optimum is 2. Its first few runs call begin, and never end.
func hanging(t *testing.T, runs int32, begin func()) *Model {
	library, err := Load(t.Context(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	var hung atomic.Int32
	stubborn := *library.api
	stubborn.run = func(h handle, line *lifeline) int32 {
		if hung.Add(1) <= runs {
			begin()
			select {}
		}
		return library.api.run(h, line)
	}
	model, _ := emptyModel(&stubborn)
	t.Cleanup(model.Close)
	model.AddInteger(1, 2, 3)
	return model
}

func TestASolveThatIgnoresItsInterruptIsLeftBehind(t *testing.T) {
	defer func(usual time.Duration) { grace = usual }(grace)
	grace = time.Millisecond
	ctx, cancel := context.WithCancel(t.Context())
	model := hanging(t, 1, cancel)
	if solution, err := model.Solve(ctx, Settings{}); err != nil || solution.Status != Limit {
		t.Errorf("%v, %v", solution.Status, err)
	}
	if solution, err := model.Solve(context.Background(), Settings{Relax: true}); err != nil || solution.Objective != 2 {
		t.Errorf("afterwards: %v, %v", solution, err)
	}
}

func TestASolveThatIsStuckIsTriedAnotherWay(t *testing.T) {
	defer func(usual time.Duration) { tick = usual }(tick)
	tick = 200 * time.Millisecond // time enough for the run to begin
	for _, relax := range []bool{false, true} {
		if solution, err := hanging(t, 1, func() {}).Solve(t.Context(), Settings{Relax: relax}); err != nil ||
			solution.Status != Optimal || solution.Objective != 2 {
			t.Errorf("%v, %v", solution, err)
		}
	}
}

func TestASolveThatIsStuckTwiceIsAnError(t *testing.T) {
	defer func(usual time.Duration) { tick = usual }(tick)
	tick = 20 * time.Millisecond
	if _, err := hanging(t, 2, func() {}).Solve(t.Context(), Settings{}); !errors.Is(err, errStuck) {
		t.Errorf("got %v", err)
	}
}
