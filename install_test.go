package main

import (
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sotto/sotto/internal/testenv"
)

const module = "github.com/sotto/sotto"

// go install MODULE@VERSION works from a repository, and what it installs needs no checkout.
func TestSottoInstallsFromAGitURL(t *testing.T) {
	testenv.Long(t)
	testenv.Program(t, "git")
	t.Parallel()
	const version = "v0.0.1"
	repository, bin, elsewhere := t.TempDir(), t.TempDir(), t.TempDir()
	env := append(offline(t, repository), "GOBIN="+bin)
	run := func(dir, program string, args ...string) string {
		t.Helper()
		command := exec.CommandContext(t.Context(), program, args...)
		command.Dir, command.Env = dir, env
		text, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %v\n%s", command, err, text)
		}
		return string(text)
	}
	checkout, err := os.Getwd()
	check(t, err)
	run(repository, "git", "init")
	run(repository, "git", "--work-tree", checkout, "add", "--all")
	run(repository, "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-m", "Release")
	run(repository, "git", "tag", version)
	run(elsewhere, "go", "install", module+"@"+version)

	for _, c := range []struct{ args, prints, saves string }{
		{"-version", `^sotto ` + version + `, go`, ""},
		{"-metrics off -out main", `^pushsum-hetero: 100 agents.*\nRan all 1,000 rounds`, "main/report.html"},
		{"-metrics off -protocol nids -n 20 -tolerance 1e-6 -out library", `(?m)^nids: .*\n.*tolerance`, "library/report.html"},
		{"audit -protocol dgd -n 10 -rounds 50 -out audit", `(?m)^dgd +eavesdropper .*  broken$`, "audit/report.html"},
	} {
		printed := run(elsewhere, filepath.Join(bin, "sotto"), strings.Fields(c.args)...)
		if !regexp.MustCompile(c.prints).MatchString(printed) {
			t.Errorf("sotto %s: nothing matches %s in:\n%s", c.args, c.prints, printed)
		}
		if c.saves != "" && !strings.Contains(string(read(t, filepath.Join(elsewhere, c.saves))), "<svg") {
			t.Errorf("sotto %s: %s has no figure", c.args, c.saves)
		}
	}
}

// offline returns an environment in which git finds this module in a local repository,
// and Go copies every other from the user's module cache into one of the test's own.
func offline(t *testing.T, repository string) []string {
	fileURL := func(path string) string {
		return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
	}
	downloads := filepath.Join(strings.TrimSpace(output(t, "", "go", "env", "GOMODCACHE")), "cache", "download")
	config := filepath.Join(t.TempDir(), "gitconfig")
	write(t, config, fmt.Appendf(nil, "[url %q]\ninsteadOf = https://%s\n", fileURL(repository), module))
	// A git hook sets variables that would point git at the user's own repository.
	env := slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "GIT_") })
	return append(env,
		"GIT_CONFIG_GLOBAL="+config, "GIT_CONFIG_NOSYSTEM=1", "GIT_ALLOW_PROTOCOL=file",
		"GOPRIVATE="+module, "GONOPROXY="+module, "GOPROXY="+fileURL(downloads), "GOSUMDB=off", "GOTOOLCHAIN=local",
		"GOMODCACHE="+t.TempDir(), "GOFLAGS=-modcacherw",
	)
}
