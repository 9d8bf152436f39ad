//go:build noasm || !(amd64 || arm64)

package linalg

func assemblyTiers() []tier { return nil }
