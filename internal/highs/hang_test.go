package highs

import (
	"context"
	"sync/atomic"
	"testing"
	"time"
)

func TestASolveThatIgnoresItsInterruptIsLeftBehind(t *testing.T) {
	library, err := Load(t.Context(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func(usual time.Duration) { grace = usual }(grace)
	grace = time.Millisecond
	ctx, cancel := context.WithCancel(t.Context())
	stubborn := *library.api
	stubborn.run = func(h handle, line *lifeline) int32 {
		if ctx.Err() == nil {
			cancel()
			select {}
		}
		return library.api.run(h, line)
	}
	model, _ := emptyModel(&stubborn)
	defer model.Close()
	model.AddInteger(1, 2, 3)
	if solution, err := model.Solve(ctx, Settings{}); err != nil || solution.Status != Limit {
		t.Errorf("%v, %v", solution.Status, err)
	}
	if solution, err := model.Solve(context.Background(), Settings{Relax: true}); err != nil || solution.Objective != 2 {
		t.Errorf("afterwards: %v, %v", solution, err)
	}
}

func TestAMILPThatIsStuckIsSolvedAnotherWay(t *testing.T) {
	library, err := Load(t.Context(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func(usual time.Duration) { tick = usual }(tick)
	tick = time.Millisecond
	var stuck atomic.Bool
	stubborn := *library.api
	stubborn.callsBack = true
	stubborn.run = func(h handle, line *lifeline) int32 {
		if !stuck.Swap(true) {
			select {}
		}
		return library.api.run(h, line)
	}
	model, _ := emptyModel(&stubborn)
	defer model.Close()
	model.AddInteger(1, 2, 3)
	if solution, err := model.Solve(context.Background(), Settings{}); err != nil || solution.Status != Optimal || solution.Objective != 2 {
		t.Errorf("%v, %v", solution, err)
	}
}
