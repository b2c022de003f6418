// Package cluster carries a run's requests to workers through NATS JetStream, which does the
// queueing, the acknowledgement and the redelivery.
package cluster

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"
	"strings"

	"github.com/nats-io/nats.go"

	"github.com/acscuc/acscuc/internal/input"
)

// SecretVariable is the environment variable that may hold a token, or user:password.
const SecretVariable = "ACSCUC_SECRET"

const maxSecretBytes = 1 << 16

// ErrAccess marks a fault in an address, a secret or a certificate, which waiting cannot mend.
var ErrAccess = errors.New("no access to the queue")

func refuse(format string, args ...any) error {
	return fmt.Errorf("%w: %w", ErrAccess, fmt.Errorf(format, args...))
}

// Access says how to reach a server, or to be one. It holds paths, and never a secret.
type Access struct {
	// SecretFile holds a token, user:password, or NATS credentials. It overrides SecretVariable.
	SecretFile string
	// Cert and Key are a listener's own, or a client's if the server asks for one.
	// CA is what a client trusts in place of the system's authorities.
	Cert, Key, CA string
	// Version keeps a run and the workers of other versions apart.
	Version string
	// Notify is told of unusual events.
	Notify func(string)
}

// secret has one of its three kinds, or none.
type secret struct {
	token, user, password string
	credentials           bool
}

func (a *Access) secret() (secret, error) {
	text := os.Getenv(SecretVariable)
	if a.SecretFile != "" {
		file, err := input.ReadText(a.SecretFile, maxSecretBytes)
		if err != nil {
			return secret{}, refuse("%w", err)
		}
		text = file.Content
		if strings.TrimSpace(text) == "" {
			return secret{}, refuse("%s is empty; write a token in it", a.SecretFile)
		} else if strings.Contains(text, "BEGIN NATS USER JWT") {
			return secret{credentials: true}, nil
		}
	}
	user, password, paired := strings.Cut(strings.TrimSpace(text), ":")
	switch {
	case !paired:
		return secret{token: user}, nil
	case user == "" || password == "":
		return secret{}, refuse("the secret has a colon, so it must be user:password with neither empty")
	}
	return secret{user: user, password: password}, nil
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && address.IsLoopback()
}

// options refuses a secret in a URL, and sends one beyond this machine only over TLS.
func (a *Access) options(urls string) ([]nats.Option, error) {
	if strings.Contains(urls, "@") {
		return nil, refuse("the URL holds a secret, which others could read; put it in a file or in %s", SecretVariable)
	}
	s, err := a.secret()
	if err != nil {
		return nil, err
	}
	options := []nats.Option{
		nats.Name("acscuc"), nats.MaxReconnects(-1), nats.ReconnectWait(retryWait),
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}),
	}
	if s.credentials {
		options = append(options, nats.UserCredentials(a.SecretFile))
	} else {
		options = append(options, nats.Token(s.token), nats.UserInfo(s.user, s.password))
	}
	secure := a.CA != "" || a.Cert != ""
	for address := range strings.SplitSeq(urls, ",") {
		address = strings.TrimSpace(address)
		if !strings.Contains(address, "://") {
			address = "nats://" + address
		}
		parsed, err := url.Parse(address)
		if err != nil || parsed.Hostname() == "" {
			return nil, refuse("the server's address is not a URL such as nats://host:4222")
		}
		if s != (secret{}) && !isLoopback(parsed.Hostname()) || parsed.Scheme == "tls" {
			secure, options = true, append(options, nats.Secure())
		}
	}
	if s != (secret{}) && !secure {
		options = append(options, nats.SetCustomDialer(loopbackDialer{}))
	}
	if a.CA != "" {
		options = append(options, nats.RootCAs(a.CA))
	}
	if a.Cert != "" && !strings.HasPrefix(urls, inProcess) {
		options = append(options, nats.ClientCert(a.Cert, a.Key))
	}
	return options, nil
}

// loopbackDialer keeps a secret without TLS from the other servers that one on loopback advertises.
type loopbackDialer struct{}

func (loopbackDialer) Dial(network, address string) (net.Conn, error) {
	if host, _, _ := net.SplitHostPort(address); !isLoopback(host) {
		return nil, refuse("%s is not loopback, and the secret goes there only over TLS", address)
	}
	return net.DialTimeout(network, address, nats.DefaultTimeout)
}

// unreachable tells a server that is not there yet from one that refuses us.
func unreachable(err error) bool {
	failure, network := errors.AsType[*net.OpError](err)
	return errors.Is(err, nats.ErrNoServers) || errors.Is(err, nats.ErrTimeout) || network && failure.Op != "remote error"
}
