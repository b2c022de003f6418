// Package remote puts slaves and areas behind a transport that knows only bytes.
package remote

import (
	"context"
	"errors"

	"github.com/acscuc/acscuc/internal/wire"
)

// Pool is workers elsewhere.
type Pool interface {
	// Open sends what all of a run's requests share to the workers of a queue. The run ends with ctx.
	Open(ctx context.Context, queue string, setup []byte) (Handler, error)
}

// Handler answers requests, from any number of goroutines. It may get one more than once.
type Handler func(ctx context.Context, request []byte) ([]byte, error)

// Peers are the other workers of a run, as one of them sees them.
type Peers struct {
	// Idle tells whether any is waiting for a request.
	Idle func(context.Context) bool
	Ask  Handler
}

// Loader is a worker's side of Open.
type Loader func(setup []byte, peers Peers) (Handler, error)

// ErrFailed marks the error of a solver on a worker, as against one of the transport.
var ErrFailed = errors.New("on a worker")

// ErrLost marks a request that has been given up, as it may be what kills its workers.
var ErrLost = errors.New("the workers lost it")

func open(ctx context.Context, pool Pool, queue string, setup any) (Handler, error) {
	data, err := wire.Encode(setup)
	if err != nil {
		return nil, err
	}
	return pool.Open(ctx, queue, data)
}

func call[Reply any](ctx context.Context, handle Handler, request any) (reply Reply, err error) {
	data, err := wire.Encode(request)
	if err == nil {
		data, err = handle(ctx, data)
	}
	if err != nil {
		return reply, err
	}
	return wire.Decode[Reply](data)
}

func handlerOf[Request, Reply any](answer func(context.Context, Request) (Reply, error)) Handler {
	return func(ctx context.Context, data []byte) ([]byte, error) {
		request, err := wire.Decode[Request](data)
		if err != nil {
			return nil, err
		}
		reply, err := answer(ctx, request)
		if err != nil {
			return nil, err
		}
		return wire.Encode(reply)
	}
}
