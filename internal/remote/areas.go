package remote

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/acscuc/acscuc/internal/area"
	"github.com/acscuc/acscuc/internal/wire"
)

// AreaQueue is that of one area, whose worker gets no other's data.
func AreaQueue(number int) string { return fmt.Sprint("area", number) }

// Area is as an area.Area, but elsewhere.
type Area struct {
	handle         Handler
	number, rounds int
}

type areaSetup struct {
	Data     *area.Data
	Settings area.Settings
}

type areaRequest struct {
	Round    int
	Messages []area.Message
}

// OpenArea sends an area its own data.
func OpenArea(ctx context.Context, pool Pool, data *area.Data, settings area.Settings) (*Area, error) {
	handle, err := open(ctx, pool, AreaQueue(data.Number), areaSetup{data, settings})
	return &Area{handle: handle, number: data.Number}, err
}

// Round is area.Area's.
func (a *Area) Round(ctx context.Context, messages []area.Message) (*area.Reply, error) {
	a.rounds++
	reply, err := call[*area.Reply](ctx, a.handle, areaRequest{a.rounds, messages})
	if errors.Is(err, ErrLost) {
		err = fmt.Errorf("round %d of area %d: %w", a.rounds, a.number, err)
	} else if err == nil && reply == nil {
		err = area.ErrInfeasible
	}
	return reply, err
}

// ServeArea is the worker's side of OpenArea. An area goes on from its last point, so it answers a
// repeated round from memory. One that takes over from a dead worker starts from the borders alone.
func ServeArea(data []byte, threads int) (Handler, error) {
	setup, err := wire.Decode[areaSetup](data)
	if err != nil {
		return nil, err
	}
	setup.Settings.Threads = threads
	solver := area.New(setup.Data, setup.Settings)
	var mutex sync.Mutex
	var answered int
	var last *area.Reply
	return handlerOf(func(ctx context.Context, request areaRequest) (*area.Reply, error) {
		mutex.Lock()
		defer mutex.Unlock()
		if request.Round > answered {
			reply, err := solver.Round(ctx, request.Messages)
			if err != nil && !errors.Is(err, area.ErrInfeasible) {
				return nil, err
			}
			answered, last = request.Round, reply
		}
		return last, nil
	}), nil
}
