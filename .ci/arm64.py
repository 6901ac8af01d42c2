"""Runs the arm64 kernel under qemu-user, and holds the arm64 program's counts to those of the amd64 one.

usage: arm64.py, on amd64 with gxpipe on the path
"""
import csv
import os
import pathlib
import re
import subprocess
import sys
import tempfile

ROOT = pathlib.Path(__file__).resolve().parent.parent
FOR_ARM = os.environ | {"GOARCH": "arm64", "CGO_ENABLED": "0"}
ROUTINES = {f"{name}NEON" for name in "multiply multiplySingle tally sift find refine reach extremes".split()}

# Go fuses multiply-adds on arm64, so estimates differ in their last bits. What is counted must not differ at all.
COUNTED = re.compile(r"p_perm|p_adj|p_kfwer_resampled|true_at_least")

STUDIES = {
    "groups": ["--group-sizes", "7,8,6", "--rho", "0.3", "--missing", "0.001"],
    "pairs": ["--samples", "9", "--design", "paired"],
    "few": ["--samples", "4"],  # Its relabellings tie, and its draws are rotations.
    "gaps": ["--groups", "5", "--samples", "3", "--missing", "0.003"],
}


def pooled(count: int) -> str:
    """Returns the mean of the last groups of five. Dunnett's test of such means needs the integral over directions."""
    return f"({' + '.join(f'group{5 - i}' for i in range(count))})/{count}"


PERMUTE, RUN = ["permute", "--permutations", "300"], ["run", "--draws", "200", "--no-report"]
CASES = [
    ("groups", PERMUTE),
    ("groups", [*PERMUTE, "--k", "4"]),
    ("groups", [*PERMUTE, "--method", "minp"]),
    ("pairs", [*PERMUTE, "--pair", "pair"]),
    ("few", PERMUTE),
    ("groups", RUN),
    ("few", RUN),
    ("gaps", [*RUN, *(f"--contrast=last{count}={pooled(count)} - control" for count in range(1, 5))]),
]


def counts(program: list[str], study: str, options: list[str], kernel: str = "") -> dict[str, list[str]]:
    """Runs an analysis, and returns the columns of its tables that come from counting."""
    with tempfile.TemporaryDirectory() as out:
        design = f"{study}/matrix.tsv --samples {study}/samples.tsv --group group --reference control".split()
        environment = os.environ | {"GXPIPE_KERNEL": kernel}
        subprocess.run([*program, *options, *design, "--out", out, "--quiet"], check=True, env=environment)
        columns: dict[str, list[str]] = {}
        for table in sorted(pathlib.Path(out).glob("*.tsv")):
            rows = list(csv.DictReader(table.read_text().splitlines(), delimiter="\t"))
            for name in filter(COUNTED.fullmatch, rows[0] if rows else []):
                cells = [f"{row['gene']} {row.get('contrast')} {row[name]}" for row in rows]
                columns[f"{table.name}: {name}"] = sorted(cells)
        return columns


def traced(program: str) -> list[str]:
    """Returns the command that runs an arm64 program, and logs those of the NEON routines that it enters."""
    symbols = subprocess.run(["go", "tool", "nm", program], check=True, capture_output=True, text=True).stdout
    addresses = re.findall(r"^ *(\w+) T \S+NEON\.abi0$", symbols, re.MULTILINE)
    entries = ",".join(f"0x{address}+4" for address in addresses)
    return ["qemu-aarch64", "-d", "in_asm", "-dfilter", entries, "-D", "trace", program]


def routines_entered() -> set[str]:
    return set(re.findall(r"kernel\.(\w+NEON)", pathlib.Path("trace").read_text()))


def compare(arm: list[str], study: str, options: list[str], kernel: str = "") -> None:
    want, got = counts(["gxpipe"], study, options), counts(arm, study, options, kernel)
    differing = [name for name in want if got.get(name) != want[name]]
    if differing or len(want) < 2:
        sys.exit(f"{' '.join(options)} on {study}: of {list(want)}, arm64 differs in {differing}")


def go_for_arm(*arguments: str) -> None:
    subprocess.run(["go", *arguments], check=True, cwd=ROOT, env=FOR_ARM)


def main() -> None:
    go_for_arm("vet", "./stats/internal/kernel")
    go_for_arm("test", "-exec", "qemu-aarch64", "./stats/internal/kernel")
    go_for_arm("build", "-o", os.path.abspath("gxpipe-arm64"), "./cmd/gxpipe")
    arm = traced("./gxpipe-arm64")
    for study, setting in STUDIES.items():
        subprocess.run(["gxpipe", "simulate", "data", "--genes", "1000", *setting, "--out", study, "-q"], check=True)

    entered: set[str] = set()
    for study, options in CASES:
        compare(arm, study, options)
        if not routines_entered():
            sys.exit(f"{' '.join(options)} on {study} did not use NEON")
        entered |= routines_entered()
    if entered != ROUTINES:
        sys.exit(f"no case used {ROUTINES - entered}")

    compare(arm, *CASES[0], kernel="go")
    if routines_entered():
        sys.exit("GXPIPE_KERNEL=go still used NEON")
    print(f"arm64 with NEON counts as amd64 does in {len(CASES)} analyses")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
