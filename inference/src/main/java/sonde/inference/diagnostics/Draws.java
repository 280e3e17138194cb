package sonde.inference.diagnostics;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * The draws of all chains at the multiples of a stride. The stride doubles whenever they outgrow a cap, so memory does
 * not grow with a run's length, and what is held depends on the steps taken and not on how they arrived.
 */
public final class Draws {
    private static final int MAX_DRAWS = 1 << 17;
    private static final int MAX_VALUES = 1 << 24;
    /** Thinned draws are nearly independent at worst, so this many for each effective draw wanted is ample. */
    public static final int DRAWS_PER_ESS = 8;

    /** Stands for the draws of a run that has none. Nothing may be offered to it. */
    public static final Draws NONE = new Draws(1, 1, 1, 0);

    private final int chains;
    private final int width;
    private final int mostRows;
    private List<double[]> rows = new ArrayList<>();
    private long stride;

    /** No draws yet, with room for an effective sample of {@code ess}. */
    public Draws(int chains, int width, long stride, double ess) {
        this.chains = chains;
        this.width = width;
        this.stride = stride;
        this.mostRows = (int) Math.max(most(width, ess) / chains, 64);
    }

    /** Some independent draws, as one chain. */
    public static Draws of(double[][] independent) {
        Draws draws = new Draws(1, independent[0].length, 1, independent.length);
        for (int k = 0; k < independent.length; k++) {
            draws.offer(k + 1, independent[k]);
        }
        return draws;
    }

    /** The cap on the draws of all chains together. */
    public static double most(int width, double ess) {
        return Math.max(Math.min(MAX_DRAWS, MAX_VALUES / width), DRAWS_PER_ESS * ess);
    }

    /** Offers the next step's draws, with value i of chain c at {@code c * width + i}. Steps count from 1. */
    public void offer(long step, double[] row) {
        if (step % stride != 0) {
            return;
        }
        if (step != (rows.size() + 1) * stride) {
            throw new IllegalStateException("the draws of step " + (rows.size() + 1) * stride + " are missing");
        }
        rows.add(row);
        if (rows.size() > mostRows) {
            List<double[]> even = new ArrayList<>();
            for (int i = 1; i < rows.size(); i += 2) {
                even.add(rows.get(i));
            }
            rows = even;
            stride *= 2;
        }
    }

    public int chains() {
        return chains;
    }

    public int width() {
        return width;
    }

    public long stride() {
        return stride;
    }

    /** The draws held for each chain. */
    public int length() {
        return rows.size();
    }

    /** The draws held in all. */
    public int count() {
        return rows.size() * chains;
    }

    /** One value's history, by chain. */
    public double[][] series(int value) {
        double[][] series = new double[chains][rows.size()];
        for (int i = 0; i < rows.size(); i++) {
            double[] row = rows.get(i);
            for (int c = 0; c < chains; c++) {
                series[c][i] = row[c * width + value];
            }
        }
        return series;
    }

    public double value(int chain, int index, int value) {
        return rows.get(index)[chain * width + value];
    }

    public double[] draw(int chain, int index) {
        return Arrays.copyOfRange(rows.get(index), chain * width, (chain + 1) * width);
    }

    /** As {@link #spread}, without the draws of chains that had yet to find a point of positive density. */
    public double[][] placed(int from, int most) {
        return Arrays.stream(spread(from, most))
                .filter(draw -> Double.isFinite(draw[width - 1]))
                .toArray(double[][]::new);
    }

    /** The draw whose last value, its log density, is the greatest. */
    public double[] densest() {
        int best = 0;
        for (int k = 1; k < count(); k++) {
            if (value(k % chains, k / chains, width - 1) > value(best % chains, best / chains, width - 1)) {
                best = k;
            }
        }
        return draw(best % chains, best / chains);
    }

    /** Up to {@code most} draws, spread evenly along each chain from its draw {@code from}, chain after chain. */
    public double[][] spread(int from, int most) {
        int length = rows.size() - from;
        long available = (long) length * chains;
        double[][] picked = new double[(int) Math.min(most, available)][];
        for (int k = 0; k < picked.length; k++) {
            long at = (2L * k + 1) * available / (2L * picked.length);
            picked[k] = draw((int) (at / length), from + (int) (at % length));
        }
        return picked;
    }
}
