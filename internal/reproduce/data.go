package reproduce

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sotto/sotto/internal/datafile"
)

// dataset describes the real data of a paper.
type dataset struct {
	name, source  string
	files         []string // as they are published
	classes       []string
	rows, columns int
}

func (d *dataset) advice() string {
	return fmt.Sprintf("Get it from %s, and pass -data %s", d.source, strings.Join(d.files, " -data "))
}

// check refuses files that do not have the shape of the paper's data, since a
// verdict on other data would not be about the paper. It returns notes for the reader.
func (d *dataset) check(ctx context.Context, files []string) ([]string, error) {
	table, err := datafile.Read(ctx, files, datafile.Options{Classes: d.classes})
	if err != nil {
		cause, _, _ := strings.Cut(err.Error(), ": choose -classes") // the paper has chosen them
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("cannot read the data as %s: %s\n%s", d.name, cause, d.advice()))
	}
	classes := strings.Join(d.classes, " and ")
	if rows := len(table.Rows.Labels); rows != d.rows || table.Rows.Dim != d.columns {
		return nil, fmt.Errorf("the paper uses %s, with %d complete rows of %d columns in the classes %s, but this data has %d rows of %d\n%s",
			d.name, d.rows, d.columns, classes, rows, table.Rows.Dim, d.advice())
	}
	notes := slices.Clone(table.Warnings)
	if table.Excluded > 0 {
		notes = append(notes, fmt.Sprintf("Only the classes %s are used: %d rows of other classes were left out.", classes, table.Excluded))
	}
	return notes, nil
}
