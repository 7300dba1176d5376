package reporttest

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"testing"
	"time"
)

// browser speaks the DevTools protocol to one tab of Chromium, over a pair of
// pipes, so that no port is opened.
type browser struct {
	commands *os.File
	replies  *bufio.Reader
	session  string
	calls    int
}

// params holds the arguments of a DevTools method, as JSON.
type params map[string]any

// launch starts a Chromium that can reach nothing but loopback, until the test ends.
func launch(t testing.TB, program string) *browser {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatalf("chromium: %v", err)
		}
	}
	// Not t.TempDir, whose removal fails the test if a child of Chromium is still writing.
	profile, err := os.MkdirTemp("", "sotto-chromium-") //nolint:usetesting // See above.
	must(err)
	cmd := exec.Command(program, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--hide-scrollbars",
		"--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-extensions", "--no-proxy-server",
		"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
		"--remote-debugging-pipe", "--user-data-dir="+profile)
	if os.Geteuid() == 0 {
		cmd.Args = append(cmd.Args, "--no-sandbox") // Chromium does not start as root with it.
	}
	theirCommands, commands, err := os.Pipe()
	must(err)
	replies, theirReplies, err := os.Pipe()
	must(err)
	cmd.ExtraFiles = []*os.File{theirCommands, theirReplies}
	must(cmd.Start())
	_, _ = theirCommands.Close(), theirReplies.Close()
	t.Cleanup(func() {
		_ = commands.Close() // Chromium ends when its pipe does.
		stuck := time.AfterFunc(10*time.Second, func() { _ = cmd.Process.Kill() })
		defer stuck.Stop()
		_, _, _ = cmd.Wait(), replies.Close(), os.RemoveAll(profile)
	})
	must(replies.SetReadDeadline(time.Now().Add(3 * time.Minute)))

	b := &browser{commands: commands, replies: bufio.NewReader(replies)}
	var tab struct{ TargetID, SessionID string }
	must(b.call("Target.createTarget", params{"url": "about:blank"}, &tab))
	must(b.call("Target.attachToTarget", params{"targetId": tab.TargetID, "flatten": true}, &tab))
	b.session = tab.SessionID
	return b
}

// call runs a method and decodes its result into result, unless that is nil.
func (b *browser) call(method string, args params, result any) error {
	b.calls++
	request := params{"id": b.calls, "method": method, "params": args}
	if b.session != "" {
		request["sessionId"] = b.session
	}
	message, err := json.Marshal(request)
	if err != nil {
		return err
	}
	if _, err := b.commands.Write(append(message, 0)); err != nil {
		return fmt.Errorf("%s: %w", method, err)
	}
	for {
		message, err := b.replies.ReadBytes(0)
		if err != nil {
			return fmt.Errorf("%s: %w", method, err)
		}
		var reply struct {
			ID     int
			Result json.RawMessage
			Error  *struct{ Message string }
		}
		switch err := json.Unmarshal(message[:len(message)-1], &reply); {
		case err != nil:
			return fmt.Errorf("%s: %w", method, err)
		case reply.ID != b.calls: // an event
		case reply.Error != nil:
			return fmt.Errorf("%s: %s", method, reply.Error.Message)
		case result == nil:
			return nil
		default:
			return json.Unmarshal(reply.Result, result)
		}
	}
}
