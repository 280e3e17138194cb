package sonde.tests.contract;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.function.DoubleFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.inference.field.Interpolation;
import sonde.inference.field.Mixing;
import sonde.inference.field.Transform;
import sonde.inference.lanes.KernelPath;
import sonde.inference.noise.CorrelatedErrors;
import sonde.inference.noise.IndependentNoise;
import sonde.inference.noise.SharedErrors;
import sonde.inference.noise.StructuredNoise;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.Field;
import sonde.inference.posterior.FieldPrior;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.NoiseModel;
import sonde.inference.posterior.NoiseShape;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Parameter;
import sonde.inference.posterior.PriorDraws;
import sonde.inference.posterior.Target;
import sonde.inference.prior.Basis;
import sonde.inference.prior.CovarianceKernel;
import sonde.inference.prior.GaussianField;
import sonde.inference.prior.Interfaces;
import sonde.inference.prior.KernelPrior;
import sonde.inference.prior.LayeredField;
import sonde.inference.prior.Measurements;
import sonde.inference.prior.Trend;
import sonde.inference.prior.Truncation;

/** Small targets with linear models, made of every prior and noise model. A new one is added to its enum here. */
final class Targets {
    static final double LENGTH = 3;
    static final double SD = 0.3;
    static final double SHARED_SD = 0.5;
    static final double CORRELATED_SD = 0.4;
    static final double CORRELATED_LENGTH = 2.5;
    static final double RELATIVE = 0.1;
    /** Each run of so many rows has one source, and each place in the run one receiver. */
    static final int GATHER = 4;

    private Targets() {}

    enum Prior {
        PLAIN,
        TWO_LENGTHS_AND_SLOPE,
        MEASURED,
        INDEPENDENT,
        LAYERED;

        Field field(String suffix, Transform transform) {
            Grid grid = grid(5, 4);
            if (this == LAYERED) {
                return new Field(
                        "field" + suffix,
                        layered(grid, transform, Mixing.HARMONIC).named(suffix),
                        transform);
            }
            Distribution length = new Distributions.LogUniform(1, 5);
            KernelPrior prior = new KernelPrior(
                    CovarianceKernel.MATERN32,
                    new Distributions.Uniform(0.1, 0.5),
                    this == PLAIN ? List.of(length) : List.of(length, length),
                    new Distributions.Normal(0.2, 0.5));
            if (this == INDEPENDENT) {
                KernelPrior white =
                        new KernelPrior(prior.kernel(), prior.variance(), new Distributions.Fixed(1), prior.mean());
                return new Field(
                        "field" + suffix,
                        GaussianField.of(Basis.independent(6, 0.3), white).named(suffix),
                        transform);
            }
            Basis basis = Basis.of(grid, prior, Truncation.modes(8), KernelPath.best());
            Trend.Term slope = new Trend.Term(
                    new Parameter("slope_z", new Distributions.Normal(0, 0.1)),
                    grid.cells().offsets(1));
            GaussianField field = this == PLAIN
                    ? GaussianField.of(basis, prior)
                    : GaussianField.of(
                            basis,
                            prior.variance(),
                            List.of(new Parameter("length_x", length), new Parameter("length_z", length)),
                            Trend.of(prior.mean(), List.of(slope), new double[0]),
                            this == MEASURED
                                    ? new Measurements(new int[] {3, 11}, new double[] {0.4, -0.1}, new double[2])
                                    : Measurements.NONE);
            return new Field("field" + suffix, field.named(suffix), transform);
        }
    }

    /** Three layers, the middle one thinner than a cell, so that some cells hold them all. */
    static LayeredField layered(Grid grid, Transform transform, Mixing mixing) {
        Grid columns = LayeredField.columnsOf(grid);
        List<String> names = List.of("a", "b", "c");
        return new LayeredField(
                grid,
                names,
                IntStream.range(0, 3)
                        .mapToObj(k -> part(grid, 1.5 + 0.4 * k).named("_" + names.get(k)))
                        .toList(),
                new Interfaces(
                        List.of(
                                part(columns, 0.3).named("_a_thickness"),
                                part(columns, -0.8).named("_b_thickness")),
                        Arrays.stream(columns.cells().centres())
                                .map(centre -> Interpolation.at(columns, new double[] {centre[0] + 0.3}))
                                .toList(),
                        Arrays.stream(columns.cells().centres())
                                .mapToDouble(centre -> 0.1 * centre[0])
                                .toArray()),
                false,
                transform,
                mixing);
    }

    private static FieldPrior part(Grid grid, double mean) {
        KernelPrior prior = new KernelPrior(
                CovarianceKernel.MATERN32,
                new Distributions.Fixed(0.04),
                new Distributions.LogUniform(1, 5),
                new Distributions.Normal(mean, 0.1));
        return GaussianField.of(Basis.of(grid, prior, Truncation.modes(2), KernelPath.best()), prior);
    }

    enum Noise {
        GAUSSIAN,
        STUDENT,
        RELATIVE_PART,
        SHARED,
        CORRELATED,
        ALL,
        ALL_STUDENT;

        boolean isGaussian() {
            return this != STUDENT && this != ALL_STUDENT;
        }

        private boolean has(Noise part) {
            return this == part || this == ALL || this == ALL_STUDENT;
        }

