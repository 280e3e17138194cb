package sonde.inference.method.blocks;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.hipparchus.util.FastMath;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.Sample;
import sonde.inference.distribution.Distribution;
import sonde.inference.posterior.Slot;

/**
 * Moves each effect alone, given the rest of a draw, which takes no solve. Under heavy tails an effect whose rows disagree has a mode at
 * each of them, and neither trajectories nor Newton steps pass between those.
 */
record EffectMoves(BlockPosterior posterior) {
    /** An effect with few rows is the likeliest to have several modes, and the cheapest to move, so it is moved more often. */
    private static final int MIN_ROWS_READ = 64;

    /** The effects that have one sd, and the sum of their squares. */
    private static final class Group {
        private int count;
        private double squares;
    }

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

    /**
     * Makes Metropolis–Hastings moves of each. The proposal is Cauchy about what a random one of its rows asks for. An inferred sd changes
     * in step with the root mean square of its effects, since a far mode is reached only by raising it too.
     */
    void move(double[] draw, RandomStream random) {
        Blocking blocking = posterior.blocking;
        Map<Slot, Group> groups = new HashMap<>();
        for (int effect = 0; effect < blocking.effects; effect++) {
            Group group = groups.computeIfAbsent(blocking.sds[effect], sd -> new Group());
            group.count++;
            group.squares += draw[blocking.shared + effect] * draw[blocking.shared + effect];
        }
        for (int effect = 0; effect < blocking.effects; effect++) {
            Group group = Objects.requireNonNull(groups.get(blocking.sds[effect]));
            int[] rows = blocking.rowsOfEffect[effect];
            for (int rowsRead = 0; rows.length > 0 && rowsRead < MIN_ROWS_READ; rowsRead += rows.length) {
                int row = rows[random.index(rows.length)];
                double change = posterior.kept[row] + posterior.scale(row) * random.normal() / random.normal();
                moveWithSd(
                        effect,
                        group,
                        draw,
                        change,
                        FastMath.log(random.uniform() * proposal(rows, change) / proposal(rows, 0)));
            }
        }
    }

    /** Takes a change of an effect if the log of the posterior's ratio, with the Jacobian, is above a threshold. */
    private void moveWithSd(int effect, Group group, double[] draw, double change, double threshold) {
        Blocking blocking = posterior.blocking;
        Slot sd = blocking.sds[effect];
        if (!sd.isSampled()) {
            if (logRatio(effect, draw, change) > threshold) {
                shift(effect, draw, change);
            }
            return;
        }
        double growth = Math.sqrt(1 + change * (2 * draw[blocking.shared + effect] + change) / group.squares);
        Distribution prior = blocking.layout.prior(sd.row());
        double ofPriors = prior.logDensity(growth * sd.of(draw))
                - prior.logDensity(sd.of(draw))
                - (group.count - 1) * FastMath.log(growth);
        if (growth > 0 && logLikelihoodRatio(effect, change) + ofPriors > threshold) {
            shift(effect, draw, change);
            draw[sd.row()] *= growth;
            group.squares *= growth * growth;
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
        double sd = blocking.sds[effect].of(draw);
        return logLikelihoodRatio(effect, change) - change * (draw[blocking.shared + effect] + change / 2) / (sd * sd);
    }

    private double logLikelihoodRatio(int effect, double change) {
        int[] rows = posterior.blocking.rowsOfEffect[effect];
        return posterior.logLikelihood(rows, posterior.kept, change, 1)
                - posterior.logLikelihood(rows, posterior.kept, 0, 1);
    }

    private void shift(int effect, double[] draw, double change) {
        draw[posterior.blocking.shared + effect] += change;
        Arrays.stream(posterior.blocking.rowsOfEffect[effect]).forEach(row -> posterior.kept[row] -= change);
    }
}
