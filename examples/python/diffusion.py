"""The diffusion example, with its model written in NumPy for a batch of fields at a time."""

from pathlib import Path

import numpy as np

import sonde

CASE = Path(__file__).resolve().parent.parent / "diffusion-sin"
CELLS, TERMS = 190, 32

x, t = np.loadtxt(CASE / "observations.csv", delimiter=",", skiprows=1, usecols=(0, 1), unpack=True)
times, time_of_row = np.unique(t, return_inverse=True)
centres = (np.arange(CELLS) + 0.5) / CELLS
wavenumbers = np.pi * np.arange(1, TERMS + 1)
sines = np.sqrt(2) * np.sin(np.outer(centres, wavenumbers))
slopes = np.sqrt(2) * np.cos(np.outer(centres, wavenumbers)) * wavenumbers
sines_at_rows = np.sqrt(2) * np.sin(np.outer(x, wavenumbers))


def steady(diffusivity, places):
    """The final state of a rod whose ends are held at -1 and 1."""
    resistance = 1 / diffusivity
    share_of_cell_passed = np.clip(places * CELLS - np.arange(CELLS)[:, None], 0, 1)
    return 2 * (resistance @ share_of_cell_passed) / resistance.sum(axis=1, keepdims=True) - 1


def predict(diffusivity):
    """The rod starts at 0. Its distance from the final state decays, in the eigenvectors of a basis of sines."""
    rates, vectors = np.linalg.eigh((slopes.T * diffusivity[:, None, :]) @ slopes / CELLS)
    start = -(steady(diffusivity, centres) @ sines / CELLS)[:, None, :] @ vectors
    terms = (start * np.exp(-rates[:, None, :] * times[:, None])) @ vectors.transpose(0, 2, 1)
    return steady(diffusivity, x) + np.einsum("frk,rk->fr", terms[:, time_of_row], sines_at_rows)


if __name__ == "__main__":
    run = sonde.run(CASE, model=sonde.Model(predict, batch=True))
    print(
        "The correlation length is between {:.2f} and {:.2f}.".format(*np.quantile(run.draws("length"), [0.05, 0.95]))
    )
