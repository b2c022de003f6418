package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/acscuc/acscuc/internal/remote"
)

// keptRuns is how many studies a worker holds at once.
const keptRuns = 4

type worker struct {
	*caller
	load remote.Loader

	mutex sync.Mutex
	runs  []knownRun // the latest last
}

type knownRun struct {
	id     string
	handle remote.Handler
}

// Serve answers a queue's requests, so many at a time, until ctx ends. load is called once for each run.
func (c *Conn) Serve(ctx context.Context, queue string, slots int, load remote.Loader) error {
	group, running := errgroup.WithContext(ctx)
	w := &worker{caller: c.newCaller(running, queue), load: load}
	for range slots {
		group.Go(func() error {
			return c.consume(running, c.ownQueue(queue), c.requestSubject(queue, "*"), 1, func(request jetstream.Msg) error {
				return w.answer(running, request)
			})
		})
	}
	if err := group.Wait(); ctx.Err() == nil {
		return err
	}
	return nil
}

// answer acknowledges a request only once its answer is stored. A lost acknowledgement only
// repeats the work.
func (w *worker) answer(ctx context.Context, request jetstream.Msg) error {
	defer keepAlive(request)()
	run, header := request.Headers().Get(runHeader), nats.Header{jobHeader: {request.Headers().Get(jobHeader)}}
	var body []byte
	var err error
	if metadata, _ := request.Metadata(); metadata != nil && metadata.NumDelivered > mostLosses {
		header.Set(lostHeader, "1")
	} else {
		body, err = w.work(ctx, run, request)
	}
	if errors.Is(err, jetstream.ErrObjectNotFound) { // the run has ended, or has its answer
		_ = request.Term()
		return nil
	} else if err != nil {
		header.Set(failedHeader, "1")
		body = []byte(err.Error())
	}
	if err = ctx.Err(); err == nil {
		_, err = w.send(ctx, answerSubject(request.Headers().Get(callerHeader)), run+"/answer/"+rand.Text(), header, body)
	}
	if err != nil {
		w.giveBack(ctx, request)
		return err
	}
	_ = request.Ack()
	return nil
}

func (w *worker) work(ctx context.Context, run string, request jetstream.Msg) ([]byte, error) {
	handle, err := w.handlerOf(ctx, run)
	if err != nil {
		return nil, err
	}
	body, err := w.bodyOf(ctx, request)
	if err != nil {
		return nil, err
	}
	return safely(func() ([]byte, error) { return handle(ctx, body) })
}

// giveBack spares the others the wait for a silent worker. It queues the request anew, since a
// second delivery would count as a loss.
func (w *worker) giveBack(ctx context.Context, request jetstream.Msg) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), pullWait)
	defer cancel()
	again := &nats.Msg{Subject: request.Subject(), Header: request.Headers(), Data: request.Data()}
	if _, err := w.js.PublishMsg(ctx, again, jetstream.WithMsgID(rand.Text())); err == nil {
		_ = request.DoubleAck(ctx)
	}
}

func keepAlive(request jetstream.Msg) (stop func()) {
	done := make(chan struct{})
	go func() {
		for ticks := time.Tick(heartbeat); ; {
			select {
			case <-ticks:
				_ = request.InProgress()
			case <-done:
				return
			}
		}
	}()
	return func() { close(done) }
}

// safely keeps one bad request from ending every worker in turn.
func safely[T any](do func() (T, error)) (result T, err error) {
	defer func() {
		if raised := recover(); raised != nil {
			err = fmt.Errorf("panic: %v", raised)
		}
	}()
	return do()
}

func (w *worker) handlerOf(ctx context.Context, id string) (remote.Handler, error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if i := slices.IndexFunc(w.runs, func(known knownRun) bool { return known.id == id }); i >= 0 {
		return w.runs[i].handle, nil
	}
	setup, err := w.get(ctx, id)
	if err != nil {
		return nil, err
	}
	peers := remote.Peers{Idle: w.anyIdle, Ask: func(ctx context.Context, request []byte) ([]byte, error) {
		return w.ask(ctx, id, request)
	}}
	handle, err := safely(func() (remote.Handler, error) { return w.load(setup, peers) })
	if err == nil {
		w.runs = append(w.runs[max(0, len(w.runs)+1-keptRuns):], knownRun{id, handle})
		w.Notify(fmt.Sprintf("Serving run %.8s", id))
	}
	return handle, err
}

// anyIdle tells whether a worker of the queue is waiting for a request.
func (w *worker) anyIdle(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, retryWait)
	defer cancel()
	consumer, err := w.js.Consumer(ctx, streamName, w.ownQueue(w.queue))
	return err == nil && consumer.CachedInfo().NumWaiting > 0
}
