package workflows_test

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/workflows"
)

// Names that would run or break something if they were ever taken for anything but text.
const (
	markupGene   = `</script><img src=x onerror="console.error('gene')">`
	markupSample = `"><script>console.error('sample')</script>`
	markupLevel  = `<img src=y>=1+1&amp;'`
)

// markupReport runs a small synthetic paired study, and returns the page.
// The gene with the markup is strongly up, and the last one down.
func markupReport(t *testing.T) string {
	t.Helper()
	sheet, matrix := [][]string{{"sample", "group", "pair", "<u>age"}}, [][]string{{"gene"}}
	for i := range 8 {
		name := fmt.Sprint(markupSample, i)
		group := []string{"plain", markupLevel}[i%2]
		sheet = append(sheet, []string{name, group, fmt.Sprint("<i>", i/2), fmt.Sprint(20 + 5*i)})
		matrix[0] = append(matrix[0], name)
	}
	for g := range 40 {
		row, rng := []string{fmt.Sprint("gene", g)}, random.Draw(1, g)
		if g == 7 {
			row[0] = markupGene
		}
		for i := range 8 {
			row = append(row, fmt.Sprint(8+0.1*rng.NormFloat64()+float64(i%2)*map[int]float64{7: 5, 39: -9}[g]))
		}
		matrix = append(matrix, row)
	}
	save := func(name string, rows [][]string) string {
		var b strings.Builder
		if err := csv.NewWriter(&b).WriteAll(rows); err != nil {
			t.Fatal(err)
		}
		return write(t, name, []byte(b.String()))
	}
	set := markupLevel + "\tx\t" + markupGene
	for g := 10; g < 20; g++ {
		set += fmt.Sprint("\tgene", g)
	}
	out := t.TempDir()
	if _, err := workflows.Run(t.Context(), workflows.RunOptions{
		Input:  workflows.Input{Matrix: []string{save("<u>.csv", matrix)}, Samples: save("samples.csv", sheet)},
		Design: workflows.Design{Group: "group", Reference: "plain", Pair: "pair"},
		Output: workflows.Output{Dir: out, GeneSets: write(t, "sets.gmt", []byte(set+"\n"))},
	}); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(out, "report.html")
}

func TestNamesNeverBecomeMarkup(t *testing.T) {
	page := markupReport(t)
	for _, path := range []string{page, filepath.Join(filepath.Dir(page), "gxpipe_mqc.json")} {
		content, err := os.ReadFile(path)
		has := func(text string) bool { return strings.Contains(string(content), text) }
		if err != nil || !has("&lt;img src=y") || has("<img") || has("<u>") || has("<script>console") {
			t.Errorf("%s holds a name as markup, or lacks it (%v)", filepath.Base(path), err)
		}
	}
}

func openBrowser(t *testing.T) context.Context {
	t.Helper()
	var browser string
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			browser = path
			break
		}
	}
	if browser == "" {
		t.Skip("there is no Chromium on the path to try the report in")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(browser), chromedp.DisableGPU,
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true))
	if os.Geteuid() == 0 { // Chromium will not start as root with its sandbox.
		options = append(options, chromedp.NoSandbox)
	}
	ctx, stop := context.WithTimeout(context.Background(), 2*time.Minute)
	ctx, release := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(func() { closeTab(); release(); stop() })
	return ctx
}

func textOf(selector string) string {
	return fmt.Sprintf("document.querySelector(%q).textContent", selector)
}

// A spot is a place in the browser's window.
type spot struct{ X, Y float64 }

// pointAt scrolls to an element, and returns its middle. Of a path of dots, it returns the first.
func pointAt(ctx context.Context, t *testing.T, selector string) spot {
	t.Helper()
	middle, err := chromedp.Run(ctx, chromedp.Evaluate[spot](fmt.Sprintf(`(element => {
		element.scrollIntoView({block: "center"});
		if (element.tagName === "path") {
			const [x, y] = element.getAttribute("d").match(/[\d.]+/g).map(Number);
			const dot = new DOMPoint(x, y).matrixTransform(element.getScreenCTM());
			return {X: dot.x, Y: dot.y};
		}
		const box = element.getBoundingClientRect();
		return {X: box.x + box.width/2, Y: box.y + box.height/2};
	})(document.querySelector(%q))`, selector)))
	if err != nil {
		t.Fatalf("%s: %v", selector, err)
	}
	return middle
}

func (s spot) hover() chromedp.Action[chromedp.Void] {
	return chromedp.MouseEvent(chromedp.MouseMoved, s.X, s.Y)
}

func (s spot) click() chromedp.Action[chromedp.Void] { return chromedp.MouseClickXY(s.X, s.Y) }

// tap touches the spot, and waits until the page has heard of it.
func (s spot) tap() chromedp.Action[chromedp.Void] {
	return chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		const listen = `addEventListener("pointerup", () => { window.tapped = true }); true`
		_, listenErr := chromedp.Run(ctx, chromedp.Evaluate[bool](listen))
		tapErr := chromedp.Do(ctx, chromedp.TapXY(s.X, s.Y))
		_, waitErr := chromedp.Run(ctx, chromedp.Poll[bool]("window.tapped"))
		return errors.Join(listenErr, tapErr, waitErr)
	})
}

