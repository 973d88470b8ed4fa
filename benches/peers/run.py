"""Installs the peers, builds satcore, runs generated benchmarks on all of them, and prints a table in Markdown.

The exit code is 1 if two answers differ or a program fails. Everything is kept in target/peers.
"""

import argparse
import os
import platform
import re
import resource
import signal
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

sys.dont_write_bytecode = True
import generate

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
TARGET = ROOT / "target"
PEERS = TARGET / "peers"
SOLVERS = ["satcore", "CaDiCaL", "Tuned", "MiniSat", "Kissat", "RC2"]
# Seconds that are added to both sides of a ratio, so that the noise of starting a program decides nothing.
START_UP = 0.02

# Each benchmark has its size for a quick run, and then its size for a full run.
IC3 = [
    (generate.token_ring, 12, 50),
    (generate.counters, 5, 13),
    (generate.queues, 1, 3),
    (generate.lock, 30, 600),
]
# Here the size is the number of frames. The number before it is the size of the circuit.
BMC = [
    (generate.token_ring, 20, 20, 34),
    (generate.counters, 8, 20, 100),
    (generate.queues, 3, 10, 15),
    (generate.lock, 300, 60, 310),
]
PATTERNS = [
    ("block-free", 10, 15),
    ("block-long", 1000, 10000),
    ("block-queens", 8, 11),
    ("small-formula", 200, 3000),
    ("deletion", 500, 4000),
    ("lazy-order", 15, 40),
    ("tighten", 40, 70),
    ("paths", 4, 8),
    ("sweep", 30, 200),
    ("faults", 30, 500),
    ("configure", 100, 3000),
    ("throwaway", 1000, 20000),
    ("load", 300, 5000),
    ("core-guided", 5, 40),
    ("unlock", 20, 150),
    ("subsets", 1, 6),
    ("extensions", 5, 100),
    ("hash-count", 1, 6),
]
FORMULAS = [
    (generate.multiplier_miter, 5, 7),
    (generate.adder_miter, 6, 24),
    (generate.factoring, 12, 17),
    (generate.random_3sat, 150, 260),
    (generate.pigeonhole, 7, 9),
]
COSTS = [(generate.set_cover, 60, 160), (generate.vertex_cover, 60, 180), (generate.cheapest_model, 50, 110)]

Command = list[str | Path]


@dataclass
class Benchmark:
    name: str
    commands: dict[str, Command]
    # Finds what all solvers must agree on, given the exit code and the output. None means that the run failed.
    answer: Callable[[int, str], str | None]


def client_answer(code: int, output: str) -> str | None:
    return output.strip() if code == 0 else None


def sat_answer(code: int, _output: str) -> str | None:
    return {10: "sat", 20: "unsat"}.get(code)


def optimum(_code: int, output: str) -> str | None:
    costs = re.findall(r"^o (\d+)$", output, re.MULTILINE)
    return costs[-1] if costs and "s OPTIMUM FOUND" in output else None


def build(profile: str) -> Path:
    """Builds satcore, and links each client once with each IPASIR library. Returns satcore's program."""

    def call(*command: str | Path) -> None:
        subprocess.run(command, cwd=ROOT, stdout=sys.stderr, check=True)

    call("bash", HERE / "install.sh", PEERS)
    call("cargo", "build", "--locked", "--profile", profile, "--target-dir", TARGET)
    satcore, cadical = TARGET / profile, PEERS / "cadical/lib"
    # MiniSat's headers predate today's C++.
    call(
        "c++", "-O2", "-DNDEBUG", "-w", "-fpermissive", "-c", HERE / "minisat.cpp", "-o", PEERS / "minisat.o"
    )
    libraries: dict[str, Command] = {
        "satcore": [f"-L{satcore}", f"-Wl,-rpath,{satcore}", "-lsatcore"],
        "cadical": [f"-L{cadical}", f"-Wl,-rpath,{cadical}", "-lcadical"],
        "minisat": [PEERS / "minisat.o", "-lminisat"],
    }
    for client in ("model_checker", "patterns"):
        compiled = PEERS / f"{client}.o"
        call("c++", "-O2", "-std=c++17", "-Iinclude", "-c", HERE / f"{client}.cpp", "-o", compiled)
        for name, flags in libraries.items():
            call("c++", compiled, *flags, "-o", PEERS / f"{client}-{name}")
    return satcore / "satcore"


