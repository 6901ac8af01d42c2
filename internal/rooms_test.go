// Package internal_test holds the rules of docs/architecture.md on which room may use what.
package internal_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/gxpipe/gxpipe/"

// A rule forbids the packages in some folders, and all below them, to use some things.
// Both are regular expressions. A use is an import's path, or PATH.Name for a name from it.
type rule struct{ in, never, except string }

const (
	methods = "normalize|stats|screening|hierarchical|ordering"
	opening = `ingest\.(Open|Read(Sheet|Table|Annotation|GeneSets))|internal/dataset\.(Open|Read\w+|IsPiped)`
	above   = "workflows|cmd"
)

var rules = []rule{
	{in: "internal/base", never: "internal|ingest|export|" + methods, except: "internal/base"},
	{in: methods, never: "internal|ingest|export", except: "internal/base"},
	{in: methods, never: `os\.(Open\w*|Create\w*|ReadFile|WriteFile|Std(in|out|err))`},
	{in: "ingest|export", never: "internal", except: "internal/(base|safeparquet)"},
	{in: "internal|ingest|export|" + methods, never: above},

	{in: "internal/spec", never: "internal|os|" + opening, except: "internal/(base|spec)"},
	{in: "internal/dataset", never: "internal|stats", except: "internal/(base|spec|safeparquet|dataset)"},
	{in: "internal/analysis", never: "os|io/fs|path|internal/(present|store|files)|" + opening},
	{in: "internal/present", never: "internal/store|os|" + opening},
	{in: "internal/present", never: `internal/analysis/selection\.(MDFDR|KFWER|KFWER(Calibrated|AnyDependence|Resampled))`},
	{in: "internal/store", never: "internal/present"},

	// The stages of the analysis run one way.
	{in: "internal/analysis/study", never: "internal/analysis/(prepare|evidence|selection|quality)"},
	{in: "internal/analysis/prepare", never: "internal/analysis/(evidence|selection|quality)"},
	{in: "internal/analysis/evidence", never: "internal/analysis/(selection|quality)"},
	{in: "internal/analysis/selection", never: "internal/analysis/quality"},
}

func TestRoomsUseOnlyWhatTheyMay(t *testing.T) {
	t.Parallel()
	uses := usesByFile(t)
	under := func(pattern string) func(string) bool {
		return regexp.MustCompile("^(" + pattern + ")($|/)").MatchString
	}
	for _, r := range rules {
		isIn, isForbidden, isExcepted := under(r.in), under(r.never), under(r.except)
		files := 0
		for file, used := range uses {
			if !isIn(file) {
				continue
			}
			files++
			for _, use := range used {
				isOfExcepted := isExcepted(strings.Replace(use, ".", "/", 1))
				if isForbidden(use) && !isOfExcepted {
					t.Errorf("%s uses %s", file, use)
				}
			}
		}
		if files == 0 {
			t.Errorf("the rule for %s applies to no file", r.in)
		}
	}
	for file, used := range uses {
		if slices.Contains(used, "context.WithValue") && path.Dir(file) != "internal/base/progress" {
			t.Errorf("%s puts a value in a context, where only progress travels", file)
		}
	}
}

// usesByFile reads the module's packages for all systems, without their tests. Commands and generators are in no room.
func usesByFile(t *testing.T) map[string][]string {
	t.Helper()
	root, uses := os.DirFS(".."), map[string][]string{}
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name() == "testdata" || strings.HasPrefix(entry.Name(), ".")):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), path.Join("..", name), nil, parser.SkipObjectResolution)
		if err == nil && file.Name.Name != "main" {
			uses[name] = usesOf(file)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return uses
}

func usesOf(file *ast.File) (uses []string) {
	imported := map[string]string{}
	for _, line := range file.Imports {
		full := strings.TrimPrefix(strings.Trim(line.Path.Value, `"`), module)
		name := path.Base(full)
		if line.Name != nil {
			name = line.Name.Name
		}
		imported[name] = full
		uses = append(uses, full)
	}
	for node := range ast.Preorder(file) {
		selector, isSelector := node.(*ast.SelectorExpr)
		if !isSelector {
			continue
		}
		if owner, isName := selector.X.(*ast.Ident); isName && imported[owner.Name] != "" {
			uses = append(uses, imported[owner.Name]+"."+selector.Sel.Name)
		}
	}
	slices.Sort(uses)
	return slices.Compact(uses)
}
