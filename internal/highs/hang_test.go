package highs

import (
	"context"
	"sync/atomic"
	"testing"
	"time"
)

// hangingOnce returns a model whose optimum is 2. Its first run calls begin, and never ends.
func hangingOnce(t *testing.T, begin func()) *Model {
	library, err := Load(t.Context(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	var hung atomic.Bool
	stubborn := *library.api
	stubborn.callsBack = true
	stubborn.run = func(h handle, line *lifeline) int32 {
		if !hung.Swap(true) {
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
	model := hangingOnce(t, cancel)
	if solution, err := model.Solve(ctx, Settings{}); err != nil || solution.Status != Limit {
		t.Errorf("%v, %v", solution.Status, err)
	}
	if solution, err := model.Solve(context.Background(), Settings{Relax: true}); err != nil || solution.Objective != 2 {
		t.Errorf("afterwards: %v, %v", solution, err)
	}
}

func TestAMILPThatIsStuckIsSolvedAnotherWay(t *testing.T) {
	defer func(usual time.Duration) { tick = usual }(tick)
	tick = 200 * time.Millisecond // time enough for the run to begin
	if solution, err := hangingOnce(t, func() {}).Solve(t.Context(), Settings{}); err != nil || solution.Status != Optimal || solution.Objective != 2 {
		t.Errorf("%v, %v", solution, err)
	}
}
