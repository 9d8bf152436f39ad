package testkit

import (
	"flag"
	"os"
	"testing"

	"pgregory.net/rapid"
)

// These defaults are set before the command line is parsed, so rapid's own flags
// override them.
func init() {
	setRapidDefault("rapid.seed", "RAPID_SEED", "1")
	setRapidDefault("rapid.nofailfile", "RAPID_NOFAILFILE", "true")
}

func setRapidDefault(name, variable, value string) {
	if _, given := os.LookupEnv(variable); given {
		return
	}
	if err := flag.Set(name, value); err != nil {
		panic(err)
	}
}

// Property checks a property on the same generated cases in every run, and writes
// no file when it fails. To search for new failures, set RAPID_SEED=0, which picks
// a random seed, and raise RAPID_CHECKS; -rapid.seed and -rapid.checks work too.
func Property(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	rapid.Check(t, property)
}
