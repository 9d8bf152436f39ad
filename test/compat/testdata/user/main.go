// This program stands for one that a user wrote against release 1.0.0. It calls
// pkg/shrink and pkg/matio broadly, and writes each result to a file of its own.
// It must keep compiling against the release, so it can use nothing newer.
package main

import (
	"fmt"
	"log"
	"os"
	"strings"

	"gonum.org/v1/gonum/mat"
)

func main() {
	useShrink()
	useMatio()
}

// record adds a line of comma-separated values to the file of this name.
func record(name string, values ...any) {
	cells := make([]string, len(values))
	for i, value := range values {
		cells[i] = fmt.Sprint(value)
	}
	file := must(os.OpenFile(name, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o666))
	must(fmt.Fprintln(file, strings.Join(cells, ",")))
	check(file.Close())
}

func recordColumn(name string, values []float64) {
	for _, value := range values {
		record(name, value)
	}
}

func recordMatrix(name string, m mat.Matrix) { recordColumn(name, mat.DenseCopyOf(m).RawMatrix().Data) }

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}
