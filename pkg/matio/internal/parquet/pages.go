package parquet

import (
	"errors"
	"hash/crc32"
	"io"

	"github.com/parquet-go/parquet-go/format"

	"github.com/tylerkit/tylerkit/internal/base/ram"
)

const (
	usualHeader = 512 // bytes that hold most page headers
	maxHeader   = 16 << 20
	maxPage     = 1 << 30
	// pagePadding after a page saves unpackBits a copy.
	pagePadding = 64
	// Beside its bytes, a dictionary's entry takes about so much memory as text, and as a category.
	boundBytes, categoryBytes = 16, 64
)

// A workspace is what one goroutine needs to read pages.
type workspace struct {
	decompressor
	packed []byte
	slab   slab
}

// A columnReader decodes one column, a page at a time, so a row group of any size takes little memory.
type columnReader struct {
	columnType
	file    *file
	largest bufferSizes

	// The current chunk:
	codec         format.CompressionCodec
	position, end int64
	unread        int64  // values in pages after this one
	dictionary    values // as stored

	// The current page:
	page            []byte
	left            int // values, with the nulls
	levels, indices hybrid
	body            cursor
	encoding        format.Encoding
	decode          decoder // nil until needed, since a page of nulls may have no body

	stored values // of the latest batch, kept for their memory
	null   []bool
	codes  categoryCodes
}

func (c *columnReader) startChunk(group *rowGroup) {
	chunk := &group.Chunks[c.leaf]
	m := &chunk.Pages
	switch {
	case c.values == nil:
		panic(refuse("cast the column, or leave it out by naming the features with --fields",
			"the Parquet type %s is not supported", c.name))
	case chunk.Encryption != nil:
		panic(errEncrypted)
	case chunk.OtherFile != "":
		panic(refuse("read that file", "its values are in another Parquet file, %.100q", chunk.OtherFile))
	case m.Type != c.physical || m.Values != group.Rows:
		panic(damaged("a column does not match its row group"))
	case m.start() < int64(len(magic)) || m.Size < 0 || m.Size > c.file.endOfData-m.start():
		panic(damaged("a column lies outside the file"))
	}
	c.codec, c.position, c.end, c.unread = m.Codec, m.start(), m.start()+m.Size, m.Values
	c.dictionary, c.codes = emptied(c.dictionary, c.width), categoryCodes{}
}

// readStored returns the next values of the chunk as they are stored, without the nulls.
// null is nil if there are none. Both last until the next call.
func (c *columnReader) readStored(rows int, w *workspace) (stored values, null []bool) {
	c.reserveBatch(rows * c.width)
	c.stored = emptied(c.stored, c.width)
	for done := 0; done < rows; {
		for c.left == 0 {
			c.readPage(w)
		}
		n := min(c.left, rows-done)
		present := n
		if c.optional {
			present, null = c.readNulls(null, done, done+n, rows)
		}
		if present > 0 {
			if c.decode == nil {
				c.decode = c.newDecoder(c.encoding, c.body)
			}
			c.decode(&c.stored, present)
		}
		done, c.left = done+n, c.left-n
	}
	return c.stored, null
}

// readNulls marks the nulls among rows lo to hi of a batch, and counts the others. null is made at the first one.
func (c *columnReader) readNulls(null []bool, lo, hi, rows int) (present int, _ []bool) {
	for lo < hi {
		n, listed := c.levels.next(hi - lo)
		if listed == nil && c.levels.repeated == 1 {
			lo, present = lo+n, present+n
			continue
		}
		for i := range n {
			if listed != nil && listed[i] == 1 {
				present++
				continue
			}
			if null == nil {
				c.null = resize(c.null, rows)
				null = c.null
				clear(null)
			}
			null[lo+i] = true
		}
		lo += n
	}
	return present, null
}

func (c *columnReader) readHeader(w *workspace) (header format.PageHeader) {
	for size := int64(usualHeader); ; size *= 8 {
		w.packed = readAt(c.file, c.position, int(min(size, c.end-c.position)), w.packed)
		n, err := decodeThrift(w.packed, &header)
		if c.position += int64(n); err == nil {
			break
		}
		cut := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
		if !cut || size >= min(maxHeader, c.end-c.position) {
			panic(damaged("a page header is invalid"))
		}
	}
	if size := int64(header.CompressedPageSize); size < 0 || size > c.end-c.position || header.UncompressedPageSize < 0 {
		panic(damaged("a page lies outside its column"))
	}
	if header.UncompressedPageSize > maxPage {
		panic(refuse("write it with smaller pages", "a Parquet page claims more than the limit of 1 GiB"))
	}
	return header
}

