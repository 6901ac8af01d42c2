"""Runs the workflows and MultiQC on the studies of studies.py, and compares them with single runs.

usage: integration.py [snakemake [ITS ARGUMENTS] | cwl | nextflow | multiqc], with gxpipe on the path
"""
import filecmp
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

sys.dont_write_bytecode = True
import studies  # noqa: E402
from studies import ROOT, Flags, Study  # noqa: E402

FILE_FLAGS = ["samples", "contrasts", "transcripts", "annotation", "gene_sets", "config"]


def need(holds: object, complaint: str) -> None:
    if not holds:
        sys.exit(complaint)


def run(*command: str, folder: Path | None = None, fails: bool = False) -> str:
    done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    need(bool(done.returncode) == fails, f"{shlex.join(command)} exited with {done.returncode}:\n{done.stdout}")
    return done.stdout


def arguments(*sections: Flags, without: list[str] | None = None) -> list[str]:
    return [
        f"--{name.replace('_', '-')}={item}"
        for section in sections
        for name, value in section.items()
        for item in (value if isinstance(value, list) else [value])
        if name not in (without or [])
    ]


def files_of(study: Study) -> dict[str, str]:
    flags = study.design | study.processing | study.report
    return {name: str(flags[name]) for name in FILE_FLAGS if name in flags}


def compare(study: Study, results: Path, permuted: Path | None = None) -> None:
    """Holds a workflow's tables and lists to those of one gxpipe command."""
    shared = [*study.matrix, *arguments(study.design, study.reading, study.processing)]
    run("gxpipe", "run", *shared, *arguments(study.stats, study.report), "--out", f"single/{study.name}")
    same(results, Path("single", study.name))
    if permuted and study.permute:
        run("gxpipe", "permute", *shared, *arguments(study.permute), "--out", "single/permuted")
        same(permuted, Path("single/permuted"))


def same(folder: Path, single: Path) -> None:
    names = [path.relative_to(single) for path in single.rglob("*") if path.suffix in (".tsv", ".txt", ".rnk")]
    differing = [str(name) for name in names if not filecmp.cmp(folder / name, single / name, shallow=False)]
    need(names and not differing, f"{folder} differs from a single run in {differing}")
    print(f"{folder} equals a single run in {len(names)} files")


def snakemake_command(study: Study) -> list[str]:
    design = dict(study.design)
    config = {
        "matrix": study.matrix if len(study.matrix) > 1 else study.matrix[0],
        "samples": design.pop("samples", None),
        "out": f"snake's out/{study.name}/",
        "shards": 2,
        "threads": 1,
        "mem_mb": 500,
        "design": design,
        **{section: getattr(study, section) for section in ("reading", "processing", "stats", "report", "permute")},
    }
    Path("config.json").write_text(json.dumps({key: value for key, value in config.items() if value}))
    return ["snakemake", "--snakefile", f"{ROOT}/workflows/snakemake/Snakefile", "--configfile", "config.json"]


def need_rerun(study: Study, changed: str, rules: set[str]) -> None:
    """Changes a file for a moment, and asks Snakemake what it would submit to Slurm."""
    path = Path(changed)
    content, before = path.read_bytes(), path.stat()
    path.write_bytes(content + b"\n")
    plan = run(*snakemake_command(study), "--dry-run", "--profile", f"{ROOT}/workflows/snakemake/slurm")
    path.write_bytes(content)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    planned = set(re.findall(r"^rule (\w+):", plan, re.MULTILINE)) - {"all"}
    need(planned == rules, f"a change of {changed} reruns {planned}, and should rerun {rules}")


