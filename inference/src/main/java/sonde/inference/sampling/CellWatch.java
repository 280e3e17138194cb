package sonde.inference.sampling;

import java.util.List;
import java.util.stream.IntStream;
import sonde.inference.Parallel;
import sonde.inference.diagnostics.CellMixing;
import sonde.inference.diagnostics.Draws;
import sonde.inference.lanes.Blocks;
import sonde.inference.posterior.FieldPrior;

/** Follows the latent field along the chains, in a sample of its cells. The sample keeps a check cheap however many there are. */
final class CellWatch {
    private static final int MIN_CELLS = 64;
    private static final int MAX_CELLS = 512;

    /** Cells times draws. */
    private static final int MAX_VALUES = 1 << 20;

    /** Chains are thinned to about this many draws for each effective draw that is wanted. */
    private static final int DRAWS_PER_ESS = 32;

    private static final int MIN_LENGTH = 64;
    private static final int LANES = 8;
    private static final double GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

    private CellWatch() {}

    /** Over all the target's fields. */
    static List<CellMixing> of(Setting setting, Draws draws, double wantedEss, Parallel parallel) {
        return setting.target().fields().stream()
                .flatMap(field -> of(setting, field.prior(), draws, wantedEss, parallel).stream())
                .toList();
    }

    private static List<CellMixing> of(
            Setting setting, FieldPrior prior, Draws draws, double wantedEss, Parallel parallel) {
        // A map that is not linear makes whole fields, at far more cost, and its tails are not weighed.
        double most = (prior.isLinear() ? DRAWS_PER_ESS : DRAWS_PER_ESS / 4) * wantedEss;
        int stride = (int) Math.max(draws.length() / Math.max(most / draws.chains(), MIN_LENGTH), 1);
        int length = draws.length() / stride;
        int[] cells =
                sample(prior.cells(), Math.min(Math.max(MAX_VALUES / length / draws.chains(), MIN_CELLS), MAX_CELLS));
        double[][][] values = new double[cells.length][draws.chains()][length];
        parallel.forEach(draws.chains(), chain -> {
            double[][] own = IntStream.range(0, length)
                    .mapToObj(i -> draws.draw(chain, (i + 1) * stride - 1))
                    .toArray(double[][]::new);
            FieldPrior.Worker worker = prior.worker(setting.layout(), setting.path());
            if (prior.isLinear()) {
                double[] block = Blocks.of(own, 0, length);
                for (int k = 0; k < cells.length; k++) {
                    worker.latent(block, length, cells[k], values[k][chain]);
                }
                return;
            }
            double[] fields = new double[prior.cells() * LANES];
            for (int first = 0; first < length; first += LANES) {
                worker.latent(Blocks.of(own, first, LANES), LANES, 0, fields);
                for (int k = 0; k < cells.length; k++) {
                    System.arraycopy(
                            fields, cells[k] * LANES, values[k][chain], first, Math.min(LANES, length - first));
                }
            }
        });
        CellMixing[] mixing = new CellMixing[cells.length];
        parallel.forEach(cells.length, k -> mixing[k] = CellMixing.of(cells[k], values[k], prior.isLinear()));
        return List.of(mixing);
    }

    /** Steps of the golden ratio spread evenly, and never fall in step with a grid's rows. */
    private static int[] sample(int cells, int count) {
        return cells <= count
                ? IntStream.range(0, cells).toArray()
                : IntStream.range(0, count)
                        .map(k -> (int) (k * GOLDEN_RATIO % 1 * cells))
                        .distinct()
                        .toArray();
    }
}
