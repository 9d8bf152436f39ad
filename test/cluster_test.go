//go:build cluster

package test

import "testing"

// TestShardsOnSlurm needs the cluster that `make test-cluster` starts.
func TestShardsOnSlurm(t *testing.T) {
	s := newShell(t)
	checkFitOverShards(s, "salloc --quiet --nodes=2")
	if nodes := s.run(`grep -o '^node[0-9]' calls | sort -u`); nodes != "node1\nnode2\n" {
		t.Errorf("shards were summed on %q, want both nodes", nodes)
	}
}
