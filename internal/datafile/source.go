package datafile

import (
	"context"
	"strings"

	"github.com/sotto/sotto/internal/numpyfile"
	"github.com/sotto/sotto/internal/textfile"
)

func load(ctx context.Context, paths []string, opts Options, testing bool) ([]source, error) {
	sources := make([]source, len(paths))
	for i, path := range paths {
		raw, err := textfile.Load(ctx, path)
		if err != nil {
			return nil, err
		}
		if numpyfile.Is(raw) {
			sources[i], err = openArrays(ctx, path, raw, opts.Label, testing)
		} else if sources[i], err = identify(path, raw); err == nil {
			err = sources[i].ClaimLines(ctx)
		}
		if err != nil {
			return nil, err
		}
	}
	return sources, arraysAsTables(ctx, sources)
}

type format string

const (
	delimited format = "delimited text"
	libsvm    format = "LIBSVM"
	idx       format = "IDX"
	numpy     format = "NumPy"
)

// source is a file whose format is known.
type source struct {
	*textfile.File
	format     format
	raw        []byte             // in place of the text, for IDX
	arrays     []*numpyfile.Array // likewise for NumPy: the features and the labels, or one of them
	headerless bool               // the text was made from an array
}

func identify(path string, raw []byte) (source, error) {
	if isIDX(raw) {
		return source{File: &textfile.File{Path: path}, format: idx, raw: raw}, nil
	}
	file, err := textfile.Decode(path, raw)
	if err != nil {
		return source{}, err
	}
	if isLIBSVM(file) {
		return source{File: file, format: libsvm}, nil
	}
	return source{File: file, format: delimited}, refuseOtherText(file)
}

// refuseOtherText names the text formats that could pass for delimited text.
func refuseOtherText(file *textfile.File) error {
	for number, line := range file.Lines() {
		for start, name := range map[string]string{"@relation": "ARFF", `{"`: "JSON", "[{": "JSON", "[[": "JSON", "<?xml": "XML"} {
			if len(line) >= len(start) && strings.EqualFold(line[:len(start)], start) {
				return file.Errorf(number, "%s is not a supported data format: export the table as CSV", name)
			}
		}
		if !textfile.IsComment(line) && line != "[" && line != "{" {
			break
		}
	}
	return nil
}
