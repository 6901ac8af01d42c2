#!/usr/bin/env python3
"""Times gxpipe beside its peers, as whole processes, on synthetic studies, and prints Markdown.

usage: scripts/benchmark.py [CASE ...]

The cases are run, designs, sweep, counts, random, sets, permute, workbook and size (default: all).
The peers need Debian's r-bioc-limma, r-bioc-edger, r-bioc-multtest, r-cran-multcomp, r-cran-data.table, r-cran-readxl,
python3-numpy and libopenblas0-pthread. The size case writes 6 GB of temporary files.
"""
import dataclasses
import os
import pathlib
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable

import sweep

ROOT = pathlib.Path(__file__).resolve().parent.parent
PEERS = ROOT / "scripts" / "peers"
FIBROID_GENES = 54_675
PERMUTATIONS = 10_000


@dataclasses.dataclass
class Timing:
    seconds: float
    megabytes: float | None = None


def once(command: list[str], self_timed: bool = False) -> Timing:
    """Returns the time and peak memory of a command. A self-timed one prints its own seconds."""
    shutil.rmtree("results", ignore_errors=True)
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"failed: {' '.join(command)}")
    if self_timed:
        return Timing(float(output))
    return Timing(time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6)


def median(timings: list[Timing]) -> Timing:
    megabytes = [timing.megabytes for timing in timings if timing.megabytes is not None]
    seconds = statistics.median(timing.seconds for timing in timings)
    return Timing(seconds, statistics.median(megabytes) if megabytes else None)


def measure(command: list[str], repeats: int, self_timed: bool = False) -> Timing:
    return median([once(command, self_timed) for _ in range(repeats)])


def show(name: str, timing: Timing, first: Timing | None = None) -> Timing:
    """Prints a row, with how many times as long it takes as the first of its kind."""
    memory = "" if timing.megabytes is None else f"{timing.megabytes:,.0f} MB"
    ratio = "" if first is None else f"{timing.seconds / first.seconds:,.2f}"
    print(f"| {name} | {timing.seconds:,.{2 if timing.seconds < 100 else 0}f} s | {memory} | {ratio} |", flush=True)
    return timing


def compare(rounds: int, commands: dict[str, list[str]]) -> Timing:
    """Prints a row for each command, and returns the first's timing. They take turns, as a machine's speed drifts."""
    timings = [[once(command) for command in commands.values()] for _ in range(rounds)]
    medians = [median(list(column)) for column in zip(*timings)]
    for i, name in enumerate(commands):
        show(name, medians[i], medians[0] if i > 0 else None)
    return medians[0]


def gxpipe(*args: str) -> list[str]:
    return ["./gxpipe", *args, "--quiet"]


def study(name: str, *parameters: str, form: str = "tsv") -> list[str]:
    """Writes a synthetic study, and returns the paths of its matrix and sheet."""
    subprocess.run(gxpipe("simulate", "data", "--out", name, "--format", form, *parameters), check=True)
    return [f"{name}/matrix.{form}", f"{name}/samples.tsv"]


def analysis(command: str, files: list[str], *options: str) -> list[str]:
    return gxpipe(command, files[0], "--samples", files[1], *sweep.BY_GROUP.split(), "--out", "results", *options)


def r_peer(job: str, files: list[str]) -> list[str]:
    return ["Rscript", str(PEERS / "peer.R"), job, *files, "peer.tsv"]


def scaled(job: str, files: list[str], sampled_genes: int) -> Timing:
    return Timing(measure(r_peer(job, files), 3, self_timed=True).seconds * FIBROID_GENES / sampled_genes)


def run_case() -> None:
    shape = ["--genes", str(FIBROID_GENES), "--group-sizes", "8,14,25,13", "--rho", "0.3"]
    tsv = study("fibroid", *shape)
    parquet = study("parquet", *shape, form="parquet")
    bare = ["--draws", "0", "--no-report"]
    missing = study("missing", *shape, "--missing", "0.05")
    whole = compare(25, {
        "gxpipe from TSV, with the report": analysis("run", tsv),
        "gxpipe from Parquet": analysis("run", parquet),
        "gxpipe, `--no-report`": analysis("run", tsv, "--no-report"),
        "gxpipe, `--draws 0`": analysis("run", tsv, "--draws", "0"),
        "gxpipe, `--draws 0 --no-report`": analysis("run", tsv, *bare),
        "the same from Parquet": analysis("run", parquet, *bare),
        "gxpipe, `--contrasts all`": analysis("run", tsv, "--contrasts", "all"),
        "gxpipe, 5% of values missing": analysis("run", missing),
        "limma": r_peer("limma", tsv),
    })
    show("multcomp's Dunnett tests, scaled from 200 genes", scaled("multcomp", tsv, 200), whole)


def designs_case() -> None:
    """Times the designs in which the genes do not share one Dunnett curve, or have many contrasts."""
    for genes, design, options, job in (
        (15_000, sweep.Study(5, 6, counts=True), "--counts --variance voom --block batch", "voom+batch"),
        (20_000, sweep.Study(30, 3), "", "limma"),
        (20_000, sweep.Study(6, 5, missing=0.05), "--block batch", "limma+batch"),
        (2_000, sweep.Study(30, 3, missing=0.05), "", "limma"),
    ):
        sweep.write_study("./gxpipe", design, genes, pathlib.Path("design"))
        files = ["design/matrix.tsv", "design/samples.tsv"]
        compare(7, {
            f"{genes:,} genes, {design} {options}": analysis("run", files, *options.split()),
            "gxpipe, `--draws 0`": analysis("run", files, *options.split(), "--draws", "0"),
            "limma": r_peer(job, files),
        })
        shutil.rmtree("design")


