package formats

import (
	"path/filepath"
	"slices"
	"strings"
)

// The extensions that ask for compression.
const (
	Gzip = ".gz"
	Zstd = ".zst"
)

// compressions has every accepted spelling of those.
var compressions = map[string]string{Gzip: Gzip, ".gzip": Gzip, Zstd: Zstd, ".zstd": Zstd}

// foreignPackings are the extensions of the compressed files and archives that are not written.
var foreignPackings = strings.Fields(`.7z .bgz .br .brotli .bz .bz2 .bz3 .bzip .bzip2 .cab .cpio .deflate .lha .lrz
	.lz .lz4 .lzh .lzip .lzma .lzo .lzop .rar .s2 .snappy .svgz .sz .tar .taz .tb2 .tbz .tbz2 .tgz .tlz .txz .tz2 .tzst
	.xz .z .zip .zipx .zlib .zpaq .zz`)

// SplitName returns the lower-case extension of a file's format, and its
// compression: ".csv" and [Gzip] for "a.CSV.gzip". Either may be empty.
func SplitName(name string) (extension, compression string) {
	name = strings.ToLower(name)
	last := filepath.Ext(name)
	if compression = compressions[last]; compression == "" {
		return last, ""
	}
	return filepath.Ext(strings.TrimSuffix(name, last)), compression
}

// Packing returns the name's last extension if that promises compression or an archive, and otherwise "".
func Packing(name string) string {
	extension := strings.ToLower(filepath.Ext(name))
	if compressions[extension] != "" || slices.Contains(foreignPackings, extension) {
		return extension
	}
	return ""
}

// UnwritablePacking returns the end of a name that promises more than one layer of [Gzip]
// or [Zstd] gives, such as ".xz" or ".tar.gz", and otherwise "".
func UnwritablePacking(name string) string {
	if extension, compression := SplitName(name); Packing(extension) != "" {
		return extension + compression
	}
	return ""
}
