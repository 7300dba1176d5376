package reporttest

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/sotto/sotto/internal/testenv"
)

func TestFaultsAreFound(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `<!doctype html><meta http-equiv="refresh" content="1"><div style="width:900px">wide</div><img src="/lost.png" alt="lost">
			<svg width="100" height="50" viewBox="0 0 200 100"><text y="30">one</text><text y="30">two</text><text x="190" y="70">three</text></svg>`)
	}))
	defer server.Close()
	faults, err := launch(t, testenv.Program(t, "chromium")).inspect(server.URL, Phone)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"no heading", "sideways overflow", "request for", `broken image "lost"`, "shrinks", `"two" over "one"`, `cuts off "three"`} {
		if !strings.Contains(strings.Join(faults, "\n"), want) {
			t.Errorf("%q is not among %q", want, faults)
		}
	}
}