def sweep_case() -> None:
    subprocess.run([sys.executable, sweep.__file__, "--gxpipe", os.path.abspath("gxpipe")], check=True)


def counts_case() -> None:
    files = study("counts", "--genes", "60000", "--groups", "4", "--samples", "6", "--values", "counts")
    for variance, peer in ("trend", "edgeR and limma-trend"), ("voom", "edgeR and limma-voom"):
        command = analysis("run", files, "--counts", "--variance", variance, "--no-report")
        compare(7, {f"gxpipe, `--variance {variance}`": command, peer: r_peer(variance, files)})


def patients_study(genes: int, patients: int) -> list[str]:
    """Writes a synthetic study with two samples from each patient, whose correlation is 0.5, and returns its paths."""
    draws = random.Random(0)
    samples = [(f"p{patient}_{visit}", patient) for patient in range(patients) for visit in (1, 2)]
    with open("patients.tsv", "w") as sheet:
        print("sample", "group", "patient", sep="\t", file=sheet)
        for name, patient in samples:
            print(name, "treated" if patient % 2 else "control", f"p{patient}", sep="\t", file=sheet)
    with open("biopsies.tsv", "w") as matrix:
        print("gene", *(name for name, _ in samples), sep="\t", file=matrix)
        for gene in range(genes):
            means = [draws.gauss(8, 0.3) for _ in range(patients)]
            values = [f"{draws.gauss(means[patient], 0.3):.4f}" for _, patient in samples]
            print(f"g{gene}", *values, sep="\t", file=matrix)
    return ["biopsies.tsv", "patients.tsv"]


def random_case() -> None:
    files = patients_study(genes=22_000, patients=10)
    command = analysis("run", files, "--random", "patient", "--variance", "moderated")
    compare(3, {"gxpipe, `--random`": command, "limma's duplicateCorrelation and lmFit": r_peer("random", files)})


def sets_case() -> None:
    files = study("sets", "--genes", "20000", "--samples", "30", "--rho", "0.3")
    genes = [line.split("\t", 1)[0] for line in pathlib.Path(files[0]).read_text().splitlines()[1:]]
    rng = random.Random(1)
    lines = ("\t".join([f"set{i}", "na", *rng.sample(genes, rng.randint(10, 190))]) + "\n" for i in range(20_000))
    pathlib.Path("sets.gmt").write_text("".join(lines))
    compare(5, {"gxpipe with 20,000 sets": analysis("run", files, "--gene-sets", "sets.gmt"), "with none": analysis("run", files)})
    for job in ("camera", "fry"):
        show(f"limma's {job}, without reading", measure(r_peer(job, files), 1, self_timed=True))


def permute_case() -> None:
    files = study("two", "--genes", str(FIBROID_GENES), "--samples", "30", "--rho", "0.3")
    command = analysis("permute", files)
    ours = compare(5, {
        "gxpipe maxT": command,
        "gxpipe maxT, `GXPIPE_KERNEL=avx2`": ["env", "GXPIPE_KERNEL=avx2", *command],
        "gxpipe maxT, `GXPIPE_KERNEL=go`": ["env", "GXPIPE_KERNEL=go", *command],
    })
    show("multtest's mt.maxT, scaled from 1,000 genes", scaled("maxt", files, 1000), ours)
    numpy = ["/usr/bin/python3", str(PEERS / "maxt.py"), *files, str(PERMUTATIONS)]
    show("NumPy on OpenBLAS, without reading", measure(numpy, 3, self_timed=True), ours)
    ours = show("gxpipe minP", measure(analysis("permute", files, "--method", "minp"), 3))
    show("multtest's mt.minP, scaled from 1,000 genes", scaled("minp", files, 1000), ours)


def workbook_case() -> None:
    files = study("workbook", "--genes", "20000", "--samples", "150", form="xlsx")
    compare(3, {
        "gxpipe from a workbook of 20,000 by 300": analysis("run", files),
        "readxl and limma": r_peer("limma", files),
    })


def size_case() -> None:
    for groups, shapes in (
        (2, [(200_000, 6), (2_000_000, 6)]),
        (4, [(90_000, 500), (900_000, 500)]),
        (4, [(20_000, 1_000), (20_000, 10_000)]),
    ):
        base = None
        for genes, samples in shapes:
            shape = f"--genes {genes} --groups {groups} --samples {samples // groups}".split()
            timing = measure(analysis("run", study("large", *shape, form="parquet")), 3)
            base = show(f"{genes:,} rows by {samples:,} samples in {groups} groups", timing, base)
            shutil.rmtree("large")


CASES: dict[str, Callable[[], None]] = {
    "run": run_case, "designs": designs_case, "sweep": sweep_case, "counts": counts_case, "random": random_case,
    "sets": sets_case, "permute": permute_case, "workbook": workbook_case, "size": size_case,
}


def main(names: list[str]) -> None:
    if not set(names) <= set(CASES):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as work:
        build = ["go", "build", "-o", f"{work}/gxpipe", "./cmd/gxpipe"]
        subprocess.run(build, cwd=ROOT, env=os.environ | {"CGO_ENABLED": "0"}, check=True)
        os.chdir(work)
        for name in names or CASES:
            heading = f"| {name} | Time | Memory | Ratio of times |\n|---|--:|--:|--:|"
            print("" if name == "sweep" else f"\n{heading}", flush=True)  # The sweep prints its own.
            CASES[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
