package cluster

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/acscuc/acscuc/internal/remote"
	"github.com/acscuc/acscuc/internal/testenv"
)

func plain() *Access { return &Access{Version: "1", Notify: func(string) {}} }

func listen(t *testing.T, access *Access) *Server {
	server := testenv.Must(Listen("0", t.TempDir(), access))(t)
	t.Cleanup(server.Close)
	return server
}

func connect(t *testing.T, server *Server, access *Access) *Conn {
	conn := testenv.Must(Connect(t.Context(), server.URL(), access, false))(t)
	t.Cleanup(conn.Close)
	return conn
}

// echo answers with the setup and then the request.
func echo(setup []byte, _ remote.Peers) (remote.Handler, error) {
	return func(_ context.Context, request []byte) ([]byte, error) {
		if string(request) == "panic" {
			panic("as asked")
		}
		return append(bytes.Clone(setup), request...), nil
	}, nil
}

func serve(t *testing.T, conn *Conn) {
	var served sync.WaitGroup
	served.Go(func() {
		if err := conn.Serve(t.Context(), "q", 2, echo); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(served.Wait)
}

func open(t *testing.T, conn *Conn) remote.Handler {
	return testenv.Must(conn.Open(t.Context(), "q", []byte("setup:")))(t)
}

func TestRequestsOfAnySizeAndFailures(t *testing.T) {
	server := listen(t, plain())
	if !strings.HasPrefix(server.URL(), "nats://127.0.0.1:") {
		t.Errorf("it listens at %s", server.URL())
	}
	serve(t, connect(t, server, plain()))
	ask := open(t, connect(t, server, plain()))
	for _, size := range []int{0, 100, 9 << 20} {
		request := make([]byte, size)
		rand.Read(request)
		if answer := testenv.Must(ask(t.Context(), request))(t); !bytes.Equal(answer, append([]byte("setup:"), request...)) {
			t.Errorf("%d bytes come back as %d others", size, len(answer))
		}
	}
	if _, err := ask(t.Context(), []byte("panic")); !errors.Is(err, remote.ErrFailed) ||
		!strings.Contains(err.Error(), "as asked") {
		t.Errorf("a panic gives %v", err)
	}
}

func TestStaleAnswersAreDropped(t *testing.T) {
	server, other := listen(t, plain()), plain()
	other.Version = "2"
	own, stranger := connect(t, server, plain()), connect(t, server, other)
	ask, answers := open(t, own), make(chan string)
	go func() {
		answer, _ := ask(t.Context(), []byte("x"))
		answers <- string(answer)
	}()
	run := testenv.Must(own.objects.List(t.Context()))(t)[0].Name
	testenv.Must(stranger.send(t.Context(), answerSubject(run), "a", nats.Header{jobHeader: {"1"}},
		[]byte("of another version")))(t)
	testenv.Must(own.send(t.Context(), answerSubject(run), "b", nats.Header{jobHeader: {"7"}}, []byte("not asked for")))(t)
	serve(t, own)
	if answer := <-answers; answer != "setup:x" {
		t.Errorf("the answer is %q", answer)
	}
	testenv.Must(own.send(t.Context(), answerSubject(run), "c", nats.Header{jobHeader: {"1"}}, []byte("repeated")))(t)
	if answer := string(testenv.Must(ask(t.Context(), []byte("y")))(t)); answer != "setup:y" {
		t.Errorf("the next answer is %q", answer)
	}
}

func TestVersionsShareAServerAndKeepApart(t *testing.T) {
	server, other := listen(t, plain()), plain()
	other.Version = "2"
	own, stranger := connect(t, server, plain()), connect(t, server, other)
	// Killed runs have left these, the second one by a release whose queues had no version.
	for i, subject := range []string{stranger.requestSubject("q", "dead"), "acscuc.requests.q.dead"} {
		testenv.Must(stranger.send(t.Context(), subject, fmt.Sprint("left", i), nats.Header{runHeader: {"dead"}}, nil))(t)
	}
	serve(t, own)
	foreign := make(chan []byte)
	go func() {
		answer, _ := testenv.Must(stranger.Open(t.Context(), "q", nil))(t)(t.Context(), nil)
		foreign <- answer
	}()
	if answer := string(testenv.Must(open(t, own)(t.Context(), []byte("x")))(t)); answer != "setup:x" {
		t.Errorf("the answer is %q", answer)
	}
	serveWith(t.Context(), t, stranger, func(context.Context, []byte) ([]byte, error) {
		return []byte("by version 2"), nil
	})
	if answer := string(<-foreign); answer != "by version 2" {
		t.Errorf("the other version's answer is %q", answer)
	}
}

// serveWith returns a function that waits for the worker's end.
func serveWith(ctx context.Context, t *testing.T, conn *Conn, handle remote.Handler) (wait func()) {
	var served sync.WaitGroup
	served.Go(func() {
		_ = conn.Serve(ctx, "q", 1, func([]byte, remote.Peers) (remote.Handler, error) { return handle, nil })
	})
	t.Cleanup(served.Wait)
	return served.Wait
}

func TestARequestThatKillsItsWorkersIsGivenUp(t *testing.T) {
	t.Parallel()
	server := listen(t, plain())
	var deaths atomic.Int32
	for range mostLosses + 2 {
		conn := connect(t, server, plain())
		serveWith(t.Context(), t, conn, func(_ context.Context, request []byte) ([]byte, error) {
			if string(request) == "deadly" {
				deaths.Add(1)
				conn.nats.Close()
			}
			return request, nil
		})
	}
	ask := open(t, connect(t, server, plain()))
	if _, err := ask(t.Context(), []byte("deadly")); !errors.Is(err, remote.ErrLost) || deaths.Load() != mostLosses {
		t.Errorf("after %d deaths it gives %v", deaths.Load(), err)
	}
	if answer := string(testenv.Must(ask(t.Context(), []byte("harmless")))(t)); answer != "harmless" {
		t.Errorf("the next answer is %q", answer)
	}
}

func TestWorkersThatAreStoppedAreNoLosses(t *testing.T) {
	server := listen(t, plain())
	ask, answers := open(t, connect(t, server, plain())), make(chan string)
	go func() {
		answer, err := ask(t.Context(), []byte("x"))
		answers <- fmt.Sprint(string(answer), err)
	}()
	for range mostLosses + 1 {
		ctx, stop := context.WithCancel(t.Context())
		serveWith(ctx, t, connect(t, server, plain()), func(context.Context, []byte) ([]byte, error) {
			stop()
			return nil, ctx.Err()
		})()
	}
	serve(t, connect(t, server, plain()))
	if answer := <-answers; answer != "setup:x<nil>" {
		t.Errorf("the answer is %q", answer)
	}
}

func TestADiscoveredServerGetsTheSecretOnlyOverTLS(t *testing.T) {
	t.Setenv(SecretVariable, "open-sesame")
	for url, wantTLS := range map[string]bool{
		"localhost:4222": false, "tls://localhost:4222": true, "localhost:4222, grid.example": true,
	} {
		var settings nats.Options
		for _, option := range testenv.Must(plain().options(url))(t) {
			if err := option(&settings); err != nil {
				t.Fatal(err)
			}
		}
		if settings.Secure != wantTLS {
			t.Errorf("%s: TLS is %v", url, settings.Secure)
		} else if !wantTLS { // no such network exists, so nothing is sent in any case
			if _, err := settings.CustomDialer.Dial("none", "grid.example:4222"); !errors.Is(err, ErrAccess) {
				t.Errorf("%s: a server elsewhere gives %v", url, err)
			}
		}
	}
}

func certificate(t *testing.T) (cert, key string) {
	public, private, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	file := func(kind string, data []byte) string {
		return testenv.Write(t, "file.pem", string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: data})))
	}
	return file("CERTIFICATE", testenv.Must(x509.CreateCertificate(rand.Reader, template, template, public, private))(t)),
		file("PRIVATE KEY", testenv.Must(x509.MarshalPKCS8PrivateKey(private))(t))
}

