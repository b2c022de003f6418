package cluster

import (
	"context"
	"crypto/rand"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/acscuc/acscuc/internal/remote"
)

// run is the coordinator's side of one study on one queue.
type run struct {
	*Conn
	id, queue string
	// alive ends with the run, or with the cause of its failure.
	alive   context.Context
	jobs    atomic.Int64
	waiting sync.Map // of a channel for the answer, by job
	heard   atomic.Bool
}

// Open makes the connection a remote.Pool.
func (c *Conn) Open(ctx context.Context, queue string, setup []byte) (remote.Handler, error) {
	r := &run{Conn: c, id: rand.Text(), queue: queue}
	if err := c.put(ctx, r.id, compressor().EncodeAll(setup, nil)); err != nil {
		return nil, fmt.Errorf("sending the study to the queue: %w", err)
	}
	var fail context.CancelCauseFunc
	r.alive, fail = context.WithCancelCause(ctx)
	const batch, quiet = 256, 10 * time.Second
	reminder := time.AfterFunc(quiet, func() {
		if !r.heard.Load() {
			c.Notify(fmt.Sprintf("No worker has answered for %s yet; acscuc worker starts one. It must be of this version, %s.", queue, c.Version))
		}
	})
	c.runs.Go(func() {
		fail(c.consume(ctx, "answers-"+r.id, answerSubject(r.id), batch, r.deliver))
		reminder.Stop()
		r.clearUp(ctx)
	})
	return r.ask, nil
}

// deliver drops an answer that is stale, repeated, or of another version.
func (r *run) deliver(message jetstream.Msg) error {
	if message.Headers().Get(versionHeader) == r.Version {
		if waiter, wanted := r.waiting.LoadAndDelete(message.Headers().Get(jobHeader)); wanted {
			r.heard.Store(true)
			waiter.(chan jetstream.Msg) <- message
		}
	}
	_ = message.Ack() // if that is lost, it comes again and is dropped
	return nil
}

func (r *run) ask(ctx context.Context, request []byte) ([]byte, error) {
	job, answered := strconv.FormatInt(r.jobs.Add(1), 10), make(chan jetstream.Msg, 1)
	r.waiting.Store(job, answered)
	defer r.waiting.Delete(job)
	header := nats.Header{runHeader: {r.id}, jobHeader: {job}}
	sequence, err := r.send(ctx, r.requestSubject(r.queue, r.id), r.id+"/request/"+job, header, request)
	if err != nil {
		return nil, err
	}
	select {
	case <-r.alive.Done():
		return nil, context.Cause(r.alive)
	case <-ctx.Done():
		withdraw, cancel := context.WithTimeout(r.alive, retryWait)
		defer cancel()
		_ = r.stream.DeleteMsg(withdraw, sequence) // at worst, a worker answers in vain
		return nil, ctx.Err()
	case message := <-answered:
		body, err := r.bodyOf(ctx, message)
		r.discard(ctx, header.Get(objectHeader), message.Headers().Get(objectHeader))
		switch {
		case message.Headers().Get(lostHeader) != "":
			return nil, fmt.Errorf("%w: %d in turn died or went silent with it, so no other gets it; they may lack memory", remote.ErrLost, mostLosses)
		case err == nil && message.Headers().Get(failedHeader) != "":
			return nil, fmt.Errorf("%w: %s", remote.ErrFailed, body)
		}
		return body, err
	}
}

// discard may fail, as all on the server expires anyway.
func (c *Conn) discard(ctx context.Context, objects ...string) {
	ctx, cancel := context.WithTimeout(ctx, pullWait)
	defer cancel()
	for _, name := range objects {
		if name != "" {
			_ = c.objects.Delete(ctx, name)
		}
	}
}

// clearUp may fail as discard may.
func (r *run) clearUp(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), pullWait)
	defer cancel()
	_ = r.js.DeleteConsumer(ctx, streamName, "answers-"+r.id)
	for _, subject := range []string{r.requestSubject(r.queue, r.id), answerSubject(r.id)} {
		_ = r.stream.Purge(ctx, jetstream.WithPurgeSubject(subject))
	}
	objects, _ := r.objects.List(ctx)
	for _, object := range objects {
		if strings.HasPrefix(object.Name, r.id) {
			r.discard(ctx, object.Name)
		}
	}
}
