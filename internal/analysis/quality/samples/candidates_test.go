package samples

import (
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/ingest"
)

// sheetOf reads "name=a,b;name=c,d,e". Each column repeats its cells to fill 24 rows.
func sheetOf(text string) *ingest.Table {
	sheet := &ingest.Table{}
	for column := range strings.SplitSeq(text, ";") {
		name, list, _ := strings.Cut(column, "=")
		cells := strings.Split(list, ",")
		values := make([]string, 24)
		for row := range values {
			values[row] = cells[row%len(cells)]
		}
		sheet.Columns = append(sheet.Columns, ingest.Column{Name: name, Values: values})
	}
	return sheet
}

func TestTheGroupsAreChosenFromEvidence(t *testing.T) {
	t.Parallel()
	const twelvePairs = "a,a,b,b,c,c,d,d,e,e,f,f,g,g,h,h,i,i,j,j,k,k,l,l"
	for sheet, want := range map[string]string{
		"celltype=x,y,z;dex=untrt,trt":                             "dex",
		"celltype=" + twelvePairs + ";dex=yes,no":                  "dex",
		"cell line=x,y,z;q=a,b":                                    "q",
		"time=0h,2h,4h;agent=DMSO,JQ1":                             "agent",
		"sex=m,f;dose=0,1,10":                                      "dose",
		"sex=m,f":                                                  "sex",
		"type=single-read,paired-end;q=a,b,c":                      "q",
		"DATASTORE filetype=a,b;LibraryLayout=a,a,b;q=a,b,c":       "q",
		"kind=sra fastq,fastq sra;q=a,b,c":                         "q",
		"status=Public on May 1,Public on May 2;q=a,b,c":           "q",
		"Characteristics[genotype]=wt,ko;Factor Value[diet]=a,b,c": "Factor Value[diet]",
		"source=a,b;treatment=mock,virus":                          "treatment",
		"patient=control_1,control_2,case_1,case_2;q=a,b":          "q",
		"sample=WT_1,KO_1,WT_2,KO_2;condition=WT,KO":               "condition",
		"treatment_protocol=untreated,drug;sex=m,m,f":              "treatment_protocol",
		"timepoint=pre,post;smoking=none,none,heavy":               "timepoint",
		"AvgSpotLen=100,101;q=a,b,c":                               "q",
		"platelet profile=high,low":                                "platelet profile",

		"genotype=wt,ko;diet=control,fat,sugar":        "",
		"CellType=basal,luminal;Status=a,b,c":          "",
		"colour=red,blue;shape=a,b,c":                  "",
		"Factor Value[a]=x,y;Factor Value[time]=1,2,3": "",
		"patient=a,b,c,d":                              "",
		"batch=a,b;file=x,y,z":                         "",
	} {
		if got := clearChoice(candidatesOf(sheetOf(sheet))).Column; got != want {
			t.Errorf("%s: got %q, want %q", sheet, got, want)
		}
	}
}
