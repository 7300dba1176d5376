package memory

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"testing/fstest"
)

// fixtureRoot names a folder that the test binary takes as its root, to print the limit that it finds there.
const fixtureRoot = "SOTTO_TEST_ROOT"

func TestMain(m *testing.M) {
	root := os.Getenv(fixtureRoot)
	if root == "" {
		os.Exit(m.Run())
	}
	if err := syscall.Chroot(root); err != nil {
		fmt.Print("no chroot")
		return
	}
	limit := processLimit()
	fmt.Print(limit.Name, " of ", size(limit.Bytes))
}

func TestTheLeastLimitOfTheCgroupAndItsAncestorsApplies(t *testing.T) {
	const (
		v2Mount   = "30 1 0:26 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw\n"
		v1Mount   = "31 1 0:27 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n"
		unlimited = "9223372036854771712\n"
		want      = "its cgroup's limit of 200 MiB"
		low, high = "209715200\n", "419430400\n"
	)
	for name, c := range map[string]struct {
		mounts, cgroup string
		files          map[string]string
		want           string
	}{
		"v2, its own":     {v2Mount, "0::/job/step\n", map[string]string{"job/memory.max": high, "job/step/memory.max": low}, want},
		"v2, an ancestor": {v2Mount, "0::/job/step/task\n", map[string]string{"job/memory.max": low, "job/step/memory.max": high, "job/step/task/memory.max": "max\n"}, want},
		"v2, a container": {v2Mount, "0::/\n", map[string]string{"memory.max": low}, want},
		"v2, a sibling":   {v2Mount, "0::/job\n", map[string]string{"job/memory.max": "max\n", "other/memory.max": low}, "this machine's limit"},
		"v1, its own": {v1Mount, "4:memory:/job\n", map[string]string{
			"memory/memory.limit_in_bytes": unlimited, "memory/job/memory.limit_in_bytes": low, "memory/job/memory.stat": "hierarchical_memory_limit " + low,
		}, want},
		"v1 beside v2, an ancestor": {v1Mount + strings.Replace(v2Mount, "cgroup rw", "cgroup/unified rw", 1), "4:memory:/job/step\n0::/\n", map[string]string{
			"memory/job/memory.limit_in_bytes": low, "memory/job/step/memory.limit_in_bytes": unlimited, "memory/job/step/memory.stat": "hierarchical_memory_limit " + low,
		}, want},
		"v1, a container": {strings.Replace(v1Mount, " / ", " /docker/abc ", 1), "4:memory:/docker/abc\n", map[string]string{"memory/memory.limit_in_bytes": low}, want},
		"v1, no limit":    {v1Mount, "4:memory:/\n", map[string]string{"memory/memory.limit_in_bytes": unlimited}, "this machine's limit"},
	} {
		t.Run(name, func(t *testing.T) {
			tree := fstest.MapFS{"proc/self/mountinfo": {Data: []byte(c.mounts)}, "proc/self/cgroup": {Data: []byte(c.cgroup)}}
			for path, text := range c.files {
				tree["sys/fs/cgroup/"+path] = &fstest.MapFile{Data: []byte(text)}
			}
			if got := limitIn(t, tree); !strings.HasPrefix(got, c.want) {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

// limitIn returns the limit of a process that has these files and no others.
func limitIn(t *testing.T, tree fstest.MapFS) string {
	root := t.TempDir()
	if err := os.CopyFS(root, tree); err != nil {
		t.Fatal(err)
	}
	child := exec.CommandContext(t.Context(), os.Args[0])
	child.Env = append(os.Environ(), fixtureRoot+"="+root, "GORACE=atexit_sleep_ms=0")
	if os.Geteuid() != 0 {
		child.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWUSER, UidMappings: []syscall.SysProcIDMap{{HostID: os.Geteuid(), Size: 1}}}
	}
	out, err := child.Output()
	if child.ProcessState == nil || string(out) == "no chroot" {
		t.Skip("this user may not change a process's root folder")
	} else if err != nil {
		t.Fatal(err)
	}
	return string(out)
}
