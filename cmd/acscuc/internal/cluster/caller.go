package cluster

import (
	"context"
	"crypto/rand"
	"fmt"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/acscuc/acscuc/internal/remote"
)

// caller sends requests to a queue and takes their answers. A run is one, and so is each worker.
type caller struct {
	*Conn
	id, queue string
	// alive ends with the caller, or with the cause of its failure.
	alive   context.Context
	jobs    atomic.Int64
	waiting sync.Map // of a channel for the answer, by job
	heard   atomic.Bool
}

// newCaller takes answers until ctx ends, and then clears up after itself. That may fail as discard may.
func (c *Conn) newCaller(ctx context.Context, queue string) *caller {
	own := &caller{Conn: c, id: rand.Text(), queue: queue}
	var fail context.CancelCauseFunc
	own.alive, fail = context.WithCancelCause(ctx)
	c.runs.Go(func() {
		const batch = 256
		fail(c.consume(ctx, "answers-"+own.id, answerSubject(own.id), batch, own.deliver))
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), pullWait)
		defer cancel()
		_ = c.js.DeleteConsumer(ctx, streamName, "answers-"+own.id)
		_ = c.stream.Purge(ctx, jetstream.WithPurgeSubject(answerSubject(own.id)))
	})
	return own
}

// deliver drops an answer that is stale, repeated, or of another version.
func (c *caller) deliver(message jetstream.Msg) error {
	if message.Headers().Get(versionHeader) == c.Version {
		if waiter, wanted := c.waiting.LoadAndDelete(message.Headers().Get(jobHeader)); wanted {
			c.heard.Store(true)
			waiter.(chan jetstream.Msg) <- message
		}
	}
	_ = message.Ack() // if that is lost, it comes again and is dropped
	return nil
}

// ask sends a request to the workers of a run.
func (c *caller) ask(ctx context.Context, run string, request []byte) ([]byte, error) {
	job, answered := strconv.FormatInt(c.jobs.Add(1), 10), make(chan jetstream.Msg, 1)
	c.waiting.Store(job, answered)
	defer c.waiting.Delete(job)
	header := nats.Header{runHeader: {run}, callerHeader: {c.id}, jobHeader: {job}}
	sequence, err := c.send(ctx, c.requestSubject(c.queue, run), run+"/request/"+c.id+"/"+job, header, request)
	if err != nil {
		return nil, err
	}
	select {
	case <-c.alive.Done():
		return nil, context.Cause(c.alive)
	case <-ctx.Done():
		withdraw, cancel := context.WithTimeout(c.alive, retryWait)
		defer cancel()
		_ = c.stream.DeleteMsg(withdraw, sequence) // at worst, a worker answers in vain
		return nil, ctx.Err()
	case message := <-answered:
		body, err := c.bodyOf(ctx, message)
		c.discard(ctx, header.Get(objectHeader), message.Headers().Get(objectHeader))
		switch {
		case message.Headers().Get(lostHeader) != "":
			return nil, fmt.Errorf("%w: %d in turn died or went silent with it, so no other gets it; they may lack memory",
				remote.ErrLost, mostLosses)
		case err == nil && message.Headers().Get(failedHeader) != "":
			return nil, fmt.Errorf("%w: %s", remote.ErrFailed, body)
		}
		return body, err
	}
}
