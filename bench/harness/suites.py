"""Which runs there are."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from applications import APPLICATIONS

from . import published, settings
from .probes import PROBES
from .store import Run

OWN_PROGRAMS = ("acr", *PROBES)
MACHINE = Run("machine", "machine")
NODE_CORES = 32
ORDERINGS = ("planes", "dissection")
PROCESS_COUNTS = (1, 2, 3, 7, 24)
ACCURACIES = ("1e-2", "1e-3", "1e-4", "1e-6")
LARGE = ("seismic", "fdfd", "dc", "topopt", "solid_p2")
MANY_SOURCES = ("seismic", "elastic_wave", "acoustics_p2", "fdfd", "dc", "topopt")
EDGE_ELEMENTS = ("csem", "nedelec")
# These need only SciPy, so a quick run can assemble them.
QUICK_APPLICATIONS = ("seismic", "topopt")
QUICK_UNKNOWNS = 1500
BLOCK_COLUMNS = 32


class Case(NamedTuple):
    """A cube on a simulated cluster."""

    edge: int
    nodes: int
    cores: int = NODE_CORES


def _with_peers(runs: Iterable[Run]) -> list[Run]:
    return [each for run in runs for each in (run, *settings.peer_runs(run.problem, run.rhs))]


def _applications(families: Iterable[str], size: str, quick: bool) -> list[str]:
    if quick:
        return [f"{family}-{QUICK_UNKNOWNS}" for family in families if family in QUICK_APPLICATIONS]
    return [f"{family}-{size}" for family in families]


def small(quick: bool) -> list[Run]:
    return _with_peers(Run(name, "acr", rhs="own") for name in _applications(APPLICATIONS, "small", quick))


def medium(quick: bool) -> list[Run]:
    return _with_peers(Run(name, "acr", rhs="own") for name in _applications(APPLICATIONS, "medium", quick))


def large(quick: bool) -> list[Run]:
    return _with_peers(Run(name, "acr", rhs="own") for name in _applications(LARGE, "large", quick))


def columns(quick: bool) -> list[Run]:
    """The peers' figures come from their runs in `medium`, as do those of `gradient`."""
    names = _applications(MANY_SOURCES, "medium", quick)
    return [Run(name, "acr", "expected-rhs=1000", f"random{BLOCK_COLUMNS}") for name in names]


def gradient(quick: bool) -> list[Run]:
    return [Run(name, "acr", "gradient=own", "own") for name in _applications(EDGE_ELEMENTS, "medium", quick)]


def models(quick: bool) -> list[Run]:
    """ACR is not told the grid, and may not profit from the constant coefficients of Helmholtz."""
    names = ["lognormal-16", "convection-16"] if quick else ["lognormal-64", "lognormal-128", "spe10", "convection-96"]
    waves = Run(f"helmholtz-{16 if quick else 96}", "acr", "input=file share-planes=off")
    return _with_peers([*(Run(name, "acr", "input=file") for name in names), waves])


COMPARISONS = (small, medium, gradient, columns, large, models)


def compare(quick: bool) -> list[Run]:
    return [MACHINE, *(run for suite in COMPARISONS for run in suite(quick))]


def _by_planes(problem: str, more: str = "", rhs: str = "own") -> Run:
    return Run(problem, "acr", f"ordering=planes {more}".strip(), rhs)


def _as_in_paper(problem: str, eps: str, eta: int = 2, more: str = "method=direct") -> Run:
    return _by_planes(problem, f"truncation=relative eta={eta} leaf=32 eps={eps} {more}")


def paper_inverse(quick: bool) -> list[Run]:
    sizes = (32,) if quick else (64, 128, 256)
    return [Run(f"poisson-{n}x{n}", "inverse", f"admissibility={kind}") for n in sizes for kind in ("weak", "standard")]


def paper_poisson(quick: bool) -> list[Run]:
    """Sharing planes changes no rank or residual, but hides the growth, so it is off at the smaller sizes."""
    return [
        _as_in_paper(f"poisson-{size}", row.eps, more="method=direct" + (" share-planes=off" if size <= 128 else ""))
        for size, row in published.POISSON.items()
        if size == 32 or not quick
    ]


def paper_accuracy(quick: bool) -> list[Run]:
    return [_as_in_paper(f"poisson-{16 if quick else 128}", eps) for eps in ACCURACIES]


def paper_cg(quick: bool) -> list[Run]:
    size = 16 if quick else published.CG_EDGE
    return [_as_in_paper(f"poisson-{size}", eps, more="method=cg tol=1e-6") for eps in published.CG]


def paper_order(quick: bool) -> list[Run]:
    return [_by_planes(f"convection-{size}-1e2-1") for size in ((8, 16) if quick else (16, 32, 64, 128))]


def paper_convection(quick: bool) -> list[Run]:
    flows = ("1-4", "1e2-4", "1e4-4", "1e6-4", "1e6-1", "1e6-8")
    names = [f"convection-{16 if quick else 128}-{flow}" for flow in flows]
    return [*map(_by_planes, names), *(Run(name, *peer, "own") for name in names for peer in settings.MULTIGRID)]


