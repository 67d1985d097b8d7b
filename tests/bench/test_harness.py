import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from harness import cells, compare_page, media, pages, settings, solvers, suites
from harness.places import Places
from harness.problems import problem_named
from harness.process import Caps, watch
from harness.store import Run, Store
from scipy.sparse import load_npz
from scipy.sparse.linalg import spsolve

BUILD = Path(os.environ["ACR_BENCH_BUILD"])


def quick(tmp_path, *words):
    command = [sys.executable, "-B", "-m", "harness", *words, "--quick", "--scratch", tmp_path, "--seconds", "120"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return Store(tmp_path / "quick").records


def test_the_quick_paper_run_agrees_with_the_paper_and_fills_its_page(tmp_path):
    records = quick(tmp_path, "paper", "tables")
    (poisson,) = (r for run, r in records.items() if run.problem == "poisson-32" and "eta" in run.options)
    assert poisson["residual"] <= 2 * 1.39e-2
    assert poisson["max_rank"] <= 3 * 4
    reached = {run.problem: r["residual"] for run, r in records.items() if "precision=double method=d" in run.settings}
    assert reached["poisson-32"] <= 1.39e-2
    assert reached["helmholtz-32"] <= 1.67e-2
    weak, standard = (records[Run("poisson-32x32", "inverse", f"admissibility={k}")] for k in ("weak", "standard"))
    assert standard["max_rank"] < weak["max_rank"]
    assert max(weak["residual"], standard["residual"]) < 1e-2
    coarse, fine = (records[Run(f"convection-{n}-1e2-1", "acr", "ordering=planes", "own")]["error"] for n in (8, 16))
    assert fine < 0.75 * coarse
    assert {r["ordering"] for run, r in records.items() if run.solver == "acr"} == {"planes"}
    assert "| 32³ | 8e-3 |" in (tmp_path / "quick" / "paper.md").read_text()


def test_the_quick_comparison_solves_every_system(tmp_path):
    records = quick(tmp_path, "medium", "models", "tables")
    assert len(records) == 5
    assert all(r["residual"] <= 1.01e-8 for r in records.values())
    assert records[Run("seismic-1500", "acr", rhs="own")]["n"] == 8 * 16 * 16


@pytest.mark.skipif(not (BUILD / "bench" / "bench_replay").exists(), reason="SimGrid is not installed")
@pytest.mark.skipif("ACR_MPIEXEC" not in os.environ, reason="built without MPI")
def test_the_replay_does_the_recorded_work_and_sends_the_real_messages(tmp_path):
    records = quick(tmp_path, "scaling", "tables")
    recording = records[Run("lognormal-16", "tasks", "ordering=planes")]
    for cost in (recording["whole"], recording["top_plane"]):
        for cores, seconds in zip((1, 2, 8, 32), cost["on_cores"], strict=True):
            assert seconds >= 0.999 * max(cost["critical_path"], cost["work"] / cores)
    for ordering in suites.ORDERINGS:
        simulation = records[suites.simulation(ordering, True)]
        cases = {(case["edge"], case["nodes"], case["cores"]): case for case in simulation["cases"]}
        recorded = simulation["recorded"][0]["seconds"]
        one, two = cases[24, 1, 1], cases[24, 2, 1]
        assert one["seconds"]["factor"] == pytest.approx(recorded["factor"], rel=1e-2)
        assert one["seconds"]["solve"] == pytest.approx(recorded["solve"], rel=1e-2)
        assert recorded["factor"] / 2 <= two["seconds"]["factor"]
        real = records[suites.model_checks(ordering, True)[24, 2, 1]]["by_level"]
        # The model leaves out the one message that deals out a shared front's entries of the matrix.
        assert two["messages"] == sum(level["messages"] for level in real) - (ordering == "dissection")
        if ordering == "planes":
            assert two["message_bytes"] == pytest.approx(sum(level["message_bytes"] for level in real), rel=1e-2)


def test_the_check_tells_a_solution_from_a_wrong_one(tmp_path):
    problem = problem_named("lognormal-6", Places(BUILD, tmp_path))
    x = spsolve(load_npz(problem.npz_file()), np.ones(216))
    run = Run(problem.name, "acr")
    assert solvers.verdict(run, problem.check("ones", x)) == "solved"
    assert problem.check("ones", 1.5 * x)["residual"] == pytest.approx(0.5)
    assert solvers.verdict(run, problem.check("ones", 1.5 * x)) == "not converged"
    direct = Run(problem.name, "acr", "method=direct")
    assert solvers.verdict(direct, problem.check("ones", x * np.nan)) == "not converged"


@pytest.mark.parametrize("name", ["seismic", "seismic-huge", "seismic-0", "seismic-small-x", "tides-small"])
def test_a_bad_name_is_refused(name):
    with pytest.raises(ValueError, match=name.split("-")[-1]):
        problem_named(name, Places())


def test_layers_in_series_have_the_harmonic_mean():
    field = np.broadcast_to(np.array([1.0, 10, 100, 5])[None, :, None], (2, 4, 3))
    a = media.two_point_fluxes([field] * 3, [1])
    inflow = np.zeros(field.shape)
    inflow[:, 0] = 2 * field[:, 0]  # the pressure is 1 on the lower y face and 0 on the upper
    pressure = spsolve(a, inflow.ravel()).reshape(field.shape)
    np.testing.assert_allclose(2 * field[:, -1] * pressure[:, -1], 1 / (1 + 0.1 + 0.01 + 0.2))


def test_a_run_is_stopped_at_either_cap():
    hog = [sys.executable, "-c", "import time; x = b'1' * 200_000_000; time.sleep(60)"]
    outcome = watch(hog, 1, Caps(seconds=50, bytes=1e8))
    assert outcome.failure.endswith("GB") and outcome.peak_bytes > 1e8
    assert watch(["sleep", "60"], 1, Caps(seconds=0.2)).failure.endswith(" s")


def test_a_new_run_replaces_only_its_own_line(tmp_path):
    store = Store(tmp_path)
    for words, residual in (("eps=1", 1.0), ("eps=2", 2.0), ("eps=1", float("nan"))):
        store.add(Run("poisson-8", "acr", words), {"residual": residual})
    lines = [json.loads(line) for line in (tmp_path / "acr.jsonl").read_text().splitlines()]
    assert {r["settings"]: r["residual"] for r in lines} == {"eps=1": None, "eps=2": 2.0}


def stored(store, run, seconds, gigabytes=1, status="solved", **more):
    phases = {"analyze": seconds / 4, "factor": seconds / 2, "solve": seconds / 4}
    figures = {"seconds": phases, "peak_bytes": gigabytes * 1e9, "iterations": 3, "other_load": 0, "status": status}
    store.add(run, figures | more)


def test_the_headline_takes_the_faster_peer_shows_failures_and_leaves_out_missing_rows(tmp_path, monkeypatch):
    store = Store(tmp_path)
    for family, mumps, pardiso in (("seismic", 8, 9), ("dc", 3, 0.5), ("biot", 1, 1)):
        stored(store, Run(f"{family}-medium", "acr", rhs="own"), 1, status="stalled" if family == "biot" else "solved")
        stored(store, Run(f"{family}-medium", "mumps", rhs="own"), mumps, gigabytes=9)
        stored(store, Run(f"{family}-medium", "pardiso", rhs="own"), pardiso)
    stored(store, Run("fdfd-medium", "acr", rhs="own"), 1)
    slots = (f"<!-- bench: {name} -->\nold\n<!-- /bench -->\n" for name in ("medium", "medium-plot", "peer-leads"))
    (tmp_path / "README.md").write_text("".join(slots))
    monkeypatch.setattr(pages, "ROOT", tmp_path)
    pages.rewrite(pages.Page(store, Places(docs=tmp_path), quick=False), compare_page.PARTS)
    text = (tmp_path / "README.md").read_text()
    assert "| MUMPS, 8.00 s, 9.00 GB | 8.00 | 9.00 |" in text
    assert "| Consolidation | stalled |" in text
    assert "| **Geometric mean of 2** |  |  |  |  | **2.00** | **3.00** |" in text
    assert "on 2 of the 3 medium systems" in text
    assert "Photonics" not in text and "old" not in text
    assert "DC resistivity" in (tmp_path / "plots" / "applications.svg").read_text()


def test_a_column_is_set_against_the_peers_quickest(tmp_path):
    store = Store(tmp_path)
    stored(store, suites.columns(False)[0], 12.8)
    stored(store, Run("seismic-medium", "mumps", rhs="own"), 1, column_seconds=0.4)
    stored(store, Run("seismic-medium", "pardiso", rhs="own"), 2, column_seconds=0.2)
    assert compare_page.columns(pages.Page(store, Places(), False)).endswith("| 100 | PARDISO, 200 | 2.00 |")


def test_the_largest_system_must_fit_the_budget(tmp_path):
    store = Store(tmp_path)
    for n, gigabytes in ((1_000_000, 8), (2_000_000, 19), (3_000_000, 21)):
        stored(store, Run(f"csem-{n}", "acr", rhs="own"), 4, gigabytes, n=n)
    stored(store, Run("csem-1000000", "mumps", rhs="own"), 4, 20, "over 20 GB", n=1_000_000)
    text = compare_page.largest(pages.Page(store, Places(), False))
    assert "| ACR | 2,000,000 | 4.00 s, 19.0 GB | 3,000,000: 4.00 s, 21.0 GB |" in text
    assert "| MUMPS | – | – | 1,000,000: over 20 GB |" in text


def test_winners_are_the_stored_fastest_or_else_the_first(tmp_path):
    store = Store(tmp_path)
    ours, first, second, failing = runs = suites.small(False)[:4]
    assert settings.winners(runs, store) == [ours, first]
    for run, seconds, status in ((first, 3, "solved"), (second, 2, "solved"), (failing, 1, "not converged")):
        stored(store, run, seconds, status=status)
    assert settings.winners(runs, store) == [ours, second]


def test_pardiso_has_double_precision_where_single_fails():
    assert settings.of_solver("nedelec-3000", "pardiso") == ["precision=double"]
    assert settings.of_solver("dc-3000", "pardiso") == ["precision=single"]


def test_a_fast_failure_never_beats_a_slow_success():
    failed, solved = ({"status": s, "seconds": {"solve": t}} for s, t in (("not converged", 1), ("solved", 9)))
    assert cells.best([failed, solved]) is solved


def test_repeats_give_the_median_run_and_hide_no_failure():
    def runs(*times):
        return iter({"status": "solved" if t else "not converged", "seconds": {"solve": t}} for t in times).__next__

    assert cells.total(cells.median_run(runs(9, 1, 2), 3)) == 2
    assert cells.median_run(runs(1, 0, 2), 3)["status"] == "not converged"
    phases = ({"status": "solved", "seconds": {"factor": f, "solve": s}} for f, s in ((10, 1), (20, 5), (30, 2)))
    assert cells.median_run(phases.__next__, 3)["seconds"] == {"factor": 20, "solve": 2}
