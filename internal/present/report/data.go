package report

import (
	"encoding/json"
	"html/template"
	"math"
	"slices"
	"strconv"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/present/figure"
)

// A dataWriter writes the JSON that page/data.js describes. The plots and the table refer to a gene by its place
// among the named genes, so that each name is written once.
type dataWriter struct {
	study *Study
	json  []byte

	places              []int // Each gene's place, plus 1. It is 0 until the gene is named.
	named               int
	ids, symbols, means []byte // The items of those lists.
	meanDecimals        int
}

// addData gives the page its data, in about room bytes. The samples come first, then the points of
// the plots, and the table gets the rest.
func (r *Report) addData(p *page, room int) {
	s := r.study
	w := &dataWriter{study: s, places: make([]int, len(s.IDs)), json: make([]byte, 0, min(room, 400*len(s.IDs)))}
	w.json = append(w.json, '{')
	meanAxis := p.Sections[0].MeanDifference.axes.X
	w.meanDecimals = max(0, int(math.Ceil(3-math.Log10(meanAxis.High-meanAxis.Low))))

	w.writeDesign()
	withValues := w.writeSamples(r.components, room/4)
	w.writePlots(p.Sections, w.size()+(room-w.size())*2/3)
	p.TableGenes = w.writeRows(withValues, room)

	w.list("ids", w.ids)
	w.list("symbols", w.symbols)
	w.list("means", w.means)
	w.json[len(w.json)-1] = '}'
	p.Data = template.JS(w.json)
}

// size returns the number of bytes so far.
func (w *dataWriter) size() int { return len(w.json) + len(w.ids) + len(w.symbols) + len(w.means) }

// field writes a value that JSON can hold.
func (w *dataWriter) field(name string, value any) {
	w.json = append(w.json, `"`+name+`":`...)
	w.json = appendItem(w.json, value)
}

// list writes items, each of which ends in a comma.
func (w *dataWriter) list(name string, items []byte) {
	w.json = append(w.json, `"`+name+`":[`...)
	w.json = closeList(append(w.json, items...))
}

// closeList ends a list whose items end in commas, and is itself followed by one.
func closeList(list []byte) []byte {
	if list[len(list)-1] == ',' {
		list = list[:len(list)-1]
	}
	return append(list, ']', ',')
}

// appendItem appends a value and a comma. It escapes <, > and &, so no text can end the script's element.
func appendItem(list []byte, value any) []byte {
	encoded, err := json.Marshal(value)
	if err != nil { // A number that is not finite.
		encoded = []byte("null")
	}
	return append(append(list, encoded...), ',')
}

// appendNumber appends a number with some significant digits, and a comma. One that is not finite becomes null.
func appendNumber(list []byte, number float64, digits int) []byte {
	if math.IsNaN(number) || math.IsInf(number, 0) {
		return append(list, "null,"...)
	}
	return append(strconv.AppendFloat(list, number, 'g', digits, 64), ',')
}

// appendGene appends a gene's place and a comma. It names the gene if that is still to do.
func (w *dataWriter) appendGene(list []byte, gene int) []byte {
	if w.places[gene] == 0 {
		w.named++
		w.places[gene] = w.named
		w.ids = appendItem(w.ids, clipName(w.study.IDs[gene]))
		if w.study.Symbols != nil {
			w.symbols = appendItem(w.symbols, clipName(w.study.Symbols[gene]))
		}
		mean := w.study.Fits.At(gene).Mean
		wholeDigits := int(max(0, math.Log10(math.Abs(mean))+1))
		w.means = appendNumber(w.means, mean, min(max(wholeDigits+w.meanDecimals, 3), 15))
	}
	return append(strconv.AppendInt(list, int64(w.places[gene]-1), 10), ',')
}

func clipNames(all []string) []string {
	clipped := make([]string, len(all))
	for i, name := range all {
		clipped[i] = clipName(name)
	}
	return clipped
}

func (w *dataWriter) writeDesign() {
	s := w.study
	var lists, colors []string
	for _, list := range s.Lists {
		lists = append(lists, list.Name)
	}
	for group := range figure.SeriesColors {
		colors = append(colors, figure.Hex(figure.Series(group)))
	}
	w.field("contrasts", clipNames(s.Contrasts[:s.tableContrasts()]))
	w.field("lists", lists)
	w.field("featured", s.featuredIndex())
	w.field("colors", colors)
	w.field("testsMean", TestsMean(s.Model))
}

