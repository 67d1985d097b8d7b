"""The generated parts of docs/scaling.md."""

import math

from matplotlib.figure import Figure

from . import suites
from .cells import MISSING, NOT_RUN, edge, good, number, row, seconds, table, timed, title, total
from .pages import Page, Part
from .problems import is_application
from .store import Record, Run
from .suites import Case

LARGEST = "largest_process_bytes"


def _factor(record: Record) -> float:
    return record["seconds"]["factor"]


def speedups(page: Page) -> str:
    def line(runs: list[Run]) -> list[str]:
        one, threads, processes = (good(page[run]) for run in runs)
        if not (one and threads and processes):
            return [title(runs[0].problem), NOT_RUN]
        gains = [timed(total(one) / total(other), one, other) for other in (threads, processes)]
        phases = [timed(one["seconds"][p] / processes["seconds"][p], one, processes) for p in ("analyze", "factor")]
        return [title(one["problem"]), seconds(one), *gains, *phases, number(processes[LARGEST] / one[LARGEST])]

    heading = (
        "System | One thread | Speed-up, two threads | Two processes | Their analysis | Their factorization"
        " | Largest peak ÷ one's"
    )
    return table(heading, map(line, suites.speedups(page.quick)))


def process_counts(page: Page) -> str:
    def figures(r: Record) -> list[str]:
        n, p = edge(r["problem"]), int(Run.of(r).options["processes"])
        messages, sent = (sum(level[key] for level in r["by_level"]) for key in ("messages", "message_bytes"))
        word = 4 if r["precision"] == "single" else 8
        estimate = word * r["mean_rank"] * p * n**2 * math.log2(n) * (math.log2(n / p) + 1)
        counts = [str(r["iterations"]), number(r["residual"]), str(messages), number(sent / 1e6)]
        return counts if p == 1 else [*counts, number(messages / (p * (math.log2(n / p) + 1))), number(sent / estimate)]

    heading = "Processes | Iterations | Residual | Messages | MB sent | Messages ÷ estimate | Bytes ÷ estimate"
    return table(
        heading, [row([run.options["processes"]], page[run], figures) for run in suites.process_counts(page.quick)]
    )


def _parallelism(cost: Record, record: Record) -> str:
    return timed(cost["work"] / cost["critical_path"], record)


def task_graphs(page: Page) -> str:
    def figures(r: Record) -> list[str]:
        whole = r["whole"]
        order = r["ordering"] + (", exact" if Run.of(r).options.get("blocks") == "dense" else "")
        cells = [order, number(whole["tasks"] / 1e3), timed(whole["work"], r), timed(whole["critical_path"], r)]
        speedups = [timed(whole["work"] / whole["on_cores"][k], r) for k in (2, 3)]
        return [*cells, _parallelism(whole, r), _parallelism(r["top_plane"], r), *speedups]

    def name(problem: str) -> str:
        return f"{title(problem)}, {problem.split('-')[1]}" if is_application(problem) else title(problem)

    heading = (
        "System | Order | Thousands of tasks | Work | Critical path | Work ÷ critical path | The same in the top plane"
        " | Simulated speed-up, 8 cores | 32 cores"
    )
    return table(heading, [row([name(run.problem)], page[run], figures) for run in suites.task_graphs(page.quick)])


def critical_path(page: Page) -> str:
    record = good(page[suites.task_graphs(page.quick)[0]])
    if not record:
        return "No recording is stored."
    heading = " | ".join(["Grid", *(f"Level {level}" for level in range(len(record["levels"])))])
    return table(heading, [[f"{edge(record['problem'])}³", *(_parallelism(cost, record) for cost in record["levels"])]])


def task_charges(page: Page) -> str:
    records = [r for run in suites.task_graphs(page.quick) if (r := good(page[run]))]
    if not records:
        return "No recordings are stored."
    task, handover = (
        f"{number(1e6 * min(r[key] for r in records))} to {number(1e6 * max(r[key] for r in records))} µs"
        for key in ("task_charge", "handover")
    )
    return f"In these recordings a task was charged {task}, and a handover {handover}."