// readBody returns a page in buffer. Its first plain bytes are never compressed.
func (c *columnReader) readBody(h *format.PageHeader, plain int, buffer []byte, w *workspace) []byte {
	packedSize, size := int(h.CompressedPageSize), int(h.UncompressedPageSize)
	if c.codec == format.Uncompressed {
		plain = packedSize
	}
	if plain < 0 || plain > min(packedSize, size) || plain == packedSize && size != packedSize {
		panic(damaged("the sizes of a page disagree"))
	}
	c.file.unpacked.spend(size)
	if h.Type == format.DictionaryPage {
		c.reserve(&c.largest.dictionary, size)
	} else {
		c.reserve(&c.largest.page, size)
	}
	if cap(buffer) == 0 && c.file.held.Load() > ram.Small {
		buffer = w.slab.take(size + pagePadding)
	}
	target := &w.packed
	if plain == packedSize {
		target = &buffer
	}
	*target = readAt(c.file, c.position, packedSize, resize(*target, packedSize+pagePadding))
	c.position += int64(packedSize)
	if h.CRC != 0 && crc32.ChecksumIEEE(*target) != uint32(h.CRC) {
		panic(damaged("a page has the wrong checksum"))
	}
	if plain == packedSize {
		return buffer
	}
	buffer = append(buffer[:0], w.packed[:plain]...)
	rest := w.decompress(c.codec, w.packed[plain:], size-plain, buffer[plain:])
	if plain == 0 {
		return rest
	}
	return append(buffer, rest...)
}

func (c *columnReader) readPage(w *workspace) {
	switch h := c.readHeader(w); {
	case h.Type == format.DictionaryPage && h.DictionaryPageHeader.Valid:
		c.readDictionary(&h, w)
	case h.Type == format.DataPage && h.DataPageHeader.Valid:
		v1 := &h.DataPageHeader.V
		c.page = c.readBody(&h, 0, c.page, w)
		c.startPage(v1.NumValues, v1.Encoding)
		if !c.optional {
			return
		}
		if v1.DefinitionLevelEncoding != format.RLE {
			panic(refuse(toArrow, "the Parquet encoding %s of nulls is not supported", v1.DefinitionLevelEncoding))
		}
		c.levels.reset(c.body.takePrefixed(), 1)
	case h.Type == format.DataPageV2 && h.DataPageHeaderV2.Valid:
		v2 := &h.DataPageHeaderV2.V
		plain := int(v2.RepetitionLevelsByteLength) + int(v2.DefinitionLevelsByteLength)
		if v2.IsCompressed.Valid && !v2.IsCompressed.V {
			plain = int(h.CompressedPageSize)
		}
		c.page = c.readBody(&h, plain, c.page, w)
		c.startPage(v2.NumValues, v2.Encoding)
		c.body.take(int(v2.RepetitionLevelsByteLength))
		c.levels.reset(c.body.take(int(v2.DefinitionLevelsByteLength)), 1)
	case h.Type == format.IndexPage:
		c.position += int64(h.CompressedPageSize)
	default:
		panic(damaged("a page is of no known kind"))
	}
}

func (c *columnReader) startPage(count int32, encoding format.Encoding) {
	if c.unread -= int64(count); count < 0 || c.unread < 0 {
		panic(damaged("a column has more values than rows"))
	}
	c.left, c.encoding, c.body, c.decode = int(count), encoding, c.page, nil
}

func (c *columnReader) readDictionary(h *format.PageHeader, w *workspace) {
	count, encoding := int(h.DictionaryPageHeader.V.NumValues), h.DictionaryPageHeader.V.Encoding
	if c.dictionary.Len() > 0 || encoding != format.Plain && encoding != oldDictionary {
		panic(damaged("a dictionary is invalid"))
	}
	if c.width > 0 && c.physical != format.Boolean { // the page is its values
		page := cursor(c.readBody(h, 0, c.dictionary.Data, w))
		c.dictionary.Data = page.take(count * c.width)
	} else {
		if c.page = c.readBody(h, 0, c.page, w); count < 0 || count > 8*len(c.page) {
			panic(damaged("a dictionary is invalid"))
		}
		c.reserve(&c.largest.dictionary, 2*len(c.page)+boundBytes*count)
		plainDecoder(c.physical, c.page)(&c.dictionary, count)
	}
	if c.categories {
		c.reserve(&c.largest.dictionary, 3*len(c.dictionary.Data)+categoryBytes*count)
		c.codes.encode(c.convert(c.dictionary))
	}
}