def snakemake(where: list[str]) -> None:
    def run_and_compare(study: Study) -> None:
        run(*snakemake_command(study), *where)
        out = Path("snake's out", study.name)
        compare(study, out / "stats", out / "permute")

    many, salmon = studies.many_files(), studies.salmon()
    for study in (studies.plain(), studies.geo(), many, salmon):
        run_and_compare(study)

    files = files_of(many)
    need_rerun(many, files["config"], {"normalize", "scatter", "gather"})
    need_rerun(many, files["annotation"], {"gather"})
    need_rerun(salmon, f"{salmon.matrix[-1]}/quant.sf", {"scatter", "gather"})

    # The reversed contrasts are as long as the first ones, and older than the results.
    contrasts = Path(files["contrasts"])
    contrasts.write_text(contrasts.read_text().replace("normal,large", "large,normal"))
    os.utime(contrasts, (1e9, 1e9))
    run_and_compare(many)
    need("Nothing to be done" in run(*snakemake_command(many), "--dry-run"), "unchanged files cause a rerun")
    contrasts.write_text(contrasts.read_text() + "drift,batch,x,y\n")
    need("--contrast-id" in run(*snakemake_command(many), "--cores", "1", fails=True), "two families got no remedy")
    snakemake_sections()


def snakemake_sections() -> None:
    """A changed configuration of a study that has been run is either followed in full or refused."""
    def plan(study: Study, fails: bool = False) -> str:
        return run(*snakemake_command(study), "--dry-run", "--forceall", "--printshellcmds", fails=fails)

    study = studies.plain()
    study.design["covariate"], study.stats["covariate"] = "batch", "age"
    need("--covariate=batch --covariate=age" in plan(study), "the design's covariate does not reach the shards")
    study.design["config"] = studies.write("first.yaml", "block: batch\n")
    study.stats["config"] = studies.write("second.yaml", "k: 3\n")
    need("reads one config file" in plan(study, fails=True), "one of two config files is dropped")

    study = studies.plain()
    study.design["contrasts"] = "mistyped.csv"
    need("cannot find mistyped.csv" in plan(study, fails=True), "a missing file leaves the old results as current")

    study = studies.plain()
    study.reading["missing"] = [0, None]  # YAML's reading of [0, NULL].
    need("None is not of type" in plan(study, fails=True), "a null is passed on as text")


def cwl() -> None:
    def located(path: str) -> dict[str, str]:
        return {"class": "Directory" if os.path.isdir(path) else "File", "path": path}

    runs: list[tuple[Study, Flags]] = [
        (studies.plain(), {}),
        (studies.geo(), {"normalize_once": True, "permutes": False}),
        (studies.many_files(), {"permutes": False}),
        (studies.salmon(), {"permutes": False}),
    ]
    for study, switches in runs:
        matrices = [located(path) for path in study.matrix]
        sections = {"design": study.design, "reading": study.reading, "processing": study.processing,
                    "stats_options": study.stats, "permute_options": study.permute}
        job = {
            "matrix": matrices if len(matrices) > 1 else matrices[0],
            "shards": [1, 2],
            **{name: located(path) for name, path in files_of(study).items()},
            **{name: arguments(flags, without=FILE_FLAGS) for name, flags in sections.items() if flags},
            **switches,
        }
        Path("job.json").write_text(json.dumps(job))
        out = Path("cwl", study.name)
        run("cwltool", "--quiet", "--relax-path-checks", "--outdir", str(out), f"{ROOT}/workflows/cwl/scatter.cwl",
            "job.json")
        compare(study, out / "stats", out / "permute")


MODULES = ROOT / "workflows/nextflow/gxpipe"


def nextflow_task(module: str, study: Study, section: str, work: Path) -> dict[str, object]:
    """Links a study's files into a folder, where the module's stageAs puts them, and returns the process's inputs."""
    def staged(path: str, pattern: str) -> str:
        name = pattern.replace("*", os.path.basename(path))
        (work / name).parent.mkdir(parents=True, exist_ok=True)
        (work / name).symlink_to(os.path.abspath(path))
        return name

    patterns = dict(re.findall(r"path[ (](\w+), stageAs: '(.*?)'", module))
    files = files_of(study)
    sections = study.design, study.reading, study.processing, study.stats
    further = shlex.join(arguments(*sections, without=[*FILE_FLAGS, "group", "reference"]))
    variables = {
        "meta": {"id": "flow's $out"},
        "task": {"process": "GXPIPE", "cpus": 1, "ext": {"args": further}},
        "matrix": [staged(path, patterns["matrix"]) for path in study.matrix],
        **{name: study.design.get(name, "") for name in ("group", "reference")},
        **{name: staged(files[name], patterns[name]) if name in files else [] for name in FILE_FLAGS},
    }
    return {"section": section, "variables": variables, "script": str(work / "command.sh")}