def suites(satcore: Path, quick: bool) -> dict[str, list[Benchmark]]:
    def size(sizes: list[int]) -> int:
        return sizes[0 if quick else 1]

    def write(generator: Callable[[int], str], size: int, extension: str) -> Path:
        path = PEERS / "inputs" / f"{generator.__name__.replace('_', '-')}-{size}.{extension}"
        path.parent.mkdir(exist_ok=True)
        path.write_text(generator(size))
        return path

    def incremental(name: str, client: str, *arguments: str | Path) -> Benchmark:
        def linked(library: str) -> Command:
            return [PEERS / f"{client}-{library}", *arguments]

        commands = {solver: linked(solver.lower()) for solver in ("satcore", "CaDiCaL", "MiniSat")}
        # CaDiCaL does better on many small calls if it keeps its trail and tries no lucky phases.
        commands["Tuned"] = ["env", "CADICAL_ILB=2", "CADICAL_LUCKY=0", *linked("cadical")]
        return Benchmark(name, commands, client_answer)

    def ic3(path: Path) -> Benchmark:
        return incremental(path.stem, "model_checker", "ic3", path)

    def bmc(path: Path, frames: int) -> Benchmark:
        return incremental(f"{path.stem}, {frames} frames", "model_checker", "bmc", path, str(frames))

    def pattern(name: str, size: int) -> Benchmark:
        return incremental(f"{name}-{size}", "patterns", name, str(size))

    def formula(path: Path) -> Benchmark:
        commands: dict[str, Command] = {
            "satcore": [satcore, "-q", "-n", path],
            "CaDiCaL": [PEERS / "cadical/bin/cadical", "-q", "-n", path],
            "MiniSat": ["minisat", "-verb=0", path],
            "Kissat": [PEERS / "kissat", "-q", "-n", path],
        }
        return Benchmark(path.stem, commands, sat_answer)

    def costs(path: Path) -> Benchmark:
        # These flags turn on all of RC2's techniques, with stratification by weight.
        rc2: Command = [PEERS / "venv/bin/rc2.py", "-v", "--adapt", "--exhaust", "--minimize", "--blo=div"]
        commands: dict[str, Command] = {
            "satcore": [satcore, "mincost", "-q", "-n", path],
            "RC2": [*rc2, path],
        }
        return Benchmark(path.stem, commands, optimum)

    return {
        "IC3": [ic3(write(make, size(sizes), "aag")) for make, *sizes in IC3],
        "BMC": [bmc(write(make, width, "aag"), size(frames)) for make, width, *frames in BMC],
        "Call patterns": [pattern(name, size(sizes)) for name, *sizes in PATTERNS],
        "Single formulas": [formula(write(make, size(sizes), "cnf")) for make, *sizes in FORMULAS],
        "MinCost": [costs(write(make, size(sizes), "wcnf")) for make, *sizes in COSTS],
    }


def measure(benchmark: Benchmark, solver: str, limit: int) -> tuple[float, str] | None:
    """The CPU seconds and the answer of one run, or None if it reached the limit."""

    def children_seconds() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    # With equal soft and hard limits the kernel sends SIGKILL, which no solver can catch.
    command: Command = ["prlimit", f"--cpu={limit}", *benchmark.commands[solver]]
    before = children_seconds()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    seconds = children_seconds() - before
    if done.returncode == -signal.SIGKILL:
        return None
    answer = benchmark.answer(done.returncode, done.stdout)
    if answer is None:
        sys.exit(f"{solver} failed on {benchmark.name}, with exit code {done.returncode}\n{done.stderr}")
    return seconds, answer


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def run_suite(title: str, benchmarks: list[Benchmark], limit: int) -> None:
    ratios: dict[str, list[float]] = {solver: [] for solver in SOLVERS}
    for benchmark in benchmarks:
        runs = {solver: measure(benchmark, solver, limit) for solver in benchmark.commands}
        answers = {solver: run[1] for solver, run in runs.items() if run}
        if len(set(answers.values())) > 1:
            sys.exit(f"the answers on {benchmark.name} differ: {answers}")
        answer = next(iter(answers.values()), "unknown") + (" (unconfirmed)" if len(answers) == 1 else "")
        cells = {solver: f"{run[0]:.2f}" if run else f"over {limit}" for solver, run in runs.items()}
        print_row(f"{title}: {benchmark.name}", answer, *(cells.get(solver, "") for solver in SOLVERS))
        seconds = {solver: (run[0] if run else 2 * limit) + START_UP for solver, run in runs.items()}
        for solver in runs:
            ratios[solver].append(seconds[solver] / seconds["satcore"])
    means = (f"**{geometric_mean(ratios[solver]):.2f}**" if ratios[solver] else "" for solver in SOLVERS)
    print_row(f"**{title}: ratio**", "", *means)


def print_setup(satcore: Path, profile: str) -> None:
    def output(*command: str | Path) -> str:
        return subprocess.check_output(command, cwd=ROOT, text=True).strip()

    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    rustc = output("rustc", "--version").split()[1]
    print(f"- Build: {output(satcore, '--version')}, profile `{profile}`, rustc {rustc}")
    print(f"- Peers: {(PEERS / 'versions').read_text().strip()}")
    print(
        f"- Machine: {processor[1] if processor else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="use small inputs, to see that everything works")
    parser.add_argument("--profile", default="release", choices=["release", "measure"], help="for cargo")
    parser.add_argument("--limit", type=int, default=10, help="CPU seconds for each run (default: 10)")
    arguments = parser.parse_args()

    satcore = build(arguments.profile)
    print_setup(satcore, arguments.profile)
    print()
    print_row("CPU seconds", "Answer", *SOLVERS)
    print_row("---", "---", *["---:"] * len(SOLVERS))
    for title, benchmarks in suites(satcore, arguments.quick).items():
        run_suite(title, benchmarks, arguments.limit)


if __name__ == "__main__":
    main()
