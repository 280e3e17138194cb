"""Runs Sonde and its peers in turn on the same posteriors and two cores, and prints a table for each case."""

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
from chain import Chain

# Each with the ESS of a run that is long enough to leave Java's compiler behind.
CASES = {"diffusion-sin": 100_000, "diffusion-precise": 100_000, "seismic": 30_000, "arrenaes": 30_000}
CORES = sorted(os.sched_getaffinity(0))[:2]
STAN = Path("tests/target/stan").absolute()
ESS, RHAT = 1000, 1.01
HEADINGS = [
    "ESS/s",
    "Sonde's lead",
    "Seconds to converge",
    "Sonde's lead",
    "Compiling, s",
    "Evaluations per ESS",
    "ESS, R-hat reached",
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
        agreement.share(folder, ess, quantiles, field["latent_mean"], field["latent_sd"]),
    )


def one_chain(name: str, arrays: inputs.Arrays, seconds: float, core: int) -> Chain:
    """In a process of its own, which JAX must see to have one core."""
    os.sched_setaffinity(0, {CORES[core]})
    if name == "CmdStan":
        return with_stan.sample(STAN, arrays, seconds, core + 1)
    import with_numpyro

    return with_numpyro.sample(arrays, seconds, core + 1)


def peer(name: str, folder: Path, arrays: inputs.Arrays, seconds: float) -> Row:
    """A chain on each core. The time to converge is scaled from the effective sample that they reach."""
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        chains = [task.result() for task in [pool.submit(one_chain, name, arrays, seconds, core) for core in (0, 1)]]
    # Chains must be of one length, so the longer is cut, and its time with it.
    length = min(len(chain.gradients) for chain in chains)
    sampling = float(np.mean([c.sampling * c.gradients[:length].sum() / c.gradients.sum() for c in chains]))
    draws = {key: np.stack([chain.draws[key][:length] for chain in chains]) for key in chains[0].draws}
    series = np.concatenate(list(draws.values()), axis=2).transpose(2, 0, 1)
    ess = min(float(arviz.ess(values, method="bulk")) for values in series)
    trend = draws["trend"] if arrays["trends"] else arrays["mean_range"][0]
    field = draws["xi"] @ arrays["shapes"].T + trend
    quantiles = {
        key: np.quantile(values, agreement.LEVELS)
        for key, values in {**draws, "mean": trend}.items()
        if np.size(values)
    }
    return Row(
        ess,
        max(float(arviz.rhat(values)) for values in series),
        sampling,
        2 * sum(chain.gradients[:length].sum() for chain in chains),
        float(np.mean([chain.warming_up for chain in chains])) + sampling * ESS / ess,
        True,
        max(chain.compiling for chain in chains),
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
        f"{'agrees' if row.share <= 1 else 'DIFFERS'} ({row.share:.2f})",
    ]
    print("| " + " | ".join(cells) + " |", flush=True)


def compare(case: str, scratch: Path, options: argparse.Namespace) -> None:
    found = [path for parent in ("examples", "tests/cases", "../shared/data") if (path := Path(parent, case)).is_dir()]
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
    show("Sonde, surrogate", sonde(folder, scratch / case, "surrogate.kind=adaptive"), ours)
    walk = sonde(folder, scratch / f"{case}-walk", "sampler.method=adaptive-metropolis", "stop.max_steps=30000")
    show("`adaptive-metropolis`", walk, ours)
    exported = json.loads(subprocess.check_output([*options.exporter, scratch / case]))
    for on_surrogate in False, True:
        arrays = inputs.of_case(folder, exported, on_surrogate)
        for name in "CmdStan", "NumPyro":
            seconds = options.seconds / (3 if on_surrogate else 1)
            show(name + (", surrogate" if on_surrogate else ""), peer(name, folder, arrays, seconds), ours)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES))
    parser.add_argument("--seconds", type=float, default=24, help="of sampling, for each peer on the true model")
    parser.add_argument("--exporter", nargs=argparse.REMAINDER, required=True, help="the command of PeerInputs")
    options = parser.parse_args()
    os.sched_setaffinity(0, CORES)
    with_stan.build(STAN)
    with tempfile.TemporaryDirectory() as scratch:
        for case in options.cases:
            compare(case, Path(scratch), options)


if __name__ == "__main__":
    main()
