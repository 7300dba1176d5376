package textfile

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/sotto/sotto/internal/lazy"
)

// headSize is how many bytes decide what kind of file this is.
const headSize = 4096

// otherFormats lists files that users may mistake for text, by their signatures.
var otherFormats = []struct {
	offset        int
	magic, advice string
}{
	{0, "PK\x03\x04", "a zip archive or an Excel workbook (xlsx): unpack it, or save the sheet as CSV"},
	{0, "\xd0\xcf\x11\xe0", "an Excel workbook (xls): save the sheet as CSV"},
	{4, "1AY&SY", "packed with bzip2: unpack it with bunzip2"},
	{0, "\xfd7zXZ\x00", "packed with xz: unpack it with unxz"},
	{0, "\x28\xb5\x2f\xfd", "packed with zstd: unpack it with unzstd"},
	{0, "7z\xbc\xaf", "a 7-Zip archive: unpack it"},
	{257, "ustar\x00", "a tar archive: unpack it, and name a file in it"},
	{257, "ustar  \x00", "a tar archive: unpack it, and name a file in it"},
	{0, "PAR1\x15", "a Parquet file: export it as CSV"},
	{0, "\x93NUMPY", "a NumPy array: export it as CSV"},
	{0, "\x89HDF", "an HDF5 file: export it as CSV"},
	{0, "MATLAB 5.0 MAT", "a MATLAB file: export it as CSV"},
	{0, "%PDF-", "a PDF document: export the table as CSV"},
	{0, `{\rtf`, "rich text (RTF): save it as plain text"},
	{0, "version https://git-lfs", "a Git LFS pointer: fetch the file with git lfs pull"},
}

// wideEncodings lists the encodings with more than one byte to a unit. The 32-bit ones
// come first, as the byte-order mark of UTF-32LE starts with that of UTF-16LE.
var wideEncodings = []struct {
	bom       string
	size, low int // bytes in a unit, and the place of its lowest byte
	encoding  encoding.Encoding
}{
	{"\xff\xfe\x00\x00", 4, 0, utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", 4, 3, utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", 2, 0, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", 2, 1, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

var (
	webPage   = lazy.Regexp(`(?i)^\s*<(!doctype html|html)`)
	codeFence = lazy.Regexp("^(\\s*)```\\w*\n")
)

// Decode turns the bytes of the file at path into text. Line numbers stay as
// an editor shows them.
func Decode(path string, raw []byte) (*File, error) {
	f := &File{Path: path}
	for _, kind := range otherFormats {
		if len(raw) > kind.offset && bytes.HasPrefix(raw[kind.offset:], []byte(kind.magic)) {
			return nil, f.Errorf(0, "is %s", kind.advice)
		}
	}
	raw, err := f.wideToUTF8(raw)
	if err != nil {
		return nil, err
	}
	if isBinary(raw[:min(len(raw), headSize)]) {
		return nil, f.Errorf(0, "is binary, not text: export it as plain text")
	}
	f.Text = tidy(string(raw))
	f.repairUTF8()
	switch {
	case trim(f.Text) == "":
		return nil, f.Errorf(0, "is empty")
	case webPage().MatchString(f.Text[:min(len(f.Text), headSize)]):
		return nil, f.Errorf(0, "is a web page (HTML): download the raw file")
	}
	return f, nil
}

// wideToUTF8 converts UTF-16 and UTF-32 to UTF-8, and leaves other bytes alone.
func (f *File) wideToUTF8(raw []byte) ([]byte, error) {
	for _, w := range wideEncodings {
		if !bytes.HasPrefix(raw, []byte(w.bom)) && !looksWide(raw, w.size, w.low) {
			continue
		}
		text, err := w.encoding.NewDecoder().Bytes(raw)
		if err != nil || len(raw)%w.size != 0 {
			return nil, f.Errorf(0, "is UTF-%d that ends inside a character: it is truncated, or mixes encodings", 8*w.size)
		}
		return text, nil
	}
	return raw, nil
}

// looksWide reports whether over a third of the first units are ASCII
// characters, as digits, delimiters and line ends are in any language.
func looksWide(raw []byte, size, low int) bool {
	units, ascii := min(len(raw), headSize)/size, 0
	for i := range units {
		unit := raw[i*size : (i+1)*size]
		if unit[low] >= '\t' && unit[low] < utf8.RuneSelf && bytes.Count(unit, []byte{0}) == size-1 {
			ascii++
		}
	}
	return 3*ascii > units
}

// isBinary reports whether control characters are too common for text. A few
// are let through, as fixed-width exports pad cells with NULs.
func isBinary(head []byte) bool {
	nuls, controls := 0, 0
	for _, b := range head {
		switch {
		case b == 0:
			nuls++
		case b < '\t' || b > '\r' && b < '\x1a':
			controls++
		}
	}
	return 2*nuls > len(head) || 50*controls > len(head)
}

// tidy makes every line end LF, and removes byte-order marks (joined files hold
// several), the end-of-file mark of DOS and a Markdown fence around the text.
func tidy(text string) string {
	text = strings.ReplaceAll(text, "\ufeff", "")
	text = strings.ReplaceAll(text, "\r\n", "\n")
	text = strings.ReplaceAll(text, "\r", "\n")
	text = strings.TrimSuffix(text, "\x1a")
	if fence := codeFence().FindStringSubmatch(text[:min(len(text), headSize)]); fence != nil {
		text = fence[1] + "\n" + strings.TrimSuffix(strings.TrimRight(text[len(fence[0]):], " \n"), "```")
	}
	return text
}

// repairUTF8 reads each byte that is not UTF-8 as Windows-1252. Under another
// code page letters come out wrong, but different words stay different.
func (f *File) repairUTF8() {
	if utf8.ValidString(f.Text) {
		return
	}
	var text strings.Builder
	text.Grow(len(f.Text))
	first := -1
	for i, r := range f.Text {
		if r == utf8.RuneError && !strings.HasPrefix(f.Text[i:], "\ufffd") {
			if r = charmap.Windows1252.DecodeByte(f.Text[i]); r == utf8.RuneError {
				r = rune(f.Text[i])
			}
			if first < 0 {
				first = i
			}
		}
		text.WriteRune(r)
	}
	f.Warnf(1+strings.Count(f.Text[:first], "\n"), "not UTF-8, so read as Windows-1252; if names look wrong, save the file as UTF-8")
	f.Text = text.String()
}
