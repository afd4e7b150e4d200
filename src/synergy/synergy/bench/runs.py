"""Running the real graph and the empty chain, and watching their processes from outside."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

import psutil

from synergy.bench.chain import Chain, Commands, Timeline
from synergy.bench.probe import probe
from synergy.errors import RunError
from synergy_nodes.environment import for_children

SYNERGY = [sys.executable, "-m", "synergy"]
SETTLING = 3.0  # seconds in which discovery ends and the walker gets going

_PATIENCE = 120.0  # seconds to start, or to end


class Usage(NamedTuple):
    start: float
    end: float
    cpu: dict[str, float]
    """Each process's share of one core."""
    memory: dict[str, int]
    """Resident bytes, at the end."""
    commands: Commands


def run_real(
    words: list[str], namespace: str, bag: Path, seconds: float, when_up: Callable[[], object]
) -> Usage:
    log = bag.with_suffix(".log")
    with _started([*SYNERGY, "run", *words, f"record:={bag}"], log) as process:
        _wait_for(bag, process, log)
        time.sleep(1)  # the recorder is the first node to become active
        when_up()
        starter = psutil.Process(process.pid)
        nodes = {
            word.removeprefix("__node:="): child
            for child in starter.children()
            for word in child.cmdline()
            if word.startswith("__node:=")
        }
        usage = _watch(nodes | {"supervisor": starter}, namespace, seconds)
        _require_running(process, log)
    return usage


def run_empty(
    names: list[str], chain: Chain, folder: Path, seconds: float
) -> tuple[Usage, Timeline]:
    folder.mkdir()
    with ExitStack() as stack:
        server = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        reader = stack.enter_context(socket.create_connection(server.getsockname()))
        writer = stack.enter_context(server.accept()[0])
        writer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        ends = writer.fileno(), reader.fileno()
        told = chain.model_copy(update={"sockets": ends}).model_dump_json()
        logs, processes = {name: folder / f"{name}.log" for name in names}, {}
        for name in names:
            command = [sys.executable, "-m", "synergy.bench.empty_node", name, told, str(folder)]
            processes[name] = stack.enter_context(_started(command, logs[name], ends))
        for name, process in processes.items():
            _wait_for(folder / f"{name}.ready", process, logs[name])
        watched = {name: psutil.Process(process.pid) for name, process in processes.items()}
        usage = _watch(watched, chain.namespace, seconds)
        for name, process in processes.items():
            _require_running(process, logs[name])
    recorder, sea = (
        Timeline.model_validate_json((folder / f"{name}.json").read_text())
        for name in ("recorder", "sea")
    )
    return usage, recorder.model_copy(update={"cycles": sea.cycles, "commands": usage.commands})


def _watch(processes: Mapping[str, psutil.Process], namespace: str, seconds: float) -> Usage:
    def used() -> dict[str, float]:
        return {name: sum(process.cpu_times()[:2]) for name, process in processes.items()}

    with probe(namespace) as collect:
        time.sleep(SETTLING)
        try:
            start, before = time.time(), used()
            time.sleep(seconds)
            end, after = time.time(), used()
            memory = {name: process.memory_info().rss for name, process in processes.items()}
        except psutil.NoSuchProcess:
            raise RunError("a node ended while it was being measured") from None
        cpu = {name: (after[name] - before[name]) / (end - start) for name in processes}
        return Usage(start, end, cpu, memory, collect())


@contextmanager
def _started(
    command: list[str], log: Path, sockets: tuple[int, ...] = ()
) -> Iterator[subprocess.Popen[bytes]]:
    with log.open("wb") as output:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            env=os.environ | for_children(),
            cwd=log.parent,
            pass_fds=sockets,
            start_new_session=True,  # as a run's nodes have; the scheduler may group by session
        )
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(_PATIENCE)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def _wait_for(path: Path, process: subprocess.Popen[bytes], log: Path) -> None:
    deadline = time.monotonic() + _PATIENCE
    while not path.exists():
        _require_running(process, log)
        if time.monotonic() > deadline:
            raise RunError(f"the benchmark's {log.stem} did not start in {_PATIENCE:g} s")
        time.sleep(0.05)


def _require_running(process: subprocess.Popen[bytes], log: Path) -> None:
    if process.poll() is not None:
        last = log.read_text(errors="replace").strip().rpartition("\n")[2]
        raise RunError(f"the benchmark's {log.stem} ended early: {last}")
