#!/usr/bin/env python3
"""Times `gxpipe run` on synthetic studies of many ordinary designs, to find any that is slow, and prints Markdown."""
import argparse
import dataclasses
import os
import pathlib
import random
import shlex
import shutil
import subprocess
import sys
import tempfile
import threading
import time

ROOT = pathlib.Path(__file__).resolve().parent.parent
BY_GROUP = "--group group --reference control"


@dataclasses.dataclass(frozen=True)
class Study:
    """A synthetic study. Its sheet also has 4 unbalanced batches, an age, and a subject for each two samples."""

    groups: int
    size: int
    missing: float = 0
    counts: bool = False
    paired: bool = False

    def __str__(self) -> str:
        layout = f"{self.size} blocks of {self.groups}" if self.paired else f"{self.groups} groups of {self.size}"
        return layout + (", counts" if self.counts else "") + (f", {self.missing:.0%} missing" if self.missing else "")


DESIGNS = [
    # The number of groups, and the family of contrasts.
    (Study(2, 3), ""),
    (Study(2, 250), ""),
    (Study(10, 4), "--contrasts all"),
    (Study(15, 3), "--contrasts all"),
    (Study(30, 3), ""),
    (Study(30, 3), "--contrasts successive"),
    (Study(100, 3), ""),
    # Blocks and missing values.
    (Study(2, 200, missing=0.05, paired=True), "--pair pair"),
    (Study(4, 50, missing=0.05, paired=True), "--block pair"),
    (Study(2, 100, missing=0.2), "--block batch --covariate age"),
    (Study(6, 5, missing=0.05), "--block batch"),
    (Study(6, 5, missing=0.05), "--contrasts all --variance trend"),
    (Study(30, 3, missing=0.05), ""),
    (Study(14, 3, missing=0.05), "--contrasts successive --block batch"),
    (Study(30, 3, missing=0.05), "--block batch"),
    (Study(10, 3, missing=0.1), "--contrasts all --block batch"),
    # Variances.
    (Study(5, 6, counts=True), "--variance voom --block batch"),
    (Study(8, 4, counts=True), "--variance voom --block batch --contrasts all"),
    (Study(30, 3, counts=True), "--variance voom --block batch"),
    (Study(2, 100, counts=True, paired=True), "--variance voom --pair pair"),
    (Study(30, 3, counts=True), "--variance voom"),
    (Study(30, 3, counts=True), "--order m2-trend"),
    (Study(10, 4), "--variance welch --contrasts all"),
    (Study(30, 3), "--variance pairwise"),
    # Random effects and sample weights.
    (Study(3, 40, missing=0.05), "--random subject"),
    (Study(10, 6, missing=0.05), "--random subject --block batch"),
    (Study(6, 10, counts=True), "--variance voom --random subject"),
    (Study(10, 6, missing=0.05), "--sample-weights"),
    (Study(6, 10, counts=True), "--variance voom --sample-weights --block batch"),
    # Tests that need no normality.
    (Study(2, 50, missing=0.05), "--test wilcoxon"),
    (Study(2, 50, missing=0.05, paired=True), "--test wilcoxon --pair pair"),
    (Study(6, 5, missing=0.05), "--test wilcoxon"),
    (Study(4, 10, paired=True), "--test wilcoxon --block pair"),
    (Study(3, 10), "--test rank-t --block batch"),
    (Study(6, 10), "--test permutation"),
    (Study(3, 10, missing=0.05), "--test permutation"),
    (Study(4, 8), "--test permutation --screen permutation --within permutation"),
]


@dataclasses.dataclass
class Timing:
    design: str
    wall: float
    processor: float
    megabytes: float
    trouble: str


def write_study(gxpipe: str, study: Study, genes: int, folder: pathlib.Path) -> None:
    setting = f"--genes {genes} --groups {study.groups} --samples {study.size} --missing {study.missing} --rho 0.2"
    setting += " --values counts" * study.counts + " --design paired" * study.paired
    subprocess.run([gxpipe, "simulate", "data", *setting.split(), "--out", str(folder), "--quiet"], check=True)
    sheet, draw = folder / "samples.tsv", random.Random(1)
    header, *rows = sheet.read_text().splitlines()
    lines = [f"{header}\tbatch\tage\tsubject"]
    for i, row in enumerate(rows):
        lines.append(f"{row}\tbatch{draw.randrange(4)}\t{draw.uniform(20, 80):.1f}\tsubject{i // 2}")
    sheet.write_text("\n".join(lines) + "\n")


def measure(design: str, command: list[str], timeout: float) -> Timing:
    start = time.perf_counter()
    with tempfile.TemporaryFile("w+") as messages:
        process = subprocess.Popen(command, stdout=messages, stderr=messages)
        timer = threading.Timer(timeout, process.kill)
        timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            timer.cancel()
        wall = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        trouble = ""
        if process.returncode != 0:
            trouble = "stopped" if wall >= timeout else "failed"
            messages.seek(0)
            sys.stderr.write(messages.read())
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Timing(design, wall, usage.ru_utime + usage.ru_stime, peak_bytes / 1e6, trouble)


def sweep(arguments: argparse.Namespace, work: pathlib.Path) -> list[Timing]:
    gxpipe = arguments.gxpipe or str(work / "gxpipe")
    if not arguments.gxpipe:
        subprocess.run(["go", "build", "-o", gxpipe, "./cmd/gxpipe"], check=True, cwd=ROOT)
    print(f"| Synthetic study of {arguments.genes:,} genes | Wall time | Processor time | Memory |\n|---|--:|--:|--:|")
    timings = []
    for study, options in DESIGNS:
        design = f"{study}: `{options}`" if options else str(study)
        if arguments.only and not any(text in design for text in arguments.only):
            continue
        folder = work / str(study)
        if not folder.exists():
            write_study(gxpipe, study, arguments.genes, folder)
        command = [gxpipe, "run", str(folder / "matrix.tsv"), "--samples", str(folder / "samples.tsv")]
        command += ["--out", str(work / "out")]
        command += shlex.split(f"{BY_GROUP} {'--counts' * study.counts} {options} {arguments.add} --quiet")
        timing = measure(design, command, arguments.timeout)
        shutil.rmtree(work / "out", ignore_errors=True)
        wall = f"{timing.trouble} at {timing.wall:.1f} s" if timing.trouble else f"{timing.wall:.1f} s"
        print(f"| {design} | {wall} | {timing.processor:.1f} s | {timing.megabytes:,.0f} MB |", flush=True)
        timings.append(timing)
    return timings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", metavar="TEXT", help="time only the designs with this in their description")
    parser.add_argument("--genes", type=int, default=20_000)
    parser.add_argument("--timeout", type=float, default=60, help="the seconds after which a run is stopped")
    parser.add_argument("--gxpipe", help="the program to time (default: one built from this folder)")
    parser.add_argument("--add", default="", metavar="FLAGS", help="more flags for every run, as in --add='--draws 0'")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        timings = sweep(arguments, pathlib.Path(work))
    if not timings:
        sys.exit("no design has that in its description")
    slowest = max(timings, key=lambda timing: timing.wall)
    print(f"\nThe slowest of {len(timings)}, at {slowest.wall:.1f} s, is {slowest.design}.")
    if any(timing.trouble for timing in timings):
        sys.exit("some runs did not finish")


if __name__ == "__main__":
    main()
