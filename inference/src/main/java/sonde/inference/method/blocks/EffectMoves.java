package sonde.inference.method.blocks;

import java.util.Arrays;
import org.hipparchus.util.FastMath;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.Sample;

/**
 * Moves each effect alone, given the rest of a draw, which takes no solve. Under heavy tails an effect whose rows disagree has a mode at
 * each of them, and neither trajectories nor Newton steps pass between those.
 */
record EffectMoves(BlockPosterior posterior) {
    /** An effect with few rows is the likeliest to have several modes, and the cheapest to move, so it is moved more often. */
    private static final int MIN_ROWS_READ = 64;

    /** Sets each effect of a draw to the median of what its rows ask for, if that is more probable. The posterior must hold its residuals. */
    void improve(double[] draw) {
        Blocking blocking = posterior.blocking;
        for (int effect = 0; effect < blocking.effects; effect++) {
            int[] rows = blocking.rowsOfEffect[effect];
            double change = Sample.of(Arrays.stream(rows)
                            .mapToDouble(row -> posterior.kept[row])
                            .toArray())
                    .quantile(0.5);
            if (logRatio(effect, draw, change) > 0) {
                shift(effect, draw, change);
            }
        }
    }

    /** Makes Metropolis–Hastings moves of each. The proposal is Cauchy about what a random one of its rows asks for. */
    void move(double[] draw, RandomStream random) {
        Blocking blocking = posterior.blocking;
        for (int effect = 0; effect < blocking.effects; effect++) {
            int[] rows = blocking.rowsOfEffect[effect];
            for (int rowsRead = 0; rows.length > 0 && rowsRead < MIN_ROWS_READ; rowsRead += rows.length) {
                int row = rows[random.index(rows.length)];
                double change = posterior.kept[row] + posterior.scale(row) * random.normal() / random.normal();
                if (logRatio(effect, draw, change) + FastMath.log(proposal(rows, 0) / proposal(rows, change))
                        > FastMath.log(random.uniform())) {
                    shift(effect, draw, change);
                }
            }
        }
    }

    /** Up to a factor. */
    private double proposal(int[] rows, double change) {
        double sum = 0;
        for (int row : rows) {
            double scale = posterior.scale(row);
            double offset = posterior.kept[row] - change;
            sum += scale / (scale * scale + offset * offset);
        }
        return sum;
    }

    private double logRatio(int effect, double[] draw, double change) {
        Blocking blocking = posterior.blocking;
        int[] rows = blocking.rowsOfEffect[effect];
        double sd = blocking.sds[effect].of(draw);
        return posterior.logLikelihood(rows, posterior.kept, change, 1)
                - posterior.logLikelihood(rows, posterior.kept, 0, 1)
                - change * (draw[blocking.shared + effect] + change / 2) / (sd * sd);
    }

    private void shift(int effect, double[] draw, double change) {
        draw[posterior.blocking.shared + effect] += change;
        Arrays.stream(posterior.blocking.rowsOfEffect[effect]).forEach(row -> posterior.kept[row] -= change);
    }
}
