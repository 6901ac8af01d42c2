#!/usr/bin/env python3
"""Run slow cases of each command on a pseudo-terminal, and interrupt each at several moments.

It fails if the terminal is silent for over a second, if the process outlives a signal by over half a second, if the
line of progress is left on the screen, or if the earlier result is harmed or anything temporary is left.
It goes by the clock, so it wants a machine that is otherwise idle.
"""

import argparse
import hashlib
import os
import pty
import random
import select
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

LONGEST_SILENCE = 1.0
LONGEST_LATENCY = 0.5


def study(name: str, extension: str = "tsv") -> str:
    return f"{name}/matrix.{extension} --samples {name}/samples.tsv --group group --reference control"


PREPARATIONS = [
    "simulate data --genes 400000 --groups 4 --samples 6 --out long",
    "simulate data --genes 20000 --groups 5 --samples 12 --values counts --format parquet --out counts",
    "simulate data --genes 500 --out small",
    f"stats {study('long')} --out fits.parquet",
    "decide fits.parquet --no-report --out finished",
    f"run {study('counts', 'parquet')} --counts --draws 0 --no-report --out tested",
    f"run {study('small')} --out out/results",
    "normalize small/matrix.tsv --out out/table.tsv",
]
CASES = {
    "run": f"run {study('long')} --out out/results",
    "run, draws": f"run {study('counts', 'parquet')} --counts --draws 1000000 --out out/results",
    "run, voom": f"run {study('counts', 'parquet')} --counts --variance voom --sample-weights --out out/results",
    "run, permutation": f"run {study('counts', 'parquet')} --counts --test permutation --out out/results",
    "run, xlsx": f"run {study('counts', 'parquet')} --counts --draws 0 --format xlsx --out out/new/results",
    "demo": "demo --out demo",
    "inspect": "inspect long/matrix.tsv --samples long/samples.tsv",
    "normalize": "normalize long/matrix.tsv --normalize quantile --out out/table.tsv",
    "stats": f"stats {study('long')} --out out/fits.parquet",
    "decide": "decide fits.parquet --out out/results",
    "adjust": "adjust finished/contrasts.tsv --p p --method bh --trust-table --out out/table.tsv",
    "adjust, somerville": "adjust tested/contrasts.tsv --p p --method somerville --rho 0.5 --df 20 --unique 3000 "
    "--trust-table --out out/table.tsv",
    "stream": "stream --method fallback-fdr --tests 5000",  # Its input never comes.
    "permute": f"permute {study('long')} --permutations 100000 --out out/results",
    "bound": "bound finished sets.gmt --out out/table.tsv",
    "simulate": "simulate plan --runs 100000 --out out/table.tsv",
    "simulate data": "simulate data --genes 2000000 --groups 4 --samples 25 --out out/data",
}


@dataclass
class Seen:
    status: int
    silence: float  # The longest, in seconds.
    latency: float | None  # From the signal to the end. None if the command ended before it.
    text: str


def watch(command: list[str], moment: float, how: signal.Signals) -> Seen:
    """Run a command with a terminal for its messages, and signal it after so many seconds."""
    ours, theirs = pty.openpty()
    heard = began = time.monotonic()
    signalled, silence, text = None, 0.0, b""
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=theirs) as process:
        while True:
            ended = process.poll() is not None
            now = time.monotonic()
            silence = max(silence, now - heard)
            if select.select([ours], [], [], 0 if ended else 0.002)[0]:
                text += os.read(ours, 1 << 16)
                heard = now
            elif ended:
                break
            if signalled is None and not ended and now - began >= moment:
                process.send_signal(how)
                signalled = now
    os.close(ours)
    os.close(theirs)
    return Seen(process.returncode, silence, signalled and now - signalled, text.decode())


def left_on_screen(text: str) -> list[str]:
    """Return the lines that a terminal is left with."""
    lines = []
    for written in text.split("\r\n"):
        line = ""
        for part in written.split("\r"):
            line = part + line[len(part) :]
        lines.append(line.rstrip())
    return lines


def snapshot() -> dict[Path, bytes]:
    paths = Path("out").rglob("*")
    return {path: hashlib.sha1(path.read_bytes()).digest() if path.is_file() else b"" for path in paths}


def faults(seen: Seen, changed: bool) -> list[str]:
    interrupted = seen.status == 1 and seen.latency is not None
    before_start = seen.status < 0 and seen.latency is not None and not seen.text  # It was not catching signals yet.
    tests = {
        "silent for too long": seen.silence > LONGEST_SILENCE,
        "slow to stop": (seen.latency or 0) > LONGEST_LATENCY,
        "failed": seen.status != 0 and not interrupted and not before_start,
        "changed the results": interrupted and changed,
        "left something temporary": any(Path("out").rglob(".*")),
        "left the line": interrupted and left_on_screen(seen.text)[-2:] != ["gxpipe: interrupted", ""],
    }
    return [fault for fault, found in tests.items() if found]


def prepare(program: str) -> None:
    for command in PREPARATIONS:
        subprocess.run([program, *command.split(), "--quiet"], check=True, stderr=subprocess.DEVNULL)
    with open("long/truth.tsv") as truth:
        genes = [line.split("\t")[0] for line in truth][1:]
    rng = random.Random(1)
    Path("sets.gmt").write_text("".join(f"set{i}\t\t" + "\t".join(rng.sample(genes, 500)) + "\n" for i in range(5000)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES), help="the names of some cases (default: all)")
    parser.add_argument("--program", default="gxpipe")
    parser.add_argument("--moments", default="0.2,1.2,2.5", help="when to interrupt, in seconds")
    parser.add_argument("--folder", help="keep the synthetic studies here, for the next time")
    options = parser.parse_args()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # Or a background job hands on its deafness to it.
    failed = False
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(options.folder or scratch)
        if not Path("sets.gmt").exists():
            prepare(options.program)
        for name in options.cases:
            for i, moment in enumerate(map(float, options.moments.split(","))):
                before = snapshot()
                seen = watch([options.program, *CASES[name].split()], moment, [signal.SIGINT, signal.SIGTERM][i % 2])
                found = faults(seen, snapshot() != before)
                failed = failed or bool(found)
                stop = "ended before" if seen.latency is None else f"stopped in {seen.latency:.2f} s"
                drawn = [part for part in seen.text.split("\r") if part.strip() and part[0] != "\n"]
                timing = f"{name:19} at {moment} s: {stop}, silent for {seen.silence:.2f} s"
                print(timing, drawn[-2:-1], *found, flush=True)
                if seen.latency is None:
                    break
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
