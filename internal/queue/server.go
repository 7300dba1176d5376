package queue

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
)

// Server says where a NATS server is, and how to be let in. All but URL are paths.
type Server struct {
	URL           string // or several, with commas between; it may hold a password or a token
	Credentials   string
	CA, Cert, Key string
}

// errURL does not quote the URL, which may hold a secret.
var errURL = errors.New("the NATS URL is not valid: write nats://HOST:PORT or tls://USER:PASSWORD@HOST:PORT, with any punctuation in a password percent-encoded")

// Check finds what is wrong with the URL or the files, without connecting.
func (s Server) Check() error {
	_, _, err := s.options()
	return err
}

// options returns the server's address without secrets, and the options that let a client in.
func (s Server) options() (name string, options []nats.Option, err error) {
	if name, err = publicName(s.URL); err != nil {
		return "", nil, err
	}
	if (s.Cert == "") != (s.Key == "") {
		return "", nil, errors.New("a client certificate needs both -tlscert and -tlskey")
	}
	for _, file := range []struct {
		flag, path string
		option     nats.Option
	}{
		{"-creds", s.Credentials, nats.UserCredentials(s.Credentials)},
		{"-tlsca", s.CA, nats.RootCAs(s.CA)},
		{"-tlscert", s.Cert, nats.ClientCert(s.Cert, s.Key)},
	} {
		if file.path == "" {
			continue
		}
		var trial nats.Options
		if err = file.option(&trial); err == nil && trial.SignatureCB != nil {
			_, err = trial.SignatureCB(nil) // or else a file of another kind would be sent as the user's name
		}
		if err != nil {
			return "", nil, fmt.Errorf("%s: cannot use the file: %w", file.flag, err)
		}
		options = append(options, file.option)
	}
	return name, options, nil
}

// publicName returns URLs without their users, passwords and tokens. It refuses
// those in which stray punctuation would make a piece of a secret pass for a host.
func publicName(urls string) (string, error) {
	var names []string
	for k, text := range strings.Split(urls, ",") {
		if text = strings.TrimSpace(text); !strings.Contains(text, "://") {
			if k > 0 && strings.Contains(urls, "@") {
				return "", errURL
			}
			text = "nats://" + text
		}
		u, err := url.Parse(text)
		if err != nil || u.Hostname() == "" || !slices.Contains([]string{"nats", "tls", "ws", "wss"}, u.Scheme) ||
			strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
			return "", errURL
		}
		names = append(names, u.Scheme+"://"+u.Host)
	}
	return strings.Join(names, ","), nil
}

// advice suggests a cure for a failure to connect.
func advice(err error) string {
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	switch text := strings.ToLower(err.Error()); {
	case untrusted:
		return "give the certificate of its authority with -tlsca, and use the host name that is in its own"
	case strings.Contains(text, "authoriz") || strings.Contains(text, "authentic"):
		return "check the user and password in the URL, or give a credentials file with -creds"
	case strings.Contains(text, "tls") || strings.Contains(text, "secure"):
		return "check that it uses TLS, and whether it asks for -tlscert and -tlskey"
	}
	return "check the address, or start one with nats-server -js"
}
