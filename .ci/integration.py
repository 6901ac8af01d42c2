"""Runs the workflows and MultiQC on names with spaces and quotes, and compares with single runs.

usage: integration.py [SNAKEMAKE ARGUMENTS], with gxpipe on the path
"""
import filecmp
import json
import os
import pathlib
import re
import shlex
import subprocess
import sys
import tempfile

ROOT = pathlib.Path(__file__).resolve().parent.parent
MATRIX, SHEET, LEVEL = "my study's/the matrix.tsv", "my study's/the sheet.tsv", "it's 5\" $normal"
DESIGN = ["--group", "size", "--reference", LEVEL]


def run(*command: str) -> None:
    subprocess.run(command, check=True)


def same(folder: str, single: str) -> None:
    names = [p.relative_to(single) for p in pathlib.Path(single).rglob("*") if p.suffix in (".tsv", ".txt", ".rnk")]
    differing = [n for n in names if not filecmp.cmp(pathlib.Path(folder, n), pathlib.Path(single, n), shallow=False)]
    if differing or not names:
        sys.exit(f"{folder} differs from {single}: {differing}")
    print(f"{folder} equals a single run in {len(names)} files")


def snakemake(arguments: list[str]) -> None:
    config = {"matrix": MATRIX, "samples": SHEET, "out": "snake's out", "shards": 3, "mem_mb": 500, "design": {"group": "size", "reference": LEVEL},
              "processing": {"normalize": "quantile"}, "stats": {"k": 3}, "permute": {"permutations": 300}}
    pathlib.Path("config.json").write_text(json.dumps(config))
    run("snakemake", "--snakefile", f"{ROOT}/workflows/snakemake/Snakefile", "--configfile", "config.json", "--quiet", *(arguments or ["--cores", "2"]))
    same("snake's out/stats", "single")
    same("snake's out/permute", "permuted")


def cwl() -> None:
    job = {"matrix": {"class": "File", "path": MATRIX}, "samples": {"class": "File", "path": SHEET}, "design": DESIGN, "shards": [1, 2, 3],
           "processing": ["--normalize", "quantile"], "stats_options": ["--k", "3"], "permute_options": ["--permutations", "300"]}
    pathlib.Path("job.json").write_text(json.dumps(job))
    subprocess.run(["cwltool", "--quiet", "--relax-path-checks", "--outdir", "cwl", f"{ROOT}/workflows/cwl/scatter.cwl", "job.json"], check=True, stdout=subprocess.DEVNULL)
    same("cwl/stats", "single")
    same("cwl/permute", "permuted")


def nextflow() -> None:
    """Fills in the module's shell blocks as Groovy would."""
    os.symlink(MATRIX, "matrix")
    os.symlink(SHEET, "samples")
    blocks = re.findall(r'"""(.*?)"""', (ROOT / "workflows/nextflow/gxpipe/run/main.nf").read_text(), re.S)
    for block, prefix in zip(blocks, ["flow's out", "stub's out"], strict=True):
        values = {"group": "size", "reference": LEVEL, "prefix": prefix, "task.process": "GXPIPE_RUN", "task.cpus": "2", "args": "--normalize quantile --k 3 -q"}
        block = block.replace("\\\\", "\\").replace("\\$", "$")
        run("bash", "-ue", "-c", re.sub(r"\$\{(?:quote\((.*?)\)|(.*?))\}", lambda m: shlex.quote(values[m[1]]) if m[1] else values[m[2]], block))
        if not re.fullmatch(r'"GXPIPE_RUN":\n    gxpipe: [\d.]+\n', pathlib.Path("versions.yml").read_text()) or not os.path.exists(f"{prefix}/run.json"):
            sys.exit("the Nextflow module wrote no versions or no results")
    same("flow's out", "single")


def multiqc() -> None:
    run("multiqc", "--quiet", "--cl-config", "no_version_check: true", "--outdir", "multiqc", "single")
    if "kfwer-calibrated up" not in pathlib.Path("multiqc/multiqc_report.html").read_text():
        sys.exit("MultiQC does not show the summary")


def main(arguments: list[str]) -> None:
    with tempfile.TemporaryDirectory() as work:
        os.chdir(work)
        os.mkdir(os.path.dirname(MATRIX))
        pathlib.Path(MATRIX).write_text((ROOT / "testdata/groups/missing.tsv").read_text())
        pathlib.Path(SHEET).write_text((ROOT / "testdata/groups/samples.tsv").read_text().replace("normal", LEVEL))
        study = [MATRIX, "--samples", SHEET, *DESIGN, "--normalize", "quantile", "-q"]
        run("gxpipe", "run", *study, "--k", "3", "--out", "single")
        run("gxpipe", "permute", *study, "--permutations", "300", "--out", "permuted")
        snakemake(arguments)
        if not arguments:
            cwl()
            nextflow()
            multiqc()


if __name__ == "__main__":
    main(sys.argv[1:])
