"""Runs Sonde and its peers in turn on the same posteriors and cores, and prints a table for each case."""

import argparse
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import agreement
import arviz
import inputs
import numpy as np
import with_stan
from chain import Chain, Form, Task

# Each with the ESS of a run that is long enough to leave Java's compiler behind.
CASES = {"diffusion-sin": 100_000, "diffusion-precise": 100_000, "seismic": 30_000, "arrenaes": 30_000}
CORES = sorted(os.sched_getaffinity(0))[:2]
STAN = Path("tests/target/stan").absolute()
ESS, RHAT = 1000, 1.01
PEER_ESS = 400
FORMS = [Form(centred, dense) for centred in (True, False) for dense in (True, False)]
TRIAL_SECONDS = 5
HEADINGS = [
    "ESS/s",
    "Sonde's lead",
    "Seconds to converge",
    "Sonde's lead",
    "Compiling, s",
    "Evaluations per ESS",
    "ESS, R-hat reached",
    "Divergences",
    "Reference",
]


@dataclass
class Row:
    ess: float
    rhat: float
    sampling: float  # seconds
    evaluations: float  # in sampling; a gradient counts as one more
    total: float  # seconds from the command to convergence
    projected: bool
    compiling: float
    divergences: int
    share: float  # of the allowance against the reference

    @property
    def rate(self) -> float:
        return self.ess / self.sampling


def sonde(folder: Path, run: Path, *settings: str) -> Row:
    start = time.monotonic()
    overrides = [word for setting in settings for word in ("--set", setting)]
    ended = subprocess.run(["./sonde", "run", folder, "--out", run, *overrides], capture_output=True, text=True)
    total = time.monotonic() - start
    if ended.returncode not in (0, 3):
        sys.exit(ended.stderr)
    summary = json.loads((run / "summary.json").read_text(encoding="utf-8"))
    ess, sampling = summary["min_ess"], summary["seconds"]["sampling"]
    field = inputs.columns(run / "field.csv")
    quantiles = {name: np.array([p["q05"], p["q50"], p["q95"]]) for name, p in summary["parameters"].items()}
    shortfall = max(ESS / ess, (summary["max_rhat"] - 1) / (RHAT - 1), 1)
    return Row(
        ess,
        summary["max_rhat"],
        sampling,
        summary["steps"] * summary["chains"] if summary["method"] not in ("hmc", "mala") else np.nan,
        total + sampling * (shortfall - 1),
        shortfall > 1,
        np.nan,
        summary["divergences"],
        agreement.share(folder, ess, quantiles, field["latent_mean"], field["latent_sd"]),
    )


def one_chain(name: str, arrays: inputs.Arrays, task: Task) -> Chain | None:
    """In a process of its own, which JAX must see to have one core."""
    os.sched_setaffinity(0, {CORES[task.seed % len(CORES)]})
    if name == "CmdStan":
        return with_stan.sample(STAN, arrays, task)
    import with_numpyro

    return with_numpyro.sample(arrays, task)


def chains_of(name: str, arrays: inputs.Arrays, tasks: list[Task]) -> list[Chain | None]:
    """One at a time on each core."""
    chains = []
    for first in range(0, len(tasks), len(CORES)):
        with ProcessPoolExecutor(len(CORES), multiprocessing.get_context("spawn")) as pool:
            started = [pool.submit(one_chain, name, arrays, task) for task in tasks[first : first + len(CORES)]]
            chains += [chain.result() for chain in started]
    return chains


def least_ess(draws: dict[str, np.ndarray]) -> float:
    series = np.concatenate(list(draws.values()), axis=2).transpose(2, 0, 1)
    return min(float(arviz.ess(values, method="bulk")) for values in series)


def best_form(name: str, arrays: inputs.Arrays, patience: float) -> tuple[Form, float]:
    """The form whose short chain gives most effective draws a second, and that rate."""
    trials = chains_of(name, arrays, [Task(form, seed, patience, TRIAL_SECONDS) for seed, form in enumerate(FORMS, 1)])
    rates = {
        form: np.nan_to_num(least_ess({key: values[None] for key, values in chain.draws.items()})) / chain.sampling
        for form, chain in zip(FORMS, trials, strict=True)
        if chain is not None
    }
    found = "; ".join(f"{form}: {figure(rates[form]) if form in rates else 'warm-up too slow'}" for form in FORMS)
    print(f"{name}, ESS/s of one chain: {found}", file=sys.stderr, flush=True)
    return max(rates.items(), key=lambda item: item[1]) if rates else best_form(name, arrays, 3 * patience)


