"""NUTS by CmdStan."""

import json
import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
from chain import WARM_UP, Chain, Task
from inputs import Arrays


def build(folder: Path) -> float:
    """Compiles the model into a folder, unless it is there, and returns the seconds that took."""
    record = folder / "seconds"
    if not record.exists():
        folder.mkdir(parents=True, exist_ok=True)
        for name in "inversion.stan", "rays.hpp":
            shutil.copy(Path(__file__).with_name(name), folder)
        start = time.monotonic()
        subprocess.run(
            [
                "make",
                "STANCFLAGS=--O1 --allow-undefined",
                f"USER_HEADER={folder / 'rays.hpp'}",
                # Eigen must allocate as it does in the objects that come compiled with CmdStan.
                "CXXFLAGS_OPTIM=-march=native -DSTAN_NO_RANGE_CHECKS"
                " -DEIGEN_MAX_ALIGN_BYTES=16 -DEIGEN_MALLOC_ALREADY_ALIGNED=1",
                str(folder / "inversion"),
            ],
            cwd=os.environ.get("CMDSTAN", Path(sys.prefix, "bin", "cmdstan")),
            stdout=sys.stderr,
            check=True,
        )
        record.write_text(str(time.monotonic() - start), encoding="utf-8")
    return float(record.read_text(encoding="utf-8"))


def sample(folder: Path, arrays: Arrays, task: Task) -> Chain | None:
    """Gives nothing if warm-up takes too long."""
    seed, metric = task.seed, "dense_e" if task.form.dense else "diag_e"
    arrays = {**arrays, "centred": int(task.form.centred)}
    data, output = folder / f"data-{seed}.json", folder / f"draws-{seed}.csv"
    data.write_text(json.dumps(arrays, default=lambda array: array.tolist()), encoding="utf-8")
    command = [
        str(folder / "inversion"),
        *f"sample num_warmup={WARM_UP} num_samples=100000000 algorithm=hmc metric={metric}".split(),
        *f"init=0.1 random seed={seed} data file={data} output file={output} refresh={WARM_UP}".split(),
    ]
    start = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        assert process.stdout is not None
        timer = threading.Timer(task.patience, process.kill)
        timer.start()
        warmed = any("(Sampling)" in line for line in process.stdout)
        timer.cancel()
        if not warmed:
            return None
        warm = time.monotonic()
        time.sleep(task.seconds)
        process.kill()
    names, *rows = [line.split(",") for line in output.read_text(encoding="utf-8").splitlines() if line[0] != "#"]
    table = np.array(rows[:-1], dtype=float)

    def named(stem: str) -> np.ndarray:
        return table[:, [name.split(".")[0] == stem for name in names]]

    return Chain(
        {name: named(name) for name in ("xi", "variance", "length", "noise", "trend")},
        named("n_leapfrog__")[:, 0],
        named("divergent__")[:, 0],
        build(folder),
        warm - start,
        task.seconds,
    )
