package cluster

import (
	"cmp"
	"fmt"
	"net"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// inProcess stands for the address of the embedded server.
const inProcess = "nats://localhost:0"

// Server is the embedded one.
type Server struct {
	inner *server.Server
}

// Listen serves on host:port, or on a port alone, which is on loopback. Port 0 is any that is
// free. The queue is kept in dir.
func Listen(address, dir string, access *Access) (*Server, error) {
	options, err := serverOptions(address, access)
	if err != nil {
		return nil, err
	}
	options.StoreDir = dir
	inner, err := server.NewServer(options)
	if err != nil {
		return nil, err
	}
	log := new(fatalLog)
	inner.SetLogger(log, false, false)
	inner.Start()
	const patience = 20 * time.Second
	for began := time.Now(); !inner.ReadyForConnections(patience / 200); {
		if cause := log.cause(); cause != "" || time.Since(began) > patience {
			inner.Shutdown()
			return nil, refuse("cannot listen on %s: %s", address, cmp.Or(cause, "the server did not start"))
		}
	}
	return &Server{inner}, nil
}

func serverOptions(address string, access *Access) (*server.Options, error) {
	if !strings.Contains(address, ":") {
		address = ":" + address
	}
	host, portText, err := net.SplitHostPort(address)
	port, portErr := strconv.ParseUint(portText, 10, 16)
	if cmp.Or(err, portErr) != nil || strings.Contains(host, "@") {
		return nil, refuse("the address to listen on must be a port, or host:port")
	}
	if host == "" || strings.EqualFold(host, "localhost") {
		host = "127.0.0.1"
	}
	s, err := access.secret()
	switch {
	case err != nil:
		return nil, err
	case s.credentials:
		return nil, refuse("the embedded server takes a token or user:password, and not NATS credentials")
	case !isLoopback(host) && (s == secret{} || access.Cert == "" || access.Key == ""):
		return nil, refuse("%s is not loopback, so it needs a secret (--secret-file or %s), --tls-cert and --tls-key",
			host, SecretVariable)
	}
	const maxPayload = 8 << 20
	options := &server.Options{
		Host: host, Port: cmp.Or(int(port), server.RANDOM_PORT), JetStream: true, NoSigs: true, MaxPayload: maxPayload,
		Authorization: s.token, Username: s.user, Password: s.password,
	}
	if access.Cert != "" || access.Key != "" {
		options.TLSConfig, err = server.GenTLSConfig(&server.TLSConfigOpts{CertFile: access.Cert, KeyFile: access.Key})
		if err != nil {
			return nil, refuse("%w", err)
		}
	}
	return options, nil
}

// URL is for workers.
func (s *Server) URL() string { return s.inner.ClientURL() }

// Close stops the server.
func (s *Server) Close() {
	s.inner.Shutdown()
	s.inner.WaitForShutdown()
}

// fatalLog keeps only why the server could not start. The server's own logger would end the process.
type fatalLog struct {
	mutex sync.Mutex
	first string
}

func (l *fatalLog) Fatalf(format string, args ...any) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.first = cmp.Or(l.first, fmt.Sprintf(format, args...))
}

func (l *fatalLog) cause() string {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.first
}

func (*fatalLog) Noticef(string, ...any) {}
func (*fatalLog) Warnf(string, ...any)   {}
func (*fatalLog) Errorf(string, ...any)  {}
func (*fatalLog) Debugf(string, ...any)  {}
func (*fatalLog) Tracef(string, ...any)  {}
