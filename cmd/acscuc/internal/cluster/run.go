package cluster

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/acscuc/acscuc/internal/remote"
)

// Open makes the connection a remote.Pool.
func (c *Conn) Open(ctx context.Context, queue string, setup []byte) (remote.Handler, error) {
	run := c.newCaller(ctx, queue)
	if err := c.put(ctx, run.id, compressor().EncodeAll(setup, nil)); err != nil {
		return nil, fmt.Errorf("sending the study to the queue: %w", err)
	}
	const quiet = 10 * time.Second
	reminder := time.AfterFunc(quiet, func() {
		if !run.heard.Load() {
			c.Notify(fmt.Sprintf("No worker has answered for %s yet; acscuc worker starts one. It must be of this version, %s.", queue, c.Version))
		}
	})
	c.runs.Go(func() {
		<-run.alive.Done()
		reminder.Stop()
		c.clearUp(ctx, queue, run.id)
	})
	return func(ctx context.Context, request []byte) ([]byte, error) { return run.ask(ctx, run.id, request) }, nil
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

// clearUp removes a run's requests and objects. It may fail as discard may.
func (c *Conn) clearUp(ctx context.Context, queue, run string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), pullWait)
	defer cancel()
	_ = c.stream.Purge(ctx, jetstream.WithPurgeSubject(c.requestSubject(queue, run)))
	objects, _ := c.objects.List(ctx)
	for _, object := range objects {
		if strings.HasPrefix(object.Name, run) {
			c.discard(ctx, object.Name)
		}
	}
}
