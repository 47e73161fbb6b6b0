"""One job in a process of its own, with its time and peak memory."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
JOBS = ROOT / "benchmarks" / "jobs"


@dataclass(frozen=True)
class Run:
    """The times and the ``peak``, in bytes, are the whole process's. ``printed`` is its output."""

    seconds: float
    cpu_seconds: float
    peak: int
    printed: str

    @property
    def result(self) -> Any:
        return json.loads(self.printed)


def _once(command: Sequence[object], cores: int | None) -> Run:
    def pin() -> None:
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])

    start = time.perf_counter()
    words = list(map(str, command))
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, preexec_fn=pin
    ) as process:
        printed = process.stdout.read().decode() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"This failed; run it to see why: {shlex.join(words)}")
    return Run(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024, printed)


def run(*command: object, repeats: int = 1, cores: int | None = None) -> Run:
    """The quickest of some runs. A child starts with this process's memory, so keep this one small."""
    return in_turns(lambda: _once(command, cores), repeats=repeats)[0]


def in_turns(*jobs: Callable[[], Run], repeats: int) -> list[Run]:
    """The quickest run of each job. They take turns, so that a slow spell of the machine hits all alike."""
    rounds = [[job() for job in jobs] for _ in range(repeats)]
    return [min(runs, key=lambda one: one.seconds) for runs in zip(*rounds, strict=True)]


def topo(*arguments: object, repeats: int = 1, cores: int | None = None, source: Path = ROOT) -> Run:
    """The command, from the packages in ``source``."""
    python = "env", f"PYTHONPATH={source}", sys.executable, "-P"
    return run(*python, "-m", "topo", *arguments, repeats=repeats, cores=cores)


def checked_out(commit: str, folder: Path) -> Path:
    """A folder with the packages as they were at a commit of this repository."""
    archive = folder.resolve() / f"{commit}.zip"
    run("git", "-C", ROOT, "archive", "-o", archive, commit, "topo", "predict")
    shutil.unpack_archive(archive, folder / commit)
    return folder / commit


def job(name: str, *arguments: object, repeats: int = 1, python: object = sys.executable) -> Run:
    """A script of ``jobs/``, which prints its answers and the seconds that the work itself took."""
    return run(python, JOBS / f"{name}.py", *arguments, repeats=repeats)


def made(kind: str, path: Path, size: int = 0) -> Path:
    """A synthetic input; one that is there already is kept."""
    if not path.exists():
        run(sys.executable, "-m", "benchmarks.inputs", kind, path, size)
    return path
