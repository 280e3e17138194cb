package sonde.engine.problem;

import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import sonde.formats.problem.KernelField;
import sonde.formats.problem.Problem;
import sonde.inference.RandomStream;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.Field;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Slot;
import sonde.inference.posterior.Target;
import sonde.inference.prior.Basis;
import sonde.inference.prior.GaussianField;
import sonde.inference.prior.KernelPrior;
import sonde.inference.prior.Trend;
import sonde.inference.prior.Truncation;
import sonde.inference.sampling.Setting;

/** What the modes that truncation drops would do to the data. A share of the variance cannot say that: precise data see a tiny one. */
public final class DroppedModes {
    private static final int DRAWS = 8;

    /** Cells times modes squared. Past this a second basis would cost more than a check is worth. */
    private static final double MAX_WORK = 1e8;

    private DroppedModes() {}

    /**
     * The rms change of the predictions, as a multiple of the noise, when what the basis lacks of a draw of the prior is added to one
     * field. It is zero where that cannot be told.
     *
     * @param draw the field, with its variance, lengths and noise
     * @param solve gives a target's predictions for a draw
     */
    public static double errorOverNoise(
            Problem problem,
            Field field,
            Setting setting,
            double[] draw,
            BiFunction<Target, double[], double[]> solve) {
        Target target = setting.target();
        if (!(problem.fieldPrior() instanceof KernelField stated)
                || !(field.prior() instanceof GaussianField prior)
                || prior.basis().modes() == prior.cells()
                || prior.cells() * Math.pow(widerModes(prior), 2) > MAX_WORK) {
            return 0;
        }
        double[] plain = solve.apply(target, draw);
        if (!target.observations().isSolved(plain)) {
            return 0;
        }
        UnaryOperator<double[]> precision = new DataDensity(target, 1).precision(plain, draw);
        int[] fitted = target.observations().fitted();
        return Math.sqrt(Arrays.stream(dropped(stated, prior, setting, draw))
                .map(extra -> solve.apply(
                        target.with(new Field(field.name(), shifted(prior, extra), field.transform())), draw))
                .filter(target.observations()::isSolved)
                .mapToDouble(moved -> {
                    double[] change = new double[moved.length];
                    Arrays.stream(fitted).forEach(row -> change[row] = moved[row] - plain[row]);
                    return Dense.dot(change, precision.apply(change)) / fitted.length;
                })
                .average()
                .orElse(0));
    }

    private static int widerModes(GaussianField prior) {
        return Math.min(2 * prior.basis().modes() + 16, prior.cells());
    }

    /** Draws of the prior at a draw's variance and lengths, less their projection on the basis. */
    private static double[][] dropped(KernelField stated, GaussianField prior, Setting setting, double[] draw) {
        Layout.Span span = setting.layout().span(prior.xi());
        List<Distribution> lengths = Arrays.stream(Slot.valuesOf(span.lengths(), draw, 1, 0))
                .<Distribution>mapToObj(Distributions.Fixed::new)
                .toList();
        Basis wide = Basis.of(
                stated.domain(),
                new KernelPrior(
                        stated.prior().kernel(),
                        new Distributions.Fixed(span.variance().of(draw)),
                        lengths,
                        stated.prior().mean()),
                Truncation.modes(widerModes(prior)),
                setting.path());
        RandomStream random = new RandomStream(0, RandomStream.Purpose.SETUP, 2);
        double[] wideShapes = wide.shapes();
        DMatrixRMaj shapes = DMatrixRMaj.wrap(
                prior.cells(), prior.basis().modes(), prior.basis().shapes());
        double[][] fields = new double[DRAWS][prior.cells()];
        for (double[] field : fields) {
            double[] normals = random.normals(wide.modes());
            Arrays.setAll(field, cell -> Dense.dot(wideShapes, cell * normals.length, normals, normals.length));
        }
        double[][] byMode = Dense.leastSquares(
                shapes.copy(),
                IntStream.range(0, prior.cells())
                        .mapToObj(cell -> column(fields, cell))
                        .toArray(double[][]::new));
        for (int k = 0; k < DRAWS; k++) {
            double[] held = column(byMode, k);
            for (int cell = 0; cell < prior.cells(); cell++) {
                fields[k][cell] -= Dense.dot(shapes.data, cell * held.length, held, held.length);
            }
        }
        return fields;
    }

    private static double[] column(double[][] rows, int index) {
        return Arrays.stream(rows).mapToDouble(row -> row[index]).toArray();
    }

    private static GaussianField shifted(GaussianField prior, double[] extra) {
        double[] background = prior.trend().background();
        return new GaussianField(
                prior.basis(),
                prior.xi(),
                new Trend(prior.trend().terms(), background.length == 0 ? extra : Dense.plus(background, 1, extra)),
                prior.measurements());
    }
}
