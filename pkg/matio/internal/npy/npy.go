// Package npy reads NumPy's NPY files and NPZ archives, and writes NPY.
//
// It does not use the library npyio, whose reader allocates the header and the whole array from
// their claimed sizes. That rules out both streaming and files that may be damaged.
package npy

import (
	"archive/zip"
	"bufio"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/klauspost/compress/flate"

	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/dense"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// Open reads the header of an NPY file.
func Open(in *input.Input, opts table.Options) (table.Source, error) {
	storage := dense.Storage{Format: formats.NPY, Data: in.Reader}
	array, err := readHeader(storage)
	if err != nil {
		return nil, err
	}
	return dense.Open(array, storage, opts, nil)
}

const (
	extension = ".npy"
	// These bound the time and the memory that it takes to read the headers of all arrays.
	maxMembers, maxFields = 10_000, 500_000
)

// RecognizeArchive reports whether a zip archive has NPY files. Of one that is
// cut short, and so has no list of members, it looks at the first member.
func RecognizeArchive(in *input.Input) bool {
	data, err := in.RandomAccess("zip")
	if err != nil {
		return true // OpenArchive reports it.
	}
	if members, err := listMembers(data); err == nil {
		return len(members) > 0
	}
	const nameLengthAt, nameAt = 26, 30
	head := make([]byte, nameAt+255)
	_, _ = data.ReadAt(head, 0) // The zeros after a short read match no name.
	return strings.HasSuffix(string(head[nameAt:][:head[nameLengthAt]]), extension)
}

func listMembers(data *io.SectionReader) ([]*zip.File, error) {
	archive, err := zip.NewReader(data, data.Size())
	if err != nil {
		return nil, dense.Damaged(formats.NPY, "the NPZ archive is cut short, or its list of members is broken")
	}
	archive.RegisterDecompressor(zip.Deflate, func(r io.Reader) io.ReadCloser {
		return flate.NewReader(bufio.NewReaderSize(r, 32<<10))
	})
	return slices.DeleteFunc(archive.File, func(f *zip.File) bool {
		return !strings.HasSuffix(f.Name, extension) || strings.HasPrefix(f.Name, "__MACOSX/")
	}), nil
}

// OpenArchive chooses an array of an NPZ archive.
func OpenArchive(in *input.Input, opts table.Options) (table.Source, error) {
	data, err := in.RandomAccess("zip")
	if err != nil {
		return nil, err
	}
	members, err := listMembers(data)
	if err != nil {
		return nil, err
	}
	if opts.Table == "" && isSparse(members) {
		return nil, input.Unsupported("a sparse matrix from SciPy",
			`convert it in Python: numpy.save("data.npy", scipy.sparse.load_npz(FILE).toarray())`)
	}
	opts.Table = strings.TrimSuffix(opts.Table, extension)
	if i := slices.IndexFunc(members, func(f *zip.File) bool { return f.Name == opts.Table+extension }); i >= 0 {
		members = members[i : i+1]
	}
	arrays, fields := make([]*dense.Array, len(members)), 0
	for i, member := range members {
		if arrays[i], _, err = openMember(member); err != nil {
			return nil, err
		}
		if fields += len(arrays[i].Fields); i >= maxMembers || fields > maxFields {
			return nil, errors.New("the NPZ archive has too many arrays to look through; name one with --table")
		}
	}
	chosen, notes, err := dense.Choose(arrays, opts.Table)
	if err != nil {
		return nil, err
	}
	array, storage, err := openMember(members[chosen])
	if err == nil {
		err = dense.CheckUnpackedSize(array, data.Size(), "save it with numpy.save")
	}
	if err != nil {
		return nil, err
	}
	return dense.Open(array, storage, opts, notes)
}

// isSparse recognises the members that scipy.sparse.save_npz writes. Their array "data" is not the matrix.
func isSparse(members []*zip.File) bool {
	has := func(name string) bool {
		return slices.ContainsFunc(members, func(f *zip.File) bool { return f.Name == name+extension })
	}
	return has("format") && has("shape") && has("data") && (has("indptr") || has("offsets") || has("row") || has("coords"))
}

// openMember reads a member's header. Its reader holds only memory, and need not be closed.
func openMember(member *zip.File) (*dense.Array, dense.Storage, error) {
	r, err := member.Open()
	if err != nil {
		return nil, dense.Storage{}, dense.Damaged(formats.NPY, err.Error())
	}
	storage := dense.Storage{Format: formats.NPY, Data: dense.Unpacked(formats.NPY, r)}
	array, err := readHeader(storage)
	if err == nil {
		array.Name = strings.TrimSuffix(member.Name, extension)
	}
	return array, storage, err
}