def _simulated(page: Page, ordering: str, case: Case) -> Record | None:
    record = good(page[suites.simulation(ordering, page.quick)])
    if not record:
        return None
    figures = next(each for each in record["cases"] if (each["edge"], each["nodes"], each["cores"]) == case)
    recorded = any(each["edge"] == case.edge for each in record["recorded"])
    return figures | {"other_load": record["other_load"], "origin": "recorded" if recorded else "extrapolated"}


def model_check(page: Page) -> str:
    def compared(model: float, truth: float, *sources: Record) -> str:
        return f"{timed(model, *sources)} ÷ {timed(truth, *sources)} = {number(model / truth)}"

    def line(ordering: str, case: Case, real: Run) -> list[str]:
        model, truth = _simulated(page, ordering, case), good(page[real])
        cells = [title(real.problem), ordering, str(case.nodes), str(case.cores)]
        if not (model and truth):
            return [*cells, NOT_RUN]
        return cells + [compared(model["seconds"][p], truth["seconds"][p], model, truth) for p in ("factor", "solve")]

    def whole(recorded: Run, real: Run) -> list[str]:
        model, truth = good(page[recorded]), good(page[real])
        if not (model and truth):
            return [title(real.problem), NOT_RUN]
        factor = compared(model["whole"]["on_cores"][1], _factor(truth), model, truth)
        return [title(real.problem), model["ordering"], "1", "2", factor, MISSING]

    rows = [line(order, *pair) for order in suites.ORDERINGS for pair in suites.model_checks(order, page.quick).items()]
    rows += [whole(*pair) for pair in suites.on_two_threads(page.quick).items()]
    return table("System | Order | Processes | Threads | Factor | Solve", rows)


def _strong_series(page: Page) -> dict[str, list[Record]]:
    series = {}
    for cases in suites.strong_scaling(page.quick):
        for ordering in suites.ORDERINGS:
            if records := [r for case in cases if (r := _simulated(page, ordering, case))]:
                series[f"{cases[0].edge}³, {ordering}, {records[0]['origin']}"] = records
    return series


def strong_scaling(page: Page) -> str:
    series = _strong_series(page)

    def cell(records: list[Record], k: int) -> str:
        if k >= len(records):
            return MISSING
        phases = " + ".join(seconds(records[k], phase) for phase in ("factor", "solve"))
        return f"{phases} ({number(total(records[0]) / total(records[k]))}×)"

    counts = range(max(map(len, series.values()), default=0))
    rows = [[str(2**k), *(cell(records, k) for records in series.values())] for k in counts]
    return table(" | ".join(["Simulated nodes", *series]), rows)


def strong_scaling_plot(page: Page) -> str:
    figure = Figure((5.5, 3.8), layout="constrained")
    panel = figure.subplots()
    for label, records in _strong_series(page).items():
        nodes = [r["nodes"] for r in records]
        (line,) = panel.loglog(nodes, [total(r) for r in records], "o-", label=label)
        panel.loglog(nodes, [total(records[0]) / count for count in nodes], ":", color=line.get_color())
        panel.set_xticks(nodes, map(str, nodes))
        panel.legend(fontsize="small")
    panel.set(
        title="Simulated (dotted: ideal)",
        xlabel=f"nodes of {suites.NODE_CORES} cores",
        ylabel="seconds to factor and solve",
    )
    page.save(figure, "strong-scaling")
    return "![Simulated strong scaling](plots/strong-scaling.svg)"


def weak_scaling(page: Page) -> str:
    def line(ordering: str, case: Case) -> list[str]:
        cells = [f"{case.edge}³", ordering, str(case.nodes)]
        if not (r := _simulated(page, ordering, case)):
            return [*cells, NOT_RUN]
        busy = 100 * r["core_seconds"] / (case.nodes * case.cores * _factor(r))
        return [*cells, seconds(r, "factor"), seconds(r, "solve"), number(busy), number(r["message_bytes"] / 1e9)]

    rows = [line(ordering, case) for ordering in suites.ORDERINGS for case in suites.weak_scaling(page.quick)]
    return table("Grid | Order | Simulated nodes | Factor | Solve | % of the cores busy | GB sent", rows)


PARTS: list[Part] = [
    speedups,
    process_counts,
    task_graphs,
    critical_path,
    task_charges,
    model_check,
    strong_scaling,
    strong_scaling_plot,
    weak_scaling,
]
