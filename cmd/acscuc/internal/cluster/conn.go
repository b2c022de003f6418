package cluster

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	streamName, bucketName = "ACSCUC", "acscuc"
	// A request goes to another worker once its own has been silent for ackWait.
	ackWait, heartbeat = 6 * time.Second, time.Second
	// mostLosses is how many workers may go silent with one request. It may be what ends them.
	mostLosses = 2
	// A pull that a restarting server has forgotten costs pullWait.
	pullWait, retryWait = 2 * time.Second, 250 * time.Millisecond
	// What a killed run leaves on the server goes after lifetime.
	lifetime = 7 * 24 * time.Hour
	// callWait bounds one call to the server, which may carry a large object.
	callWait = 15 * time.Second
	// maxBytes bounds a message once decompressed.
	maxBytes = 1 << 30
)

// The headers of a request and of its answer.
const (
	runHeader     = "Acscuc-Run"
	callerHeader  = "Acscuc-Caller"
	jobHeader     = "Acscuc-Job"
	versionHeader = "Acscuc-Version"
	objectHeader  = "Acscuc-Object"
	// failedHeader means that the body is the text of an error.
	failedHeader = "Acscuc-Failed"
	// lostHeader means that the request is given up, after mostLosses.
	lostHeader = "Acscuc-Lost"
)

var (
	compressor = sync.OnceValue(func() *zstd.Encoder {
		encoder, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithNoEntropyCompression(true),
			zstd.WithZeroFrames(true))
		return encoder
	})
	decompressor = sync.OnceValue(func() *zstd.Decoder {
		decoder, _ := zstd.NewReader(nil, zstd.WithDecoderMaxMemory(maxBytes))
		return decoder
	})
)

// Conn is a coordinator's or a worker's connection, which mends itself.
type Conn struct {
	*Access
	nats    *nats.Conn
	js      jetstream.JetStream
	stream  jetstream.Stream
	objects jetstream.ObjectStore
	runs    sync.WaitGroup
}

// Connect reaches a server. If patient, it waits for one that is not there yet.
func Connect(ctx context.Context, url string, access *Access, patient bool) (*Conn, error) {
	options, err := access.options(url)
	if err != nil {
		return nil, err
	}
	for told := false; ; told = true {
		conn, err := nats.Connect(url, options...)
		switch {
		case err == nil:
			return newConn(ctx, conn, access)
		case !patient || !unreachable(err):
			return nil, refuse("%s: %w", url, err)
		case !told:
			access.Notify("Waiting for the server at " + url)
		}
		if err := pause(ctx); err != nil {
			return nil, err
		}
	}
}

// Connect reaches the embedded server without a socket.
func (s *Server) Connect(ctx context.Context, access *Access) (*Conn, error) {
	own := *access
	own.CA = ""
	options, err := own.options(inProcess)
	if err != nil {
		return nil, err
	}
	conn, err := nats.Connect("", append(options, nats.InProcessServer(s.inner))...)
	if err != nil {
		return nil, err
	}
	return newConn(ctx, conn, access)
}

func newConn(ctx context.Context, conn *nats.Conn, access *Access) (c *Conn, err error) {
	c = &Conn{Access: access, nats: conn}
	c.js, err = jetstream.New(conn)
	if err == nil {
		c.stream, c.objects, err = c.declare(ctx)
	}
	if err != nil {
		conn.Close()
		return nil, refuse("the server gives no JetStream queue: %w", err)
	}
	return c, nil
}

// declare makes the stream and the bucket, unless the site has made them its own way. Both are on
// disk, so that they outlast a restart of the server.
func (c *Conn) declare(ctx context.Context) (jetstream.Stream, jetstream.ObjectStore, error) {
	ctx, cancel := context.WithTimeout(ctx, callWait)
	defer cancel()
	stream, err := c.js.Stream(ctx, streamName)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		stream, err = c.js.CreateStream(ctx, jetstream.StreamConfig{
			Name: streamName, Subjects: []string{"acscuc.>"}, Retention: jetstream.WorkQueuePolicy,
			Storage: jetstream.FileStorage, MaxAge: lifetime,
		})
	}
	if err != nil {
		return nil, nil, err
	}
	objects, err := c.js.ObjectStore(ctx, bucketName)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		objects, err = c.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{
			Bucket: bucketName, Storage: jetstream.FileStorage, TTL: lifetime,
		})
	}
	return stream, objects, err
}

// Close waits until the runs, whose contexts must have ended, have cleared up.
func (c *Conn) Close() {
	c.runs.Wait()
	c.nats.Close()
}

