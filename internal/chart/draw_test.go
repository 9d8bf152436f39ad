package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image/color"
	"image/png"
	"io"
	"math"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"

	"pgregory.net/rapid"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

var samples = map[Kind]string{
	ROC: envelope, MSE: errorsAt, Interval: errorsAt, Heatmap: matrix,
	Timeline: signals, QQ: signals, Histogram: signals, Scatter: signals,
}

func picture(t testing.TB, f *Figure, format Format, size Size) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := f.WritePicture(&file, format, size); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func textOf(t testing.TB, f *Figure, size Size, colored bool) string {
	t.Helper()
	var text strings.Builder
	if err := f.WriteText(&text, size, colored); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// parseSVG returns the names of the elements, and their text.
func parseSVG(t *testing.T, file []byte) (elements, texts []string) {
	t.Helper()
	decoder := xml.NewDecoder(bytes.NewReader(file))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return elements, texts
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			elements = append(elements, token.Name.Local)
		case xml.CharData:
			texts = append(texts, string(token))
		}
	}
}

func TestEveryKindInEveryFormat(t *testing.T) {
	for kind, rows := range samples {
		t.Run(string(kind), func(t *testing.T) {
			t.Parallel()
			f, size := build(t, Options{Kind: kind}, rows), Size{700, 500}
			for format, magic := range map[Format]string{PNG: "\x89PNG", SVG: "<?xml", PDF: "%PDF"} {
				if file := picture(t, f, format, size); !bytes.HasPrefix(file, []byte(magic)) || !bytes.Equal(file, picture(t, f, format, size)) {
					t.Errorf("the %s file does not start with %q, or differs the second time", format, magic)
				}
			}
			_, texts := parseSVG(t, picture(t, f, SVG, Size{}))
			last := f.panels[len(f.panels)-1]
			for _, title := range []string{f.title, last.x.label, last.y.label} {
				if title != "" && !slices.Contains(texts, title) {
					t.Errorf("the SVG lacks the title %q", title)
				}
			}
			if text := textOf(t, f, Size{60, 24}, false); strings.Contains(text, "\x1b") || !strings.Contains(text, f.title) {
				t.Errorf("plain text has an escape code, or no title:\n%s", text)
			} else if lines := strings.Count(text, "\n"); lines > 24 && (f.stacked || len(f.panels) == 1) {
				t.Errorf("the text takes %d of 24 lines", lines)
			}
		})
	}
}

func TestColoursLandWhereTheDataAre(t *testing.T) {
	centres := func(f *Figure, inks ...color.NRGBA) (places []point) {
		pixels, err := png.Decode(bytes.NewReader(picture(t, f, PNG, Size{600, 500})))
		if err != nil || pixels.Bounds().Dx() != 600 || pixels.Bounds().Dy() != 500 {
			t.Fatalf("not a PNG of 600 x 500: %v", err)
		}
		for _, ink := range inks {
			var sum point
			count := 0.0
			for i := range 600 * 500 {
				if color.NRGBAModel.Convert(pixels.At(i%600, i/600)) == ink {
					sum, count = point{sum.x + float64(i%600), sum.y + float64(i/600)}, count+1
				}
			}
			places = append(places, point{sum.x / count, sum.y / count})
		}
		return places
	}
	f := build(t, Options{}, "a,b;1,0;0,-1")
	if at := centres(f, f.scale.color(1), f.scale.color(-1)); !(at[0].x+100 < at[1].x && at[0].y+100 < at[1].y) {
		t.Errorf("the first entry is at %v, not above and left of the last at %v", at[0], at[1])
	}
	if at := centres(build(t, Options{}, "time,label,a;1,0,0;2,0,1;3,0,0;4,1,1"), shadeInk); !(at[0].x > 450) {
		t.Errorf("the last row is shaded at %v", at[0])
	}
}

func TestACrowdOfSignalsIsOneImage(t *testing.T) {
	f := build(t, Options{}, generate("_trial,time,a", 400, func(i int) string { return fmt.Sprint(i/2, ",", i%2, ",", i) }))
	if elements, _ := parseSVG(t, picture(t, f, SVG, Size{})); !slices.Contains(elements, "image") || len(elements) > 200 {
		t.Errorf("200 signals take %d elements", len(elements))
	}
	reach := make([]span, 4)
	traceColumns(reach, []point{{0.25, 1}, {0.5, 0.5}, {0.625, 0}})
	expect(t, "columns", reach, span{math.Inf(1), math.Inf(-1)}, span{0.5, 1}, span{0, 0.5}, span{math.Inf(1), math.Inf(-1)})
}

const markup = `<script>&"ρ" (a\b) $x^2$ %s`

func TestUsersTextStaysText(t *testing.T) {
	const controls = "\x1b]0!\u009b2J\u202e"
	quoted := `"` + strings.ReplaceAll(markup+controls, `"`, `""`) + `"`
	named := []string{
		"time," + quoted + ";1,2;2,3",
		"_estimator,fpr,tpr;" + quoted + ",0,0;" + quoted + ",1,1",
		"column,df,df_lo,df_hi;" + quoted + ",2,1,3",
		quoted + ",b;1,0;0,1",
	}
	for _, rows := range named {
		f := build(t, Options{Title: markup + controls + "\n\xff"}, rows)
		elements, texts := parseSVG(t, picture(t, f, SVG, Size{}))
		if want := markup + `\x1b]0!\u009b2J\u202e\n` + "\ufffd"; slices.Contains(elements, "script") || !slices.Contains(texts, want) {
			t.Errorf("SVG text %q, want %q among it", texts, want)
		}
		text := regexp.MustCompile("\x1b\\[[0-9;]+m|\n").ReplaceAllString(textOf(t, f, Size{100, 24}, true), "")
		if strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsGraphic(r) }) || strings.Count(text, "<script>") != 2 && f.Kind != Heatmap {
			t.Errorf("terminal text %q", text)
		}
	}
}