def peer(name: str, folder: Path, arrays: inputs.Arrays, options: argparse.Namespace) -> tuple[Form, Row]:
    """Two chains of the peer's best form. The time to converge is scaled from the effective sample that they reach."""
    form, rate = best_form(name, arrays, options.patience)
    seconds = min(max(0.8 * PEER_ESS / rate, TRIAL_SECONDS), options.seconds)
    chains = [chain for chain in chains_of(name, arrays, [Task(form, seed, 3600, seconds) for seed in (5, 6)]) if chain]
    turns = len(chains) / len(CORES)
    # Chains must be of one length, so the longer is cut, and its time with it.
    length = min(len(chain.gradients) for chain in chains)
    sampling = turns * float(np.mean([c.sampling * c.gradients[:length].sum() / c.gradients.sum() for c in chains]))
    draws = {key: np.stack([chain.draws[key][:length] for chain in chains]) for key in chains[0].draws}
    series = np.concatenate(list(draws.values()), axis=2).transpose(2, 0, 1)
    ess = least_ess(draws)
    trend = draws["trend"] if arrays["trends"] else arrays["mean_range"][0]
    field = draws["xi"] @ arrays["shapes"].T + trend
    quantiles = {
        key: np.quantile(values, agreement.LEVELS)
        for key, values in {**draws, "mean": trend}.items()
        if np.size(values)
    }
    return form, Row(
        ess,
        max(float(arviz.rhat(values)) for values in series),
        sampling,
        2 * sum(chain.gradients[:length].sum() for chain in chains),
        turns * float(np.mean([chain.warming_up for chain in chains])) + sampling * ESS / ess,
        True,
        max(chain.compiling for chain in chains),
        int(sum(chain.diverged[:length].sum() for chain in chains)),
        agreement.share(folder, ess, quantiles, field.mean((0, 1)), field.std((0, 1))),
    )


def figure(value: float) -> str:
    return "" if np.isnan(value) else f"{float(f'{value:.3g}'):,g}"


def show(name: str, row: Row, ours: Row) -> None:
    cells = [
        name,
        figure(row.rate),
        figure(ours.rate / row.rate),
        figure(row.total) + ("*" if row.projected else ""),
        figure(row.total / ours.total),
        figure(row.compiling),
        figure(row.evaluations / row.ess),
        f"{figure(row.ess)}, {row.rhat:.3f}",
        str(row.divergences),
        f"{'agrees' if row.share <= 1 else 'DIFFERS'} ({row.share:.2f})",
    ]
    print("| " + " | ".join(cells) + " |", flush=True)


def compare(case: str, scratch: Path, options: argparse.Namespace) -> None:
    parents = "examples", "tests/cases", os.environ.get("SONDE_DATA", "../shared/data")
    found = [path for parent in parents if (path := Path(parent, case)).is_dir()]
    if not found:
        print(f"\n`{case}` is left out: its data are not here.")
        return
    folder = found[0]
    print(f"\n| `{case}` | " + " | ".join(HEADINGS) + " |\n" + "|---" * (len(HEADINGS) + 1) + "|")
    seeds = [sonde(folder, scratch / f"{case}-{seed}", f"sampler.seed={seed}") for seed in (1, 2, 3)]
    ours = sorted(seeds, key=lambda row: row.rate)[1]
    show("Sonde", ours, ours)
    long = sonde(folder, scratch / f"{case}-long", f"stop.ess={CASES[case]}")
    show("Sonde, a long run", long, ours)
    exported = json.loads(subprocess.check_output([*options.exporter, scratch / f"{case}-1"]))
    for name in options.peers.split(","):
        form, row = peer(name, folder, inputs.of_case(folder, exported), options)
        show(f"{name}: {form}", row, ours)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES))
    parser.add_argument("--peers", default="CmdStan,NumPyro")
    parser.add_argument("--seconds", type=float, default=300, help="the most that a peer's chain samples for")
    parser.add_argument("--patience", type=float, default=30, help="the seconds of warm-up that a trial may take")
    parser.add_argument("--exporter", nargs=argparse.REMAINDER, required=True, help="the command of PeerInputs")
    options = parser.parse_args()
    os.sched_setaffinity(0, CORES)
    with_stan.build(STAN)
    with tempfile.TemporaryDirectory() as scratch:
        for case in options.cases:
            compare(case, Path(scratch), options)


if __name__ == "__main__":
    main()
