"""Programs of bench/tools that measure something other than a solve, and print it as one JSON object."""

from pathlib import Path

from .cells import edge
from .places import CORES, Places, Unavailable
from .problems import is_application, problem_named
from .process import Caps, watch
from .store import Record, Run

# Each one's threads. Tasks are timed on one thread, so that no task's time includes another's.
PROBES = {"machine": CORES, "inverse": CORES, "tasks": 1, "replay": 1}
# The simulated network, from node to node.
BYTES_PER_SECOND = 10e9
LATENCY = 2e-6
# The bytes that one core writes into a message, or reads from one.
PACKED_PER_SECOND = 2e9


def measure(run: Run, places: Places, caps: Caps) -> Record:
    if run.solver == "replay":
        recorded = [run.options["ordering"], run.options["smaller"], edge(run.problem)]
        arguments = [*recorded, BYTES_PER_SECOND, LATENCY, PACKED_PER_SECOND, *run.options["cases"].split(",")]
        return _probe(run, places, caps, list(map(str, arguments)))
    if run.solver == "tasks":
        problem = problem_named(run.problem, places).npz_file() if is_application(run.problem) else edge(run.problem)
        return _probe(run, places, caps, [str(problem), *run.settings.split()])
    return _probe(run, places, caps, [*run.problem.split("-")[1:], *run.options.values()])


def _probe(run: Run, places: Places, caps: Caps, arguments: list[str]) -> Record:
    program = places.program(f"bench_{run.solver}")
    if not Path(program).exists():
        raise Unavailable(f"{program} has not been built")
    outcome = watch([program, *arguments], PROBES[run.solver], caps)
    status = outcome.failure or "solved"
    return outcome.report | {"status": status, "peak_bytes": outcome.peak_bytes, "other_load": outcome.other_load}