func TestPDFTextReadsBack(t *testing.T) {
	reader := exec.Command(testkit.Program(t, "pdftotext"), "-", "-")
	reader.Stdin = bytes.NewReader(picture(t, build(t, Options{Title: markup}, curve), PDF, Size{}))
	if text, err := reader.CombinedOutput(); err != nil || !bytes.HasPrefix(text, []byte(markup+"\n")) {
		t.Errorf("got %q, %v", text, err)
	}
}

func TestAMissingGlyphIsNoted(t *testing.T) {
	for format, want := range map[Format]int{SVG: 0, PNG: 1, PDF: 1} {
		f := build(t, Options{Title: "ρ 温度 😀"}, curve)
		if picture(t, f, format, Size{400, 300}); len(f.Notes) != want {
			t.Errorf("%s: notes %q", format, f.Notes)
		}
	}
}

func TestPanelsNeedRoom(t *testing.T) {
	if err := build(t, Options{Kind: Timeline}, "a,b,c;1,2,3").WritePicture(io.Discard, SVG, Size{400, 300}); err == nil || !strings.Contains(err.Error(), "larger --size") {
		t.Errorf("got %v", err)
	}
	most := build(t, Options{Panels: true}, generate("_trial,time,label,a", maxPanels, func(i int) string { return fmt.Sprint(i, ",1,1,1") }))
	if _, texts := parseSVG(t, picture(t, most, SVG, Size{})); !slices.Contains(texts, "trial=15") {
		t.Errorf("the last panel is missing from %q", texts)
	}
}

func TestValuesTooCloseToTellApartShareABin(t *testing.T) {
	for _, rows := range []string{"a;0;0;5e-324", "a;-5e-324;0;5e-324;1e-323", "a;1e-310;2e-310;3e-310"} {
		f := build(t, Options{Kind: Histogram}, rows)
		if tallest := slices.Max(f.panels[0].series[0].y); math.Abs(tallest-1) > 1e-12 {
			t.Errorf("%s: the tallest bar holds %g of the rows", rows, tallest)
		}
		if text := textOf(t, f, Size{60, 10}, false); !strings.Contains(text, "Histogram") {
			t.Errorf("%s: drew\n%s", rows, text)
		}
	}
}

// Every table is refused or drawn, and nothing drawn is NaN or too wide.
func TestAnyNumbersCanBeDrawn(t *testing.T) {
	number := rapid.SampledFrom([]float64{
		0, 0, 1, 1, -1, 0.5, 1 + 1e-15, 3, 1e15, 5e-324, -5e-324, 1e-323, 1e-310, 1e-300, 3e-300,
		-1e300, 1e308, math.MaxFloat64, -math.MaxFloat64,
	})
	axisOptions := rapid.SampledFrom([]AxisOptions{
		{}, {}, {}, {}, {Scale: "log"}, {Scale: "linear"}, {Min: 2, Max: 3}, {Min: -1e300, Max: 1e300},
		{Min: 1e-9, Max: 1, Scale: "log"}, {Max: 5e-324}, {Max: 1e-299}, {Min: -math.MaxFloat64, Max: math.MaxFloat64},
		{Min: 5e-324, Max: 1e-323, Scale: "log"}, {Min: 1e15, Max: 1e15 + 0.125, Scale: "log"}, {Min: 1, Max: 1 + 1e-15},
	})
	testkit.Property(t, func(r *rapid.T) {
		header := rapid.SampledFrom([]string{
			"a,b,c", "time,label,a", "time,score,alarm", "n,mse,se", "x,x_lo,x_hi", "threshold,fpr,tpr",
			"threshold,recall,precision",
		}).Draw(r, "header")
		rows := generate(header, rapid.IntRange(1, 5).Draw(r, "rows"), func(int) string {
			return fmt.Sprint(number.Draw(r, "cell"), ",", number.Draw(r, "cell"), ",", number.Draw(r, "cell"))
		})
		f, err := tryBuild(t, Options{
			Kind: rapid.SampledFrom([]Kind{"", "", MSE, Heatmap, Timeline, QQ, Histogram, Scatter}).Draw(r, "kind"),
			X:    axisOptions.Draw(r, "x"), Y: axisOptions.Draw(r, "y"), Panels: rapid.Bool().Draw(r, "panels"),
		}, rows)
		if err != nil {
			return
		}
		width := rapid.IntRange(30, 90).Draw(r, "width")
		for line := range strings.Lines(textOf(t, f, Size{width, 10}, false)) {
			if columnsOf(strings.TrimSuffix(line, "\n")) > float64(width) || strings.Contains(line, "NaN") {
				r.Fatalf("%s: line %q", rows, line)
			}
		}
		if bad := regexp.MustCompile(`[ ",LM>(-](NaN|\+?Inf)[ ",LM<)]`).Find(picture(t, f, SVG, Size{})); bad != nil {
			r.Fatalf("%s: the SVG holds %s", rows, bad)
		}
	})
}

func BenchmarkCrowd(b *testing.B) {
	f := build(b, Options{}, generate("_trial,time,a", 200*2000, func(i int) string { return fmt.Sprint(i/2000, ",", i%2000, ",", math.Sin(float64(i*i))) }))
	for b.Loop() {
		picture(b, f, PNG, Size{})
	}
}
