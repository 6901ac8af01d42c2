"""Synthetic studies for integration.py. Their names have spaces, quotes and other things that a shell would act on."""
import dataclasses
import os
import pathlib
import random

ROOT = pathlib.Path(__file__).resolve().parent.parent
LEVEL = "it's 5\" $normal `id`"
FOLDER = "my study's"

Flags = dict[str, object]


@dataclasses.dataclass
class Study:
    """The sections are those of the Snakemake workflow."""

    name: str
    matrix: list[str]
    design: Flags
    reading: Flags = dataclasses.field(default_factory=dict)
    processing: Flags = dataclasses.field(default_factory=dict)
    stats: Flags = dataclasses.field(default_factory=dict)
    report: Flags = dataclasses.field(default_factory=dict)
    permute: Flags | None = None


def write(name: str, text: str) -> str:
    path = pathlib.Path(FOLDER, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return str(path)


def table(rows: list[list[object]], separator: str = "\t") -> str:
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def fixture(name: str) -> list[list[str]]:
    return [line.split("\t") for line in (ROOT / "testdata" / name).read_text().splitlines()]


def plain() -> Study:
    """One matrix and one sheet, which is all that the workflows' first release took."""
    matrix = write("the matrix.tsv", table(fixture("groups/missing.tsv")))
    sheet = write("the sheet.tsv", table(fixture("groups/samples.tsv")).replace("normal", LEVEL))
    return Study("plain", [matrix], {"samples": sheet, "group": "size", "reference": LEVEL},
                 processing={"normalize": "quantile"}, stats={"k": 3}, permute={"permutations": 300})


def many_files() -> Study:
    """Two matrices with decimal commas and the ids last, and a file for each flag that takes one."""
    rows = [[cell.replace(".", ",") for cell in row] for row in fixture("groups/missing.tsv")]
    genes = [row[0] for row in rows[1:]]
    halves = [write(f"half {i}.csv", table([[*row[part], row[0]] for row in rows], ";"))
              for i, part in enumerate([slice(1, 12), slice(12, None)])]
    design: Flags = {
        "samples": write("plain sheet.tsv", table([row[:3] for row in fixture("groups/samples.tsv")])),
        "contrasts": write("the contrasts.csv", "id,variable,reference,target\ngrowth,size,normal,large\n"),
        "config": write("the options.yaml", "block: batch\n"),
    }
    report: Flags = {
        "annotation": write("the genes.tsv", table([["id", "symbol"], *([gene, gene.upper()] for gene in genes)])),
        "gene_sets": write("the sets.gmt", table([["first", "-", *genes[:15]], ["last", "-", *genes[-15:]]])),
    }
    return Study("many files", halves, design, reading={"id": "gene", "decimal": "comma"},
                 processing={"normalize": "median"}, report=report)


def geo() -> Study:
    """A series matrix, whose sheet is its own header, under a model that looks across genes."""
    sheet, rows = fixture("nested/samples.tsv"), fixture("nested/expression.tsv")
    header = [["!Sample_characteristics_ch1", *(f"{name}: {name[0]}{sample[column]}" for sample in sheet[1:])]
              for column, name in enumerate(sheet[0]) if name in ("patient", "disease", "tissue")]
    lines = [*header, ["!series_matrix_table_begin"], ["ID_REF", *rows[0][1:]], *rows[1:], ["!series_matrix_table_end"]]
    design: Flags = {"formula": "~ disease + tissue", "contrast": ["ill=diseased1", "site=tissuet1"],
                     "random": "patient", "sample_weights": True}
    return Study("geo", [write("series.txt", table(lines))], design, reading={"id": "ID_REF"},
                 processing={"normalize": "quantile"})


def salmon() -> Study:
    """A folder for each lane, with two lanes a library and two transcripts a gene."""
    draw = random.Random(1)
    lanes = [[f"{library}_L{lane}", library, library[0]] for library in "a1 a2 a3 b1 b2 b3".split() for lane in (1, 2)]
    folders = []
    for lane, _, group in lanes:
        reads = [draw.uniform(200, 300) * (4 if group == "b" and t < 10 else 1) for t in range(80)]
        rows = [[f"t{t}", 1000 + t, 800 + t, round(n / (800 + t), 6), round(n, 3)] for t, n in enumerate(reads)]
        header = ["Name", "Length", "EffectiveLength", "TPM", "NumReads"]
        folders.append(os.path.dirname(write(f"{lane}/quant.sf", table([header, *rows]))))
    genes = write("tx2gene.tsv", table([["transcript_id", "gene_id"], *([f"t{t}", f"g{t // 2}"] for t in range(80))]))
    sheet = write("lanes.tsv", table([["sample", "library", "group"], *lanes]))
    return Study("salmon", folders, {"samples": sheet, "group": "group", "reference": "a"},
                 processing={"counts": True, "transcripts": genes, "merge_samples": "library"})
