//go:build cluster

package test

import (
	"strings"
	"testing"
)

// TestShardsOnSlurm needs the cluster that `make test-cluster` starts.
func TestShardsOnSlurm(t *testing.T) {
	s := newShell(t)
	checkFitOverShards(s, "salloc --quiet --nodes=2")
	if nodes := s.run(`grep -o '^node[0-9]' calls | sort -u`); nodes != "node1\nnode2\n" {
		t.Errorf("shards were summed on %q, want both nodes", nodes)
	}
}

// The commands are installed under a prefix, in a folder that is not on PATH.
func TestShardsAsASlurmBatchJob(t *testing.T) {
	s := newShell(t)
	s.makeSmallShards()
	s.run(`mkdir 'the bin'; cp "$1" 'the bin/tk-tyler-shards'; ln -s "$2/tyler" 'the bin/tk-tyler'`, driver(), binDir)
	s.run(`timeout 100 sbatch --wait --nodes=2 --export=NONE --job-name=other --output=said \
		'the bin/tk-tyler-shards' fit ?.csv -- -o fit.csv || { cat said >&2; exit 1; }`)
	s.wantSmallFit()
}

func TestShardsInsideASlurmStep(t *testing.T) {
	s := newShell(t)
	s.makeSmallShards()
	s.run(`timeout 60 srun --nodes=1 --ntasks=1 --cpus-per-task=2 "$1" fit --tasks 99 ?.csv -- -o fit.csv`, driver())
	s.wantSmallFit()
}

func TestSlurmTasksGetTheirCPUs(t *testing.T) {
	s := newShell(t)
	s.makeSmallShards()
	s.sabotage(`[[ $* != *--shard* ]] || scontrol show step "$SLURM_JOB_ID.$SLURM_STEP_ID" >> steps`)
	// A site may ask for --exact, under which a step gets only the CPUs that it names.
	s.run(`SLURM_EXACT=1 TYLERKIT_BIN=faulty salloc --quiet --nodes=2 --ntasks=2 --cpus-per-task=2 \
		"$1" fit ?.csv -- -o fit.csv`, driver())
	s.wantSmallFit()
	if sizes := s.run(`grep -o 'CPUs=[0-9]* Tasks=[0-9]*' steps | sort -u`); strings.TrimSpace(sizes) != "CPUs=4 Tasks=2" {
		t.Errorf("the steps had %q, want two CPUs for each of two tasks", sizes)
	}
}