func TestOnlyTheRightSecretGetsIn(t *testing.T) {
	cert, key := certificate(t)
	for _, right := range []string{"open-sesame", "planner:open-sesame"} {
		own := plain()
		own.SecretFile, own.Cert, own.Key = testenv.Write(t, "secret", right+"\n"), cert, key
		server, client := listen(t, own), plain()
		client.CA = cert
		for _, wrong := range []string{"", "shut-sesame", "planner:shut-sesame"} {
			t.Setenv(SecretVariable, wrong)
			if _, err := Connect(t.Context(), server.URL(), client, true); !errors.Is(err, ErrAccess) ||
				strings.Contains(err.Error(), "sesame") {
				t.Errorf("%q for %q gives %v", wrong, right, err)
			}
		}
		t.Setenv(SecretVariable, right)
		if _, err := Connect(t.Context(), server.URL(), plain(), true); !errors.Is(err, ErrAccess) {
			t.Errorf("a certificate that is not trusted gives %v", err)
		}
		serve(t, connect(t, server, client))
		embedded := testenv.Must(server.Connect(t.Context(), own))(t)
		t.Cleanup(embedded.Close)
		testenv.Must(open(t, embedded)(t.Context(), nil))(t)
	}
}

func TestOtherAddressesNeedASecretAndTLS(t *testing.T) {
	t.Setenv(SecretVariable, "")
	cert, key := certificate(t)
	secret := testenv.Write(t, "secret", "open-sesame")
	for _, address := range []string{"0.0.0.0:4222", "[::]:4222", "grid.example:4222"} {
		for _, access := range []Access{{}, {SecretFile: secret}, {Cert: cert, Key: key}} {
			if _, err := serverOptions(address, &access); !errors.Is(err, ErrAccess) {
				t.Errorf("%s with %+v gives %v", address, access, err)
			}
		}
		if options := testenv.Must(serverOptions(address, &Access{SecretFile: secret, Cert: cert,
			Key: key}))(t); options.TLSConfig == nil || options.AllowNonTLS {
			t.Errorf("%s has no TLS", address)
		}
	}
	if _, err := plain().options("nats://planner:open-sesame@localhost"); err == nil ||
		strings.Contains(err.Error(), "sesame") {
		t.Errorf("a secret in a URL gives %v", err)
	}
}
