//go:build !linux

package dataset

import "os"

func widenPipe(*os.File) {}
