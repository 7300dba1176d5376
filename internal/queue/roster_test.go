package queue

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestASweepWaitsForAFitWorkerButNotForEver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := &roster{timing: Timing{Lease: 12 * time.Second, Quiet: 3 * time.Second}, members: map[string]member{}}
		fit, unfit := member{ID: "fit", Jobs: 1, Memory: 9}, member{ID: "unfit", Jobs: 1, Memory: 9, Refusal: "no"}
		after := func(what string, seconds int, wantHopeless bool, answering ...member) {
			for range seconds {
				time.Sleep(time.Second)
				for _, m := range answering {
					r.add(m)
				}
			}
			if f := r.fleet(); (f.settled && f.slots(0) == 0) != wantHopeless {
				t.Errorf("%s: the fleet is %+v", what, f)
			}
		}
		after("no workers", 60, false)
		after("an unfit worker has just started", 2, false, unfit)
		after("it is alone", 3, true, unfit)
		after("a fit one joins", 5, false, unfit, fit)
		time.Sleep(time.Hour)
		after("the server was away, and the unfit one is back first", 30, false, unfit)
		after("the fit one stays away", 10, true, unfit)
	})
}

func TestTheReasonsOfManyWorkersAreGrouped(t *testing.T) {
	f := fleet{members: []member{{Name: "c", Refusal: "no disk"}, {Name: "b"}, {Name: "a", Refusal: "no disk"}, {Name: "d"}}}
	const want = "no worker can take the run (a and 1 other: no disk | b: needs 2 GiB | d: it has too little memory)"
	if got := f.whyNot(handBack{Worker: "b", Reason: "needs 2 GiB"}).Error(); got != want {
		t.Errorf("got %q", got)
	}
}