// ownQueue is a queue's name for this version, which so never sees another's requests.
func (c *Conn) ownQueue(queue string) string {
	return fmt.Sprintf("%s-%.8x", queue, sha256.Sum256([]byte(c.Version)))
}

func (c *Conn) requestSubject(queue, run string) string {
	return "acscuc.requests." + c.ownQueue(queue) + "." + run
}

func answerSubject(caller string) string { return "acscuc.answers." + caller }

func pause(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(retryWait):
		return nil
	}
}

// persist repeats a call for as long as the server is away, and a few times more.
func (c *Conn) persist(ctx context.Context, call func(context.Context) error) error {
	const mostTries = 20
	for tries := 1; ; tries++ {
		once, cancel := context.WithTimeout(ctx, callWait)
		err := call(once)
		cancel()
		if !c.nats.IsConnected() {
			tries = 0
		}
		switch {
		case err == nil || errors.Is(err, jetstream.ErrObjectNotFound) || tries == mostTries:
			return err
		case c.nats.IsClosed():
			return refuse("the server closed the connection: %w", errors.Join(c.nats.LastError(), err))
		case pause(ctx) != nil:
			return ctx.Err()
		}
	}
}

func (c *Conn) put(ctx context.Context, name string, packed []byte) error {
	return c.persist(ctx, func(ctx context.Context) error {
		_, err := c.objects.PutBytes(ctx, name, packed)
		return err
	})
}

func (c *Conn) get(ctx context.Context, name string) (body []byte, err error) {
	err = c.persist(ctx, func(ctx context.Context) (err error) {
		body, err = c.objects.GetBytes(ctx, name)
		return err
	})
	if err != nil {
		return nil, err
	}
	return decompressor().DecodeAll(body, nil)
}

// send publishes once, however often it must try. A body past the server's limit goes as an object of that name.
func (c *Conn) send(
	ctx context.Context, subject, name string, header nats.Header, body []byte,
) (sequence uint64, err error) {
	const headerRoom = 1024
	message := &nats.Msg{Subject: subject, Header: header, Data: compressor().EncodeAll(body, nil)}
	header.Set(versionHeader, c.Version)
	if int64(len(message.Data)+headerRoom) > c.nats.MaxPayload() {
		if err := c.put(ctx, name, message.Data); err != nil {
			return 0, err
		}
		header.Set(objectHeader, name)
		message.Data = nil
	}
	err = c.persist(ctx, func(ctx context.Context) error {
		ack, err := c.js.PublishMsg(ctx, message, jetstream.WithMsgID(name))
		if err == nil {
			sequence = ack.Sequence
		}
		return err
	})
	if err != nil && ctx.Err() == nil {
		err = fmt.Errorf("sending to the queue: %w", err)
	}
	return sequence, err
}

func (c *Conn) bodyOf(ctx context.Context, message jetstream.Msg) ([]byte, error) {
	if name := message.Headers().Get(objectHeader); name != "" {
		return c.get(ctx, name)
	}
	return decompressor().DecodeAll(message.Data(), nil)
}

// consume hands over a subject's messages, so many at a time, until ctx ends or handle fails.
// It makes the consumer again after any trouble, as the server may be a new one.
func (c *Conn) consume(ctx context.Context, name, subject string, batch int, handle func(jetstream.Msg) error) error {
	var consumer jetstream.Consumer
	var reconnects uint64
	for ctx.Err() == nil {
		if now := c.nats.Stats().Reconnects; consumer == nil || now != reconnects {
			reconnects = now
			err := c.persist(ctx, func(ctx context.Context) (err error) {
				if _, _, err = c.declare(ctx); err == nil {
					consumer, err = c.js.CreateOrUpdateConsumer(ctx, streamName, jetstream.ConsumerConfig{
						Durable: name, FilterSubject: subject, AckWait: ackWait, MaxAckPending: -1, MaxWaiting: 1 << 16,
						InactiveThreshold: lifetime,
					})
				}
				return err
			})
			if err != nil {
				return err
			}
		}
		pull, cancel := context.WithTimeout(ctx, pullWait)
		messages, err := consumer.Fetch(batch, jetstream.FetchContext(pull))
		if err == nil {
			for message := range messages.Messages() {
				if err := handle(message); err != nil {
					cancel()
					return err
				}
			}
			err = messages.Error()
		}
		cancel()
		if err != nil && !errors.Is(err, context.DeadlineExceeded) {
			consumer, _ = nil, pause(ctx)
		}
	}
	return ctx.Err()
}
