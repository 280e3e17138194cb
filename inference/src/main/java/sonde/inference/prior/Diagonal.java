package sonde.inference.prior;

import sonde.inference.NamedArrays;
import sonde.inference.lanes.KernelPath;

/** The map in which each of the first cells is a multiple of its own coordinate, and any others are zero. */
record Diagonal(int cells, int modes, double scale) implements LinearMap {
    @Override
    public double[] row(int cell) {
        double[] row = new double[modes];
        if (cell < modes) {
            row[cell] = scale;
        }
        return row;
    }

    @Override
    public Diagonal leading(int count) {
        return new Diagonal(cells, count, scale);
    }

    @Override
    public NamedArrays into(NamedArrays arrays) {
        return arrays;
    }

    @Override
    public Evaluator evaluator(KernelPath path) {
        return new Evaluator() {
            @Override
            public void latent(double[] draws, int lanes, int firstCell, double[] field) {
                for (int at = 0, from = firstCell * lanes; at < field.length; at++, from++) {
                    field[at] = from < modes * lanes ? scale * draws[from] : 0;
                }
            }

            @Override
            public void pullBack(double[] byCell, int lanes, double[] byDraw) {
                for (int at = 0; at < modes * lanes; at++) {
                    byDraw[at] += scale * byCell[at];
                }
            }
        };
    }
}
