package sonde.inference.laplace;

import java.util.Arrays;
import sonde.inference.SamplingFailure;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.PriorDensity;
import sonde.inference.posterior.PriorRoot;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Setting;

/** What a point of a search for modes shows about the posterior as a whole. */
final class SearchChecks {
    /** Residuals below this share of the data's size are rounding errors. */
    private static final double ROUNDING = 1e-12;

    private SearchChecks() {}

    /** Where a field fits some data exactly, an improper prior of their noise puts infinite mass at zero. */
    static void requireProper(Target target, double[] predictions) {
        double[] values = target.observations().values();
        for (Target.Group group : target.groups()) {
            if (!group.level().isSampled()
                    || target.layout().prior(group.level().row()).proper()) {
                continue;
            }
            double size = Arrays.stream(group.rows())
                    .mapToDouble(row -> Math.abs(values[row]))
                    .max()
                    .orElse(0);
            if (Arrays.stream(group.rows())
                    .allMatch(row -> Math.abs(values[row] - predictions[row]) <= ROUNDING * size)) {
                throw new SamplingFailure("a field fits the data exactly, so under jeffreys the posterior of "
                        + target.layout().name(group.level().row())
                        + " is improper: it piles up at zero. Are rows repeated, or the data free of noise?"
                        + " Give noise.sd (or noise.scale) a number or a proper prior");
            }
        }
    }

    /** A copy of a draw whose last row is its log posterior density, on the same scale as a chain's. */
    static double[] withLogDensity(Setting setting, double[] point, double[] predictions) {
        Layout layout = setting.layout();
        double[] draw = point.clone();
        PriorRoot root = PriorRoot.source(layout, setting.path()).apply(draw);
        double[] white = root.solve(LowRankLikelihood.offsets(draw, layout.inputCentres()));
        PriorDensity prior = new PriorDensity(setting.target(), 1);
        prior.logPrior(
                prior.toPositions(draw),
                draw,
                0,
                -Dense.square(Arrays.copyOf(white, layout.modes())) / 2 - root.logDeterminant(),
                0);
        draw[layout.dimension()] += new DataDensity(setting.target(), 1).evaluate(predictions, draw);
        // A stored state holds only finite numbers.
        draw[layout.dimension()] =
                Double.isFinite(draw[layout.dimension()]) ? draw[layout.dimension()] : -Double.MAX_VALUE;
        return draw;
    }
}
