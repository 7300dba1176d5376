package report

import (
	"fmt"
	"html"
	"regexp"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// vgsvg names one font, without fallbacks, on every text; ours are named once
// at the root. The quotation mark cannot come from a label, where it is escaped.
var fontOfEachText = regexp.MustCompile(`style="font-family:[^"]*font-size:`)

// svgCanvas notes the width that the layout allows for each text.
type svgCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length
}

func (c *svgCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.widths = append(c.widths, run{text: text, face: face}.width())
	c.Canvas.FillString(face, at, text)
}

// body returns the drawing without vgsvg's root, which is sized in points. Each
// text states its width, so that the layout holds in a wider font too.
func (c *svgCanvas) body() string {
	var document strings.Builder
	_, _ = c.WriteTo(&document) // A Builder does not fail.
	_, body, _ := strings.Cut(document.String(), "<g ")
	text := -1
	return "<g " + fontOfEachText.ReplaceAllStringFunc(body, func(string) string {
		text++
		return fmt.Sprintf(`textLength="%.1f" lengthAdjust="spacingAndGlyphs" style="font-size:`, c.widths[text])
	})
}

// svg returns the drawing as an element that serves both as a file and inside a page.
func (d drawing) svg(title string) string {
	canvas := &svgCanvas{Canvas: vgsvg.New(d.width, d.height)}
	d.paint(draw.New(canvas))
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]g" height="%[2]g" viewBox="0 0 %[1]g %[2]g" role="img" aria-label="%[3]s"`+
		` font-family="Liberation Sans,Arial,Helvetica,sans-serif" stroke-linejoin="round">`+"\n%[4]s",
		d.width, d.height, html.EscapeString(printable(title)), canvas.body())
}
