package queue

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sotto/sotto/internal/queue/queuetest"
	"github.com/sotto/sotto/internal/sweep/sweeptest"
	"github.com/sotto/sotto/internal/testenv"
)

// clusterRig's clients know the URL of the first server only.
type clusterRig struct {
	*rig
	*queuetest.Cluster
}

func newClusterRig(t *testing.T, size int, change func(*server.Options)) clusterRig {
	t.Parallel()
	r := clusterRig{&rig{T: t, timing: Timing{Quiet: time.Second}}, queuetest.StartCluster(t, size, change)}
	r.access.URL = r.Servers[0].ClientURL()
	t.Cleanup(r.showIfFailed)
	return r
}

// heldSweep starts a sweep and a worker. The sweep cannot end before release is called.
func (r clusterRig) heldSweep() (s *remote, release func()) {
	s = r.dispatch(fmt.Sprintf("{protocol: dgd, n: 4, every: 1, rounds: 500, seeds: 20, data: %q}", r.rows(300)), r.TempDir())
	held, release := context.WithCancel(r.Context())
	r.work(Worker{Jobs: 3, Log: holdRun(held)})
	sweeptest.Await(r, func() bool { return s.Done() > 2 })
	return s, release
}

// awaitCopies waits until each stream and consumer of a sweep is up to date on so many servers.
func (r clusterRig) awaitCopies(c *Client, s *remote, copies int) {
	r.Helper()
	isWhole := func(info *jetstream.ClusterInfo) bool {
		return info != nil && info.Leader != "" && len(info.Replicas) == copies-1 &&
			!slices.ContainsFunc(info.Replicas, func(peer *jetstream.PeerInfo) bool { return !peer.Current })
	}
	for _, name := range []string{jobStream, noticeStream(s.ID()), bundleStream(s.ID())} {
		sweeptest.Await(r, func() bool {
			stream, err := c.findStream(r.Context(), name)
			if err != nil || !isWhole(stream.CachedInfo().Cluster) {
				return false
			}
			consumer, err := get(r.Context(), c, func(ctx context.Context) (jetstream.Consumer, error) { return stream.Consumer(ctx, consumerName) })
			return name == bundleStream(s.ID()) || err == nil && isWhole(consumer.CachedInfo().Cluster)
		})
	}
}

// leaderOf returns the server that leads a stream.
func (r clusterRig) leaderOf(c *Client, stream string) (k int) {
	sweeptest.Await(r, func() bool {
		found, err := c.findStream(r.Context(), stream)
		k = slices.IndexFunc(r.Servers, func(s *server.Server) bool { return err == nil && s.Name() == found.CachedInfo().Cluster.Leader })
		return k >= 0
	})
	return k
}

func TestASweepSurvivesTheLossOfAnyOneServer(t *testing.T) {
	testenv.Long(t)
	for lost := range 3 {
		t.Run(fmt.Sprint(lost), func(t *testing.T) {
			r := newClusterRig(t, 3, nil)
			c := r.connect(patient)
			s, release := r.heldSweep()
			r.awaitCopies(c, s, 3)
			r.Stop(lost)
			release()
			s.matchesLocal()
			r.access.URL = r.Servers[(lost+1)%3].ClientURL()
			r.wantClean()
		})
	}
}

func TestAClusterOfFiveLosesTheQueuesLeader(t *testing.T) {
	testenv.Long(t)
	r := newClusterRig(t, 5, nil)
	c := r.connect(patient)
	s, release := r.heldSweep()
	r.awaitCopies(c, s, 3)
	r.Stop(r.leaderOf(c, jobStream))
	release()
	s.matchesLocal()
}

func TestAClusterOfTwoKeepsOneCopy(t *testing.T) {
	testenv.Long(t)
	r := newClusterRig(t, 2, nil)
	s, release := r.heldSweep()
	r.await("cannot keep 3 copies", 1)
	r.Stop(1)
	release()
	r.Restart(1)
	s.matchesLocal()
}

func TestASweepGainsCopiesWhenAServerReturns(t *testing.T) {
	testenv.Long(t)
	r := newClusterRig(t, 3, nil)
	r.Stop(2)
	c := r.connect(patient)
	s, release := r.heldSweep()
	r.Restart(2)
	r.awaitCopies(c, s, 3)
	r.Stop(r.leaderOf(c, noticeStream(s.ID())))
	release()
	s.matchesLocal()
}

func TestAnAccountWithOneReplicaMovesOffALostServer(t *testing.T) {
	testenv.Long(t)
	operator := newOperator(jwt.OperatorLimits{JetStreamTieredLimits: jwt.JetStreamTieredLimits{
		"R1": {DiskStorage: 64 << 20, Streams: -1, Consumer: -1, MaxBytesRequired: true},
	}})
	r := newClusterRig(t, 3, operator.configure)
	r.access.Credentials = r.file("user.creds", operator.credentials)
	c := r.connect(patient)
	s, release := r.heldSweep()
	r.await("cannot keep 3 copies", 1)
	r.Stop(r.leaderOf(c, noticeStream(s.ID())))
	release()
	s.matchesLocal()
}

func TestAStreamThatDoesNotAnswerIsNotGone(t *testing.T) {
	testenv.Long(t)
	r := newClusterRig(t, 3, nil)
	w, subject := r.worker(t.Context(), Worker{}), noticeSubject("silent")
	err := w.retry(t.Context(), func(ctx context.Context) error {
		_, err := w.createStream(ctx, streamSpec{name: noticeStream("silent"), subjects: subject}, 1)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	holder, sent := r.leaderOf(w.Client, noticeStream("silent")), make(chan error)
	r.Stop(holder)
	go func() { sent <- w.sendPiece(t.Context(), task{sweep: "silent"}, nil) }()
	r.await("does not answer", 1)
	r.Restart(holder)
	if err := <-sent; err != nil {
		t.Errorf("sending to a stream whose server was down gave %v", err)
	}
	if err := w.sendPiece(t.Context(), task{sweep: "absent"}, nil); !errors.Is(err, errGone) {
		t.Errorf("sending to no stream gave %v", err)
	}
}