// A frame says where a plot's values lie in its figure.
type frame struct {
	Left   float64    `json:"left"`
	Right  float64    `json:"right"`
	Top    float64    `json:"top"`
	Bottom float64    `json:"bottom"`
	X      [2]float64 `json:"x"`
	Y      [2]float64 `json:"y"`
}

func frameOf(a *figure.Axes) frame {
	return frame{a.Left, a.Right, a.Top, a.Bottom, [2]float64{a.X.Low, a.X.High}, [2]float64{a.Y.Low, a.Y.High}}
}

// writePlots writes each contrast's named and called genes by increasing p, until the data has limit bytes.
// The contrasts take turns, so each gets as far down. It counts the calls that it wrote as Identified.
func (w *dataWriter) writePlots(sections []section, limit int) {
	s, list := w.study, w.study.featured()
	points, pending := make([][]byte, len(sections)), 0
	for rank := 0; rank < s.Tested && (rank < namedGenes || w.size()+pending < limit); rank++ {
		for contrast, c := range sections {
			wanted := rank < namedGenes || c.Identified < c.Called
			if !wanted || rank >= len(s.Ranked[contrast]) {
				continue
			}
			gene := s.Ranked[contrast][rank]
			test := s.test(gene, contrast)
			if called(list.Directions[test]) {
				sections[contrast].Identified++
			} else if rank >= namedGenes {
				continue
			}
			pending -= len(points[contrast])
			points[contrast] = w.appendGene(points[contrast], gene)
			points[contrast] = appendNumber(points[contrast], s.Tests.Estimate[test], 3)
			points[contrast] = appendNumber(points[contrast], s.Tests.P[test], 2)
			pending += len(points[contrast])
		}
	}
	w.json = append(w.json, `"plots":[`...)
	for contrast, c := range sections {
		w.json = append(w.json, '{')
		w.field("volcano", frameOf(c.Volcano.axes))
		w.field("meanDifference", frameOf(c.MeanDifference.axes))
		w.list("points", points[contrast])
		w.json = append(w.json[:len(w.json)-1], '}', ',')
	}
	w.json = closeList(w.json)
}

// A variable is the groups, or a column of the sheet.
type variable struct {
	Name    string    `json:"name"`
	Levels  []string  `json:"levels"`
	Codes   []int     `json:"codes"`
	Numbers []float64 `json:"numbers,omitempty"` // Of each level, if they are many and all numbers or missing.
}

// writeSamples describes the samples in at most room bytes, with as many of the sheet's columns as fit.
// It reports false if there are too many samples for any of that.
func (w *dataWriter) writeSamples(components plot, room int) bool {
	s, groups := w.study, w.study.groups()
	var places [][2]float64
	for _, at := range components.places {
		places = append(places, [2]float64{math.Round(10*at.X) / 10, math.Round(10*at.Y) / 10})
	}
	samples := map[string]any{
		"names":     clipNames(s.Samples),
		"flags":     s.Flags,
		"pairs":     s.pairs(),
		"predictor": s.predictor(),
		"places":    places,
		"radius":    sampleRadius(len(s.Samples)),
		"height":    height,
		"groups":    variable{Name: clipName(groups.Name), Levels: clipNames(groups.Levels), Codes: groups.Codes},
	}
	room -= len(appendItem(nil, samples))
	if room < 0 {
		w.field("samples", nil)
		return false
	}
	columns := []variable{}
	for _, column := range s.Sheet {
		levels, codes := names.Distinct(column.Cells)
		shown := variable{Name: clipName(column.Name), Levels: clipNames(levels), Codes: codes}
		if column.Numbers != nil && len(levels) > figure.SeriesColors {
			shown.Numbers = make([]float64, len(levels))
			for sample, level := range codes {
				shown.Numbers[level] = column.Numbers[sample]
			}
		}
		size := len(appendItem(nil, shown))
		if size <= room {
			columns = append(columns, shown)
			room -= size
		}
	}
	samples["columnsLeftOut"] = len(s.Sheet) - len(columns)
	samples["columns"] = slices.DeleteFunc(columns, func(column variable) bool { return column.Name == groups.Name })
	w.field("samples", samples)
	return true
}
