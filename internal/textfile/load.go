package textfile

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/sotto/sotto/internal/memory"
)

const (
	// maxSize limits a file, both as stored and unpacked.
	maxSize = 1 << 30
	// trustedSize is how much of a gzip file is unpacked straight into memory, on its own word.
	// Any other is measured first, so that refusing an oversized one takes little memory.
	trustedSize = 64 << 20
)

var errTooLarge = errors.New("holds more than the limit of 1 GiB: use a part of it")

// Load returns the bytes of a file or pipe, unpacked if they are gzipped.
func Load(ctx context.Context, path string) ([]byte, error) {
	raw, err := readFile(ctx, path)
	// A browser may gzip a download that was gzipped already.
	for layer := 0; layer < 2 && err == nil && bytes.HasPrefix(raw, []byte("\x1f\x8b")); layer++ {
		raw, err = gunzip(ctx, raw, trustedSize, maxSize)
	}
	if err == nil {
		err = Claim(ctx, 2*float64(len(raw))) // for its text, and a copy while that is tidied
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return raw, nil
}

func readFile(ctx context.Context, path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	release := func() { _ = file.Close() } // only read from: nothing can be lost
	defer release()
	defer context.AfterFunc(ctx, release)() // ends a read that waits on a pipe

	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, withoutPath(err)
	case info.IsDir():
		return nil, errors.New("is a folder: name a file in it")
	case info.Size() > maxSize:
		return nil, errTooLarge
	}
	raw, err := readUpTo(ctx, file, info.Size(), maxSize+1)
	if len(raw) > maxSize {
		return nil, errTooLarge
	}
	return raw, withoutPath(err)
}

// withoutPath keeps a message from naming the file twice.
func withoutPath(err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return failure.Err
	}
	return err
}

func gunzip(ctx context.Context, packed []byte, trusted, limit int64) ([]byte, error) {
	stream, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, damaged(err)
	}
	var size int64
	// A gzip file ends with the size of its last member, modulo 4 GiB, which may be untrue.
	if stated := int64(binary.LittleEndian.Uint32(packed[len(packed)-4:])); stated <= trusted {
		raw, err := readUpTo(ctx, stream, stated, stated+1)
		if err != nil {
			return nil, damaged(err)
		}
		if size = int64(len(raw)); size <= stated {
			return raw, nil
		}
	}
	rest, err := io.Copy(io.Discard, cancellable{ctx, io.LimitReader(stream, limit+1-size)})
	size += rest
	switch {
	case err != nil:
		return nil, damaged(err)
	case size > limit:
		return nil, fmt.Errorf("unpacked, it %w", errTooLarge)
	}
	if err := stream.Reset(bytes.NewReader(packed)); err != nil {
		return nil, damaged(err)
	}
	return readUpTo(ctx, stream, size, size)
}

func damaged(err error) error {
	if errors.Is(err, memory.ErrShort) {
		return err
	}
	return fmt.Errorf("the gzip data is truncated or damaged (%w): download or pack it again", err)
}

// readUpTo reads to the end or the limit, into a buffer of the expected size that doubles if it must.
func readUpTo(ctx context.Context, r io.Reader, expected, limit int64) ([]byte, error) {
	var raw []byte
	r = cancellable{ctx, io.LimitReader(r, limit)}
	for size := expected + bytes.MinRead; ; size = min(2*size, limit+1) {
		// The earlier buffers leave gaps, which are too short for this one.
		if err := Claim(ctx, float64(size)+float64(len(raw))); err != nil {
			return nil, err
		}
		for raw = append(make([]byte, 0, size), raw...); len(raw) < cap(raw); {
			n, err := r.Read(raw[len(raw):cap(raw)])
			if raw = raw[:len(raw)+n]; err == io.EOF {
				return raw, nil
			} else if err != nil {
				return raw, err
			}
		}
	}
}

// cancellable reads in small steps, and looks at its context before each.
type cancellable struct {
	ctx    context.Context
	source io.Reader
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.source.Read(p[:min(len(p), 1<<20)])
}