def paper_helmholtz(quick: bool) -> list[Run]:
    """Each of the paper's rows, and two sizes again with an eps that gives about the paper's residual."""
    rows = [(size, row.eps) for size, row in published.HELMHOLTZ.items()] + [(32, "3e-4"), (64, "2e-5")]
    chosen = sorted((row for row in rows if row[0] == 32 or not quick), key=lambda row: row[0])
    return [_as_in_paper(f"helmholtz-{size}", eps, published.HELMHOLTZ[size].eta) for size, eps in chosen]


def paper_residuals(quick: bool) -> list[Run]:
    """The two sizes at which the paper's settings miss its residual or do not finish, with ACR's own."""
    rows = {f"poisson-{32 if quick else 256}": "5e-7", f"helmholtz-{32 if quick else 128}": "1e-5"}
    return [_by_planes(problem, f"eps={eps} precision=double method=direct") for problem, eps in rows.items()]


def paper_baselines(quick: bool) -> list[Run]:
    problems = [f"poisson-{size}" for size in ((12,) if quick else (24, 32))]
    own = [_by_planes(p, f"blocks={b} share-planes=off", "ones") for p in problems for b in ("hierarchical", "dense")]
    peers = [Run(p, "mumps", each) for p in problems for each in ("precision=double", settings.MUMPS_USUAL)]
    return sorted(own + peers, key=lambda run: run.problem)


def paper(quick: bool) -> list[Run]:
    poisson = (paper_inverse, paper_poisson, paper_accuracy, paper_cg)
    parts = (*poisson, paper_convection, paper_order, paper_helmholtz, paper_residuals, paper_baselines)
    return [run for part in parts for run in part(quick)]


def _in_order(ordering: str, size: int, settings: str) -> Run:
    return Run(f"lognormal-{size}", "acr", f"ordering={ordering} {settings}", "own")


def _checked_size(quick: bool) -> int:
    return 24 if quick else 96


def model_checks(ordering: str, quick: bool) -> dict[Case, Run]:
    """Simulated runs, and the real ones that they should match."""
    size = _checked_size(quick)
    return {
        Case(size, processes, threads): _in_order(ordering, size, f"threads={threads} processes={processes}")
        for processes, threads in ((1, 1), (2, 1), (1, 2))
    }


def speedups(quick: bool) -> list[list[Run]]:
    """For each system, the runs on one thread, on two threads and on two processes."""
    ways = ("threads=1", "threads=2", "threads=1 processes=2")
    names = _applications(("solid_p2", "acoustics_p2", "stokes", "seismic", "elastic_wave"), "medium", quick)
    return [[Run(name, "acr", way, "own") for way in ways] for name in names]


def process_counts(quick: bool) -> list[Run]:
    counts = PROCESS_COUNTS[:3] if quick else PROCESS_COUNTS
    return [_in_order("planes", 16 if quick else 48, f"threads=1 processes={count}") for count in counts]


def task_graphs(quick: bool) -> list[Run]:
    """The recordings that are simulated whole, on the cores of one node. The first is in the paper's order."""
    cubes = [Run(f"lognormal-{16 if quick else 128}", "tasks", f"ordering={ordering}") for ordering in ORDERINGS]
    applications = [Run(name, "tasks") for name in _applications(("seismic", "solid_p2"), "large", quick)]
    exact = [
        Run(name, "tasks", "ordering=dissection blocks=dense") for name in _applications(["seismic"], "medium", quick)
    ]
    return [*cubes, *applications, *exact]


def on_two_threads(quick: bool) -> dict[Run, Run]:
    """Some of those recordings, and the real runs that they should match."""
    return {run: Run(run.problem, "acr", "threads=2", "own") for run in task_graphs(quick) if not run.settings}


def strong_scaling(quick: bool) -> list[list[Case]]:
    """For the larger recorded cube, and for an extrapolated one."""
    most = {40: 4, 64: 4} if quick else {192: 64, 512: 256}
    return [[Case(size, 2**k) for k in range(nodes.bit_length())] for size, nodes in most.items()]


def weak_scaling(quick: bool) -> list[Case]:
    return [Case(32, 1), Case(64, 8)] if quick else [Case(128 * 2**k, 4 * 8**k) for k in range(3)]


def simulation(ordering: str, quick: bool) -> Run:
    """One run records two cubes, and plays all the cases."""
    strong = strong_scaling(quick)
    cases = {*model_checks(ordering, quick), *strong[0], *strong[1], *weak_scaling(quick)}
    listed = ",".join(":".join(map(str, case)) for case in sorted(cases))
    settings = f"ordering={ordering} smaller={_checked_size(quick)} cases={listed}"
    return Run(f"lognormal-{strong[0][0].edge}", "replay", settings)


def scaling(quick: bool) -> list[Run]:
    runs = [run for ways in speedups(quick) for run in ways] + process_counts(quick)
    for recorded in task_graphs(quick):
        runs += filter(None, (recorded, on_two_threads(quick).get(recorded)))
    for ordering in ORDERINGS:
        runs += [*model_checks(ordering, quick).values(), simulation(ordering, quick)]
    return runs


SUITES: dict[str, Callable[[bool], list[Run]]] = {
    suite.__name__: suite for suite in (compare, *COMPARISONS, paper, scaling)
}
