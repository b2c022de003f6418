package cluster

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"net"
	"strings"
	"sync"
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
func echo(setup []byte) (remote.Handler, error) {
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
	if _, err := ask(t.Context(), []byte("panic")); !errors.Is(err, remote.ErrFailed) || !strings.Contains(err.Error(), "as asked") {
		t.Errorf("a panic gives %v", err)
	}
}

func TestOtherVersionsAndStaleAnswersAreRefused(t *testing.T) {
	server, other := listen(t, plain()), plain()
	other.Version = "2"
	own, stranger := connect(t, server, plain()), connect(t, server, other)
	ask, answers := open(t, own), make(chan string)
	go func() {
		answer, _ := ask(t.Context(), []byte("x"))
		answers <- string(answer)
	}()
	if err := stranger.Serve(t.Context(), "q", 1, echo); !errors.Is(err, ErrAccess) {
		t.Errorf("a worker of another version ends with %v", err)
	}
	run := testenv.Must(own.objects.List(t.Context()))(t)[0].Name
	testenv.Must(stranger.send(t.Context(), answerSubject(run), "a", nats.Header{jobHeader: {"1"}}, []byte("of another version")))(t)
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
			if _, err := Connect(t.Context(), server.URL(), client, true); !errors.Is(err, ErrAccess) || strings.Contains(err.Error(), "sesame") {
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
		if options := testenv.Must(serverOptions(address, &Access{SecretFile: secret, Cert: cert, Key: key}))(t); options.TLSConfig == nil || options.AllowNonTLS {
			t.Errorf("%s has no TLS", address)
		}
	}
	if _, err := plain().options("nats://planner:open-sesame@localhost"); err == nil || strings.Contains(err.Error(), "sesame") {
		t.Errorf("a secret in a URL gives %v", err)
	}
}