        /** Each parameter's prior is made from its usual value. */
        NoiseModel model(String name, Observations data, DoubleFunction<Distribution> priors) {
            int rows = data.rows();
            IndependentNoise independent = new IndependentNoise(
                    IntStream.range(0, rows).mapToDouble(Targets::factor).toArray(),
                    new int[rows],
                    data.fitted(),
                    List.of(new Parameter(name, priors.apply(SD))),
                    List.of(isGaussian() ? NoiseShape.GAUSSIAN : new NoiseShape(4)));
            if (this == GAUSSIAN || this == STUDENT) {
                return independent;
            }
            BiFunction<String, Double, Parameter> parameter =
                    (part, usual) -> new Parameter(name + "_" + part, priors.apply(usual));
            return new StructuredNoise(
                    data,
                    independent,
                    List.of(
                            has(RELATIVE_PART)
                                    ? parameter.apply("relative", RELATIVE)
                                    : new Parameter("none", new Distributions.Fixed(0))),
                    has(SHARED)
                            ? List.of(
                                    shared(parameter.apply("source", SHARED_SD), rows, row -> row / GATHER),
                                    shared(parameter.apply("receiver", SHARED_SD), rows, row -> row % GATHER))
                            : List.of(),
                    has(CORRELATED)
                            ? List.of(new CorrelatedErrors(
                                    parameter.apply("sd", CORRELATED_SD),
                                    parameter.apply("length", CORRELATED_LENGTH),
                                    IntStream.range(0, rows)
                                            .map(row -> row / GATHER)
                                            .toArray(),
                                    IntStream.range(0, rows)
                                            .mapToDouble(Targets::position)
                                            .toArray()))
                            : List.of());
        }

        /** The covariance of two rows' errors, from its definition, with every parameter at its usual value times a factor. */
        double covariance(double[] values, int i, int j, double times) {
            boolean sameSource = i / GATHER == j / GATHER;
            double own = i != j
                    ? 0
                    : Math.pow(SD * factor(i), 2) + (has(RELATIVE_PART) ? Math.pow(RELATIVE * values[i], 2) : 0);
            double shared = has(SHARED)
                    ? SHARED_SD * SHARED_SD * ((sameSource ? 1 : 0) + (i % GATHER == j % GATHER ? 1 : 0))
                    : 0;
            double along = has(CORRELATED) && sameSource
                    ? CORRELATED_SD
                            * CORRELATED_SD
                            * Math.exp(-Math.abs(position(i) - position(j)) / (times * CORRELATED_LENGTH))
                    : 0;
            return times * times * (own + shared + along);
        }
    }

    static double factor(int row) {
        return 1 + 0.3 * Math.sin(row);
    }

    /** Out of order, and with one place repeated. */
    static double position(int row) {
        return row == 1 ? 0 : (3 * row) % GATHER;
    }

    private static SharedErrors shared(Parameter sd, int rows, IntUnaryOperator term) {
        return new SharedErrors(
                sd.name(),
                sd,
                IntStream.range(0, rows)
                        .map(term)
                        .distinct()
                        .mapToObj(Integer::toString)
                        .toList(),
                IntStream.range(0, rows)
                        .mapToObj(row -> new int[] {term.applyAsInt(row)})
                        .toArray(int[][]::new),
                DoubleStream.generate(() -> 1).limit(rows).toArray());
    }

    /** A draw of the fields' prior, with arbitrary noise. */
    static double[] draw(Layout layout) {
        double[] draw = PriorDraws.of(layout, KernelPath.best(), 1)[0];
        IntStream.range(layout.firstNoiseRow(), layout.dimension())
                .forEach(row -> draw[row] = layout.prior(row).quantile(0.5 + 0.3 * Math.sin(row)));
        return draw;
    }

    static Distribution about(double usual) {
        return new Distributions.LogUniform(usual / 3, usual * 3);
    }

    /** Of unit cells. */
    static Grid grid(int columns, int layers) {
        return new Grid(List.of(new Axis("x", 0, columns, columns), new Axis("z", 0, layers, layers)));
    }

    record Linear(double[] matrix, int outputs) implements ForwardModel, Differentiable {
        static Linear random(int rows, int cells) {
            return new Linear(
                    new Random(rows)
                            .doubles((long) rows * cells, -2 / Math.sqrt(cells), 3 / Math.sqrt(cells))
                            .toArray(),
                    rows);
        }

        @Override
        public void solve(FieldBlock fields, double[] predictions) {
            KernelPath.PLAIN
                    .kernels()
                    .multiply(matrix, matrix.length / outputs, fields.values(), predictions, fields.lanes());
        }

        @Override
        public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
            KernelPath.PLAIN
                    .kernels()
                    .addTransposed(matrix, matrix.length / outputs, weights, gradient.values(), fields.lanes());
        }
    }

    /** Arbitrary data, of which the third is not fitted. */
    static Dataset data(String name, List<Field> fields, int rows, Noise noise, DoubleFunction<Distribution> priors) {
        Observations data = new Observations(
                new Random(2).doubles(rows, -1, 2).toArray(),
                IntStream.range(0, rows).filter(row -> row != 2).toArray());
        Linear model =
                Linear.random(rows, fields.stream().mapToInt(Field::cells).sum());
        return new Dataset(name, fields, List.of(), () -> model, data, noise.model(name, data, priors));
    }

    static Target one(Prior prior, Transform transform, Noise noise) {
        List<Field> fields = List.of(prior.field("", transform));
        return new Target(fields, List.of(data("noise", fields, 11, noise, Targets::about)), false);
    }

    /** The first data set sees one field, and the second both. */
    static Target two(Field first, Field second, Noise noise, DoubleFunction<Distribution> priors) {
        return new Target(
                List.of(first, second),
                List.of(
                        data("a", List.of(first), 7, Noise.GAUSSIAN, priors),
                        data("b", List.of(first, second), 12, noise, priors)),
                false);
    }
}
