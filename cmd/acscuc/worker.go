package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"runtime"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/cluster"
	"github.com/acscuc/acscuc/internal/remote"
	"github.com/acscuc/acscuc/internal/version"
)

// queue holds the flags that lead to other machines.
type queue struct {
	url, listen string
	access      cluster.Access
}

func (q *queue) declareClient(flags *pflag.FlagSet) {
	flags.StringVar(&q.url, "nats", "", "reach workers through the NATS server at this `URL`")
	flags.StringVar(&q.access.SecretFile, "secret-file", "",
		"the `FILE` with the server's token, user:password or credentials (default: $"+cluster.SecretVariable+")")
	flags.StringVar(&q.access.CA, "tls-ca", "", "trust the server's certificate by this `FILE`")
	flags.StringVar(&q.access.Cert, "tls-cert", "", "this process's own certificate `FILE`")
	flags.StringVar(&q.access.Key, "tls-key", "", "the `FILE` of that certificate's key")
}

func (q *queue) declare(flags *pflag.FlagSet) {
	flags.StringVar(&q.listen, "listen", "", "start a NATS server for workers on this `PORT` of loopback, or on HOST:PORT")
	q.declareClient(flags)
}

// open returns no pool, and opens no socket, unless a flag asks for one.
func (q *queue) open(ctx context.Context, term *terminal) (pool remote.Pool, release func(), err error) {
	q.access.Version, q.access.Notify = version.String(), term.note
	switch {
	case q.url != "" && q.listen != "":
		return nil, nil, badUsage("give --nats for the site's server or --listen for one of our own, but not both")
	case q.listen != "":
		return q.openEmbedded(ctx, term)
	case q.url == "":
		return nil, func() {}, nil
	}
	conn, err := cluster.Connect(ctx, q.url, &q.access, false)
	if err != nil {
		return nil, nil, err
	}
	return conn, conn.Close, nil
}

func (q *queue) openEmbedded(ctx context.Context, term *terminal) (pool remote.Pool, release func(), err error) {
	dir, err := os.MkdirTemp("", "acscuc-queue-")
	if err != nil {
		return nil, nil, err
	}
	server, err := cluster.Listen(q.listen, dir, &q.access)
	if err != nil {
		return nil, nil, errors.Join(err, os.RemoveAll(dir))
	}
	stop := func() {
		server.Close()
		_ = os.RemoveAll(dir)
	}
	conn, err := server.Connect(ctx, &q.access)
	if err != nil {
		stop()
		return nil, nil, err
	}
	term.note("Listening for workers at " + server.URL())
	return conn, func() {
		conn.Close()
		stop()
	}, nil
}

// workerCommand serves other processes' runs.
type workerCommand struct {
	queue  queue
	budget budget
	area   int
	flags  *pflag.FlagSet
}

func (c *workerCommand) help() string {
	return `acscuc worker solves slaves and screens outages for runs on other machines, until it is
stopped. It needs no files and no HiGHS, and may join or leave at any time.

Examples:
  acscuc worker --nats nats://localhost:4222
  acscuc --study day.yaml --listen 4222          the run that it serves
  acscuc worker --nats nats://localhost:4222 --area 2    one area of acscuc areas

Exit codes: 0 stopped, 1 failure, 2 bad usage or refused.
`
}

func (c *workerCommand) declare(flags *pflag.FlagSet) {
	c.flags = flags
	c.queue.declareClient(flags)
	c.budget.declare(flags)
	flags.IntVar(&c.area, "area", 0, "serve area `N` of acscuc areas, and no slaves")
}

func (c *workerCommand) run(ctx context.Context, term *terminal) (exitCode, error) {
	if c.queue.url == "" {
		return 0, badUsage("give --nats URL; see --help")
	}
	if err := c.budget.check(); err != nil {
		return 0, err
	}
	ctx, cancel := c.budget.limit(ctx)
	defer cancel()
	c.queue.access.Version, c.queue.access.Notify = version.String(), term.note
	conn, err := cluster.Connect(ctx, c.queue.url, &c.queue.access, true)
	if ctx.Err() != nil {
		return exitOK, nil
	} else if err != nil {
		return 0, err
	}
	defer conn.Close()
	term.doing(idle)
	term.note("Ready for work from " + c.queue.url)
	threads := cmp.Or(c.budget.threads, runtime.GOMAXPROCS(0))
	if !c.flags.Changed("area") {
		return exitOK, conn.Serve(ctx, remote.SlaveQueue, threads, remote.ServeSlaves)
	}
	return exitOK, conn.Serve(ctx, remote.AreaQueue(c.area),
		1, func(setup []byte, _ remote.Peers) (remote.Handler, error) {
			return remote.ServeArea(setup, threads)
		})
}
