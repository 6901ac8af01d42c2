package fitfile

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
)

// releasedColumns has the columns of each version. Add a version here, and never edit a released one.
var releasedColumns = map[int]string{
	1: "gene row annotation status n mean df rss explained effects unscaled separate weighted free values " +
		"score raw_hits adjusted_hits",
	2: "gene row annotation status n mean df rss explained effects unscaled separate weighted free values " +
		"score raw_hits adjusted_hits all_values void",
	3: "gene row annotation status n mean df rss explained effects unscaled separate weighted free values " +
		"score raw_hits adjusted_hits all_values void mean_count",
}

func columnNames(columns *parquet.Schema) string {
	var names []string
	for _, path := range columns.Columns() {
		names = append(names, path[0])
	}
	return strings.Join(names, " ")
}

func TestNoVersionChangesItsColumns(t *testing.T) {
	t.Parallel()
	if len(schemas) != Version {
		t.Fatalf("there are %d schemas for %d versions", len(schemas), Version)
	}
	for number := 1; number <= Version; number++ {
		if got := columnNames(schemas[number].columns); got != releasedColumns[number] {
			t.Errorf("version %d is read with the columns\n%s\nbut has\n%s", number, got, releasedColumns[number])
		}
	}
	if got := columnNames(parquet.SchemaOf(Row{})); got != releasedColumns[Version] {
		t.Errorf("Row has the columns\n%s\nwhich are not version %d's; see the package comment", got, Version)
	}
}

// Released lets grownRow embed version 1's columns under an exported name, which the Parquet library needs.
type Released = rowVersion1

// grownRow is the Row of a later release, which has gained a column.
type grownRow struct {
	Released
	Added float64 `parquet:"added"`
}

func unchanged[Stored any](row Stored) Stored { return row }

var grownSchemas = map[int]schema[grownRow]{
	1: storedAs(func(stored rowVersion1) grownRow { return grownRow{Released: stored} }),
	2: storedAs(unchanged[grownRow]),
}

func TestReleasedFilesOpenWholeAfterTheSchemaHasGrown(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"v1-stats.parquet", "v1-voom.parquet", "v1-permute.parquet"} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join("..", "..", "..", "testdata", "stored", name)
			if number, err := ReadHeader(path, new(testHeader)); number != 1 || err != nil {
				t.Fatalf("its version is %d, with %v", number, err)
			}
			// The library matches columns to fields by name, without this package's schemas.
			want, err := parquet.ReadFile[Released](path)
			if err != nil {
				t.Fatal(err)
			}
			header, got, err := readAll(path, grownSchemas)
			if err != nil || len(got) == 0 || len(got) != len(want) || len(got) != header.Genes {
				t.Fatalf("got %d of %d rows under %+v, and %v", len(got), len(want), header, err)
			}
			for i := range got {
				if !same(got[i], grownRow{Released: want[i]}) {
					t.Fatalf("row %d is %+v, want %+v", i, got[i], want[i])
				}
			}

			// Today's Row has every column of it too.
			wantToday, err := parquet.ReadFile[Row](path)
			if err != nil {
				t.Fatal(err)
			}
			_, gotToday, err := readAll(path, schemas)
			if err != nil || !same(gotToday, wantToday) {
				t.Errorf("the conversion to Row changes the rows, with %v", err)
			}

			// The control: by the newest schema, the same file does not open.
			_, _, err = readAll(path, map[int]schema[grownRow]{1: grownSchemas[2]})
			if err == nil || !strings.Contains(err.Error(), "lacks the column added") {
				t.Errorf("by the newest schema, got %v", err)
			}
		})
	}
}

func TestALaterVersionIsReadByItsOwnSchema(t *testing.T) {
	t.Parallel()
	want := grownRow{Released: Released{Gene: "g", Effects: []float64{1, 2}}, Added: 0.25}
	path := save(t, encodeAs(t, "2", want))
	var got grownRow
	number, err := read(path, grownSchemas, new(testHeader), func(row *grownRow) error {
		got = *row
		return nil
	})
	if err != nil || number != 2 || !same(got, want) {
		t.Errorf("got %+v of version %d, and %v", got, number, err)
	}
	_, _, err = readAll(save(t, encodeAs(t, "2", rowVersion1{})), grownSchemas)
	wantRefusal(t, err, "lacks the column added")
}