def nextflow() -> None:
    """Debian has no Nextflow. So Groovy evaluates each module's script and stub, and bash runs them."""
    nextflow_module("study", [studies.plain(), studies.geo(), studies.many_files(), studies.salmon()])
    version = run("bash", "-c", re.findall(r'eval\("(.*?)"\)', (MODULES / "study/main.nf").read_text())[0])
    need(re.fullmatch(r"[\d.]+\n", version), f"the module's version is {version!r}")
    halves = studies.many_files()
    design = {"samples": halves.design["samples"], "group": "size", "reference": "normal"}
    nextflow_module("run", [Study("halves", halves.matrix, design, reading=halves.reading)])
    versions = Path("run/halves/versions.yml").read_text()
    need(re.fullmatch(r'"GXPIPE":\n    gxpipe: [\d.]+\n', versions), "versions.yml is wrong")


def nextflow_module(name: str, every: list[Study]) -> None:
    path = MODULES / name / "main.nf"
    module = path.read_text()
    tasks = [nextflow_task(module, study, "script", Path(name, study.name)) for study in every]
    tasks.append(nextflow_task(module, every[0], "stub", Path(name, "stub")))
    Path("tasks.json").write_text(json.dumps(tasks))
    run("groovy", f"{ROOT}/.ci/nextflow.groovy", str(path), "tasks.json")
    for work in Path(name).iterdir():
        run("bash", "-ue", "command.sh", folder=work)
    for study in every:
        compare(study, Path(name, study.name, "flow's $out"))
    need(Path(name, "stub/flow's $out/run.json").exists(), "the stub wrote no results")


def multiqc() -> None:
    """Runs of the same contrasts. Two differ only in --out, and two only in their input's content."""
    matrices = {"a": "missing.tsv", "b": "expression.tsv"}
    design = ["--samples", f"{ROOT}/testdata/groups/samples.tsv", "--group", "size", "--reference", "normal"]
    runs = [("a", "results", "0.05"), ("b", "results", "0.05"), ("a", "again/results", "0.05"), ("a", "x.txt", "0.01")]
    for project, out, alpha in runs:
        folder = Path("projects", project)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "m.tsv").write_bytes((ROOT / "testdata/groups" / matrices[project]).read_bytes())
        run("gxpipe", "run", "m.tsv", *design, "--alpha", alpha, "--out", out, folder=folder)
    need_all_rows()
    shutil.copytree("projects/b", "projects/copy")  # Only its place tells it from the original.
    need_all_rows("--dirs", "--fullnames")


def need_all_rows(*flags: str) -> None:
    run("multiqc", "--quiet", "--force", "--cl-config", "no_version_check: true", *flags, "--outdir", "multiqc",
        "projects")
    tables = [json.loads(path.read_text()) for path in Path("projects").rglob("*_mqc.json")]
    written = [row for table in tables for row in table["data"].values()]
    data = json.loads(Path("multiqc/multiqc_data/multiqc_data.json").read_text())
    shown = list(data["report_saved_raw_data"]["multiqc_gxpipe_calls"].values())
    need(len(shown) == len(written) > len(tables) and all(row in shown for row in written),
         f"MultiQC shows {shown}, and the runs wrote {written}")
    need("kfwer-calibrated up" in Path("multiqc/multiqc_report.html").read_text(), "MultiQC does not show the table")
    print(f"MultiQC shows all {len(shown)} rows of {len(tables)} runs")


def main(chosen: list[str]) -> None:
    parts = {"snakemake": lambda: snakemake(chosen[1:] or ["--cores", "2"]), "cwl": cwl, "nextflow": nextflow,
             "multiqc": multiqc}
    need(not chosen or chosen[0] in parts, str(__doc__))
    for name in chosen[:1] or parts:
        with tempfile.TemporaryDirectory() as work:
            os.chdir(work)
            parts[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
