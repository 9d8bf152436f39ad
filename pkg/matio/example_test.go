package matio_test

import (
	"errors"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A spreadsheet's export becomes plain CSV, a batch at a time.
func Example() {
	const export = "Plant report\r\n\r\ntime;flow;pressure\r\n08:00;1.250,5;0,98\r\n08:01;1.198;1,02\r\n"
	reader, err := matio.NewReader(strings.NewReader(export), matio.Options{})
	if err != nil {
		log.Fatal(err)
	}
	writer := matio.NewWriter(os.Stdout, matio.CSV, reader.Schema())
	for {
		batch, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			err = writer.Write(batch)
		}
		if err != nil {
			log.Fatal(err)
		}
	}
	if err := errors.Join(writer.Close(), reader.Close()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// time,flow,pressure
	// 08:00,1250.5,0.98
	// 08:01,1198,1.02
}

func ExampleReader_ReadGroup() {
	const table = "site,a,b\nnorth,1,2\nnorth,3,4\nsouth,5,6\n"
	reader, err := matio.NewReader(strings.NewReader(table), matio.Options{By: []string{"site"}})
	if err != nil {
		log.Fatal(err)
	}
	for {
		group, err := reader.ReadGroup(0)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			log.Fatal(err)
		}
		fmt.Println(group.Carried[0].Text(0), group.Len(), mat.Sum(group.Features))
	}
	// Output:
	// north 2 10
	// south 1 11
}

func ExampleReader_Notes() {
	reader, err := matio.NewReader(strings.NewReader("a,b\n1,2\n3,NA\n"), matio.Options{Missing: matio.MissingDrop})
	if err != nil {
		log.Fatal(err)
	}
	all, err := reader.ReadGroup(0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(all.Len(), reader.Notes())
	// Output: 1 [dropped 1 row with a missing cell, most often in column b]
}

func ExampleError() {
	reader, err := matio.NewReader(strings.NewReader("a,b\n1,2\n3,oops\n"), matio.Options{})
	if err == nil {
		_, err = reader.ReadGroup(0)
	}
	var fault *matio.Error
	if errors.As(err, &fault) {
		fmt.Println(fault.Line, fault.Column)
	}
	// Output: 3 b
}

func ExampleWriter() {
	schema := matio.Schema{Columns: []matio.Column{{Name: "site", Role: matio.Carried}, {Name: "level"}}}
	writer := matio.NewWriter(os.Stdout, matio.CSV, schema)
	err := writer.Write(&matio.Batch{
		Features: mat.NewDense(2, 1, []float64{0.1, math.NaN()}),
		Carried:  []matio.Vector{matio.Strings([]string{"Bern, CH", "Rome"})},
	})
	if err == nil {
		err = writer.Close()
	}
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// site,level
	// "Bern, CH",0.1
	// Rome,
}
