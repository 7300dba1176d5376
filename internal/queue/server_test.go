package queue

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io/fs"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	"github.com/sotto/sotto/internal/queue/queuetest"
)

const secret = "hunter"

// refused checks that a connection fails with a message that has the words and no secret.
func (r *rig) refused(access Server, words string) {
	r.Helper()
	_, err := Connect(r.Context(), access, Timing{}, r.say)
	if wantWords(r, fmt.Sprint(err), words); strings.Contains(fmt.Sprint(err), secret) {
		r.Errorf("the secret is in %q", err)
	}
}

// admitted checks that a sweep runs, and that no secret is said or saved.
func (r *rig) admitted(secret string) {
	r.Helper()
	s := r.dispatch("{n: 4, rounds: 5}", r.TempDir())
	r.await("no workers", 1)
	r.work(Worker{})
	s.matchesLocal()
	folder := os.DirFS(s.dir)
	for _, name := range append(must(fs.Glob(folder, "*.*")), must(fs.Glob(folder, "*/*"))...) {
		r.say(string(must(fs.ReadFile(folder, name))))
	}
	if r.heard(secret) > 0 {
		r.Error("the secret is in a message or a file")
	}
}

func TestBadServersAndURLsGetClearMessages(t *testing.T) {
	t.Parallel()
	r, plain := &rig{T: t}, queuetest.Start(t, server.Options{})
	host := plain.Addr().String()
	r.refused(Server{URL: host}, "has no JetStream")
	for _, url := range []string{"nats://u:hunter/2@", "nats://hunter/2@", "nats://hunter,2@", "nats://u:hunter%zz@", "hunter#2@", "hunter?@", "u:hunter 2@", "hunter://2@"} {
		r.refused(Server{URL: url + host}, "not valid")
	}
	r.refused(Server{URL: host, Credentials: r.file("notes.txt", secret)}, "-creds: cannot use")
	r.refused(Server{URL: host, CA: "absent.pem"}, "absent.pem")
	r.refused(Server{URL: host, Cert: "alone.pem"}, "needs both")
	plain.Shutdown()
	r.refused(Server{URL: "nats://u:" + secret + "@" + host}, "cannot connect to the NATS server at nats://"+host)
}

func TestPasswordsAndTokens(t *testing.T) {
	t.Parallel()
	r := &rig{T: t}
	host := queuetest.Start(t, server.Options{JetStream: true, Username: "u", Password: secret + "/2"}).Addr().String()
	r.refused(Server{URL: "nats://u:" + secret + "@" + host}, "check the user and password")
	r.refused(Server{URL: secret + "@" + host}, "check the user and password")
	r.access.URL = "nats://u:" + secret + "%2F2@" + host
	r.admitted(secret)
}

// operator has one account with JetStream, and one user of that.
type operator struct {
	configure         func(*server.Options)
	credentials, seed string
}

func newOperator(storage jwt.OperatorLimits) operator {
	own, system, account, user := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), must(nkeys.CreateAccount()), must(nkeys.CreateUser())
	resolver := new(server.MemAccResolver)
	for _, key := range []nkeys.KeyPair{system, account} {
		claims := jwt.NewAccountClaims(must(key.PublicKey()))
		if key == account {
			claims.Limits.JetStreamLimits, claims.Limits.JetStreamTieredLimits = storage.JetStreamLimits, storage.JetStreamTieredLimits
		}
		_ = resolver.Store(claims.Subject, must(claims.Encode(own))) // in memory, it cannot fail
	}
	token, seed := must(jwt.NewUserClaims(must(user.PublicKey())).Encode(account)), must(user.Seed())
	return operator{credentials: string(must(jwt.FormatUserConfig(token, seed))), seed: string(seed), configure: func(o *server.Options) {
		o.AccountResolver, o.SystemAccount = resolver, must(system.PublicKey())
		o.TrustedOperators = []*jwt.OperatorClaims{jwt.NewOperatorClaims(must(own.PublicKey()))}
	}}
}

func TestACredentialsFile(t *testing.T) {
	operator := newOperator(jwt.OperatorLimits{JetStreamLimits: jwt.JetStreamLimits{DiskStorage: -1, MemoryStorage: -1, Streams: -1, Consumer: -1}})
	var options server.Options
	operator.configure(&options)
	r := newRigWith(t, options)
	r.refused(r.access, "-creds")
	r.access.Credentials = r.file("user.creds", operator.credentials)
	r.admitted(operator.seed)
}

func TestMutualTLS(t *testing.T) {
	t.Parallel()
	r := &rig{T: t}
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		t.Fatal(err)
	}
	// One certificate serves as the authority, the server's and the client's.
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true}
	certPEM := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: must(x509.CreateCertificate(rand.Reader, template, template, public, private))})
	keyPEM := pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(private))})
	config := &tls.Config{Certificates: []tls.Certificate{must(tls.X509KeyPair(certPEM, keyPEM))}, ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: x509.NewCertPool()}
	config.ClientCAs.AppendCertsFromPEM(certPEM)
	url := queuetest.Start(t, server.Options{JetStream: true, TLSConfig: config}).ClientURL()

	cert := r.file("cert.pem", string(certPEM))
	r.refused(Server{URL: url}, "-tlsca")
	r.refused(Server{URL: url, CA: cert}, "cannot connect")
	r.access = Server{URL: url, CA: cert, Cert: cert, Key: r.file("key.pem", string(keyPEM))}
	r.admitted(strings.Split(string(keyPEM), "\n")[1])
}
