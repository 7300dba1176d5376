package report

import (
	"fmt"
	"html"
	"strings"

	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// vgsvg names one font, without fallbacks, on every text; ours are named once
// at the root. The quotation mark cannot come from a label, where it is escaped.
const fontOfEachText = `style="font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal;`

// svg returns the drawing as an element that serves both as a file and inside a page.
func (d drawing) svg(title string) string {
	canvas := vgsvg.New(d.width, d.height)
	d.paint(draw.New(canvas))
	var document strings.Builder
	_, _ = canvas.WriteTo(&document)                    // A Builder does not fail.
	_, body, _ := strings.Cut(document.String(), "<g ") // drops vgsvg's root, which is sized in points
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]g" height="%[2]g" viewBox="0 0 %[1]g %[2]g" role="img" aria-label="%[3]s"`+
		` font-family="Liberation Sans,Arial,Helvetica,sans-serif" stroke-linejoin="round">`+"\n<g %[4]s",
		d.width, d.height, html.EscapeString(printable(title)), strings.ReplaceAll(body, fontOfEachText, `style="`))
}
