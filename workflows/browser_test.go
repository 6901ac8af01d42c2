package workflows_test

import (
	"context"
	"encoding/csv"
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

// markupReport runs a small synthetic paired study, and returns the page. The gene with the markup is strongly up, and the last one down.
func markupReport(t *testing.T) string {
	t.Helper()
	sheet, matrix := [][]string{{"sample", "group", "pair"}}, [][]string{{"gene"}}
	for i := range 8 {
		name := fmt.Sprint(markupSample, i)
		sheet, matrix[0] = append(sheet, []string{name, []string{"plain", markupLevel}[i%2], fmt.Sprint("<i>", i/2)}), append(matrix[0], name)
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
	out := t.TempDir()
	if _, err := workflows.Run(t.Context(), workflows.RunOptions{
		Input:  workflows.Input{Matrix: []string{save("<u>.csv", matrix)}, Samples: save("samples.csv", sheet)},
		Design: workflows.Design{Group: "group", Reference: "plain", Pair: "pair"},
		Output: workflows.Output{Dir: out, GeneSets: write(t, "sets.gmt", []byte(markupLevel+"\tx\t"+markupGene+"\n"))},
	}); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(out, "report.html")
}

func TestNamesNeverBecomeMarkup(t *testing.T) {
	page := markupReport(t)
	for _, path := range []string{page, filepath.Join(filepath.Dir(page), "gxpipe_mqc.json")} {
		content, err := os.ReadFile(path)
		if text := string(content); err != nil || !strings.Contains(text, "&lt;img src=y") || strings.Contains(text, "<img") || strings.Contains(text, "<u>") || strings.Contains(text, "<script>console") {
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
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(browser), chromedp.DisableGPU, chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true))
	if os.Geteuid() == 0 { // Chromium will not start as root with its sandbox.
		options = append(options, chromedp.NoSandbox)
	}
	ctx, stop := context.WithTimeout(context.Background(), time.Minute)
	ctx, release := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(func() { closeTab(); release(); stop() })
	return ctx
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
	after(`document.querySelector(".counts tbody th").textContent + document.querySelector(".sets td").textContent`, markupLevel+"_vs_plain"+markupLevel)

	after(genes+"[0]", markupGene, chromedp.Click("#table thead th:last-child button"))
	after(genes+"[0]", "gene39", chromedp.KeyEvent(kb.Enter))
	after(genes, "gene39", chromedp.SendKeys("#direction", "d"))
	after(genes, markupGene, chromedp.SendKeys("#direction", kb.Home), chromedp.SendKeys("#search", "ONERROR"))

	after(`document.querySelector("#table tbody button").focus()`, "undefined")
	after(`document.querySelector("#detail h3").textContent`, markupGene, chromedp.KeyEvent(kb.Enter))
	after(`["circle", "polyline"].map(tag => document.querySelectorAll("#detail " + tag).length)`, "8,4")
	after(`document.querySelector("#detail circle").textContent.slice(0, -1)`, markupSample)
	after(`document.documentElement.scrollWidth <= 360`, "true", chromedp.EmulateViewport(360, 700))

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