func TestTheReportInABrowser(t *testing.T) {
	page, ctx := "file://"+markupReport(t), openBrowser(t)
	messages, requests := chromedp.Console(ctx), chromedp.Events(ctx, network.RequestWillBeSent)
	// after does some steps, and then checks an expression.
	after := func(expression, want string, steps ...chromedp.Action[chromedp.Void]) {
		t.Helper()
		if err := chromedp.Do(ctx, steps...); err != nil {
			t.Fatal(err)
		}
		if got, err := chromedp.Run(ctx, chromedp.Evaluate[string]("String("+expression+")")); got != want {
			t.Errorf("%s is %q (%v), want %q", expression, got, err, want)
		}
	}
	const genes = `[...document.querySelectorAll("#table tbody button")].map(b => b.textContent)`
	after(genes+".length", "15", chromedp.Navigate(page))
	after(`document.querySelectorAll("img, i, u").length + "/" + document.scripts.length`, "0/2")
	after(textOf(".counts tbody th"), markupLevel+"_vs_plain")
	after(textOf(".sets tbody th"), markupLevel)

	// The samples take the colours of any column, and tell their names.
	const legend = `[...document.querySelectorAll("#legend li")].map(item => item.textContent)`
	const colours = `new Set([...document.querySelectorAll(".coloured *")].map(dot => dot.getAttribute("fill"))).size`
	after(legend, "group:,plain,"+markupLevel)
	after(colours, "2")
	after(legend, "pair:,<i>0,<i>1,<i>2,<i>3", chromedp.SendKeys("#colour", kb.ArrowDown))
	after(colours, "4")
	after(legend, "<u>age:,20,30,40,45,55", chromedp.SendKeys("#colour", kb.End))
	after(colours, "8")
	after(textOf("#tip div"), markupSample+"0: 20", pointAt(ctx, t, ".coloured circle").hover())

	// A called gene is found where it is drawn, in both plots. The first dots are the two planted genes.
	const upDot, downDot = `svg path[stroke="#d55e00"]`, `svg path[stroke="#0072b2"]`
	const tipped = `document.querySelector("#tip:not([hidden]) div")?.textContent.split(": ")[0]`
	after(tipped, markupGene, pointAt(ctx, t, ".volcano "+upDot).hover())
	after(tipped, "gene39", pointAt(ctx, t, ".ma "+downDot).hover())
	after(tipped, "undefined", pointAt(ctx, t, ".contrast h3").hover())
	after(textOf(".contrast h4"), markupGene)
	after(textOf(".contrast h4"), "gene39", pointAt(ctx, t, ".ma "+downDot).click())
	after(`document.querySelectorAll(".contrast .gene polyline").length`, "4")
	after(textOf(".contrast h4")+" === "+textOf(".volcano .rank-2"), "true",
		pointAt(ctx, t, ".volcano .rank-2").click())
	after(textOf("a[href='#details']")+` + document.querySelector("#ordered").open`, "Detailsfalse")
	after(`document.querySelector("#ordered").open`, "true", pointAt(ctx, t, "a[href='#details']").click())

	after(genes+"[0]", markupGene, chromedp.Click("#table thead th:last-child button"))
	after(genes+"[0]", "gene39", chromedp.KeyEvent(kb.Enter))
	after(genes, "gene39", chromedp.SendKeys("#direction", "d"))
	after(genes, markupGene, chromedp.SendKeys("#direction", kb.Home), chromedp.SendKeys("#search", "ONERROR"))

	after(`document.querySelector("#table tbody button").focus()`, "undefined")
	after(`document.querySelector("#detail h4").textContent`, markupGene, chromedp.KeyEvent(kb.Enter))
	after(`["circle", "polyline"].map(tag => document.querySelectorAll("#detail " + tag).length)`, "8,4")
	after(textOf("#detail circle")+".startsWith('"+`"><script>`+"')", "true")
	after(`document.documentElement.scrollWidth <= 360`, "true", chromedp.EmulateViewport(360, 700, chromedp.EmulateTouch))
	after(`[...document.querySelectorAll("svg")].every(svg => svg.getBoundingClientRect().right <= 360)`, "true")
	after(tipped+" + "+textOf(".contrast h4"), "gene39gene39", pointAt(ctx, t, ".volcano "+downDot).tap())
	after(`document.documentElement.scrollWidth <= 360`, "true")

	// Each stream of events is read up to a mark that is made now, so nothing earlier is missed.
	after(`console.log("the end")`, "undefined")
	for message, err := range messages {
		if err != nil || message.Text != "the end" {
			t.Fatalf("the console has %q (%v)", message.Text, err)
		}
		break
	}
	after("1", "1", chromedp.Navigate(page+"?end"))
	for event, err := range requests {
		if err != nil {
			t.Fatal(err)
		}
		if url := event.Request.URL; url == page+"?end" {
			break
		} else if url != page {
			t.Errorf("the page asks for %s", url)
		}
	}
}
