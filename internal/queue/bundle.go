package queue

import (
	"archive/tar"
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/sotto/sotto/internal/sweep"
)

// bundle describes a tar archive of a sweep's grid and then its input files, each
// named by its hash. Every piece of it has a subject of its own, so a transfer goes
// on where it broke off. The object store of nats.go would start again, and it
// sends megabytes at once, which a slow link does not survive.
type bundle struct {
	Grid   string `json:"grid"`
	Bytes  int64  `json:"bytes"` // of the input files together
	Piece  int    `json:"piece"` // the bytes of each but the last
	Pieces int    `json:"pieces"`
}

// fileName matches the SHA-256 of a file, and the number that [sweep.Input] may add.
var fileName = regexp.MustCompile(`^[0-9a-f]{64}(-\d{1,9})?$`)

func nameOf(content []byte) string {
	hash := sha256.Sum256(content)
	return hex.EncodeToString(hash[:])
}

// prefix is followed by the number of a piece. It differs for any other bundle.
func (b bundle) prefix(sweep string) string {
	return fmt.Sprintf("sotto.files.%s.%.12s-%d.", sweep, b.Grid, b.Piece)
}

// source is the sweep's side of a bundle.
type source struct {
	bundle
	grid   []byte
	inputs []sweep.Input
}

func newSource(grid []byte, inputs []sweep.Input, pieceSize int) source {
	const block = 512 // tar has one for each header and two at the end, and pads a file to whole ones
	entry := func(size int64) int64 { return block + (size+block-1)/block*block }
	s, size := source{bundle{Grid: nameOf(grid), Piece: pieceSize}, grid, inputs}, entry(int64(len(grid)))+2*block
	for _, input := range inputs {
		s.Bytes, size = s.Bytes+input.Size, size+entry(input.Size)
	}
	s.Pieces = int((size-1)/int64(pieceSize)) + 1
	return s
}

func (s source) spec(sweep string) streamSpec {
	const overhead = 256 // of a stored message
	return streamSpec{bundleStream(sweep), s.prefix(sweep) + "*", int64(s.Pieces+inFlight) * int64(s.Piece+overhead)}
}

func (s source) writeTo(w io.Writer) error {
	archive := tar.NewWriter(w)
	add := func(name string, size int64, content io.Reader) error {
		if err := archive.WriteHeader(&tar.Header{Name: name, Size: size, Format: tar.FormatGNU}); err != nil {
			return err
		}
		return copyFile(archive, name, size, content)
	}
	if err := add(s.Grid, int64(len(s.grid)), bytes.NewReader(s.grid)); err != nil {
		return err
	}
	for _, input := range s.inputs {
		file, err := os.Open(input.Path)
		if err != nil {
			return permanent{err}
		}
		err = add(input.Name, input.Size, file)
		_ = file.Close() // only read from
		if _, unreadable := errors.AsType[*os.PathError](err); unreadable {
			return permanent{err}
		} else if errors.Is(err, errChanged) {
			return permanent{fmt.Errorf("%s changed during the sweep: put it back, or choose a new folder", input.Path)}
		} else if err != nil {
			return err
		}
	}
	return archive.Close()
}

var errChanged = permanent{errors.New("a file does not match its hash: the server's copy is damaged")}

// copyFile copies a file of a bundle, and checks it against its name.
func copyFile(to io.Writer, name string, size int64, from io.Reader) error {
	hash := sha256.New()
	if _, err := io.Copy(io.MultiWriter(to, hash), io.LimitReader(from, size)); err != nil {
		return err
	}
	if !strings.HasPrefix(name, hex.EncodeToString(hash.Sum(nil))) {
		return errChanged
	}
	return nil
}
