package sonde.inference.noise;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.hipparchus.util.FastMath;
import sonde.inference.RandomStream;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.distribution.FreeCoordinate;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.NoiseModel;
import sonde.inference.posterior.NoiseShape;
import sonde.inference.posterior.Parameter;
import sonde.inference.posterior.Slot;

/**
 * Independent errors. A row's scale is its own factor times the level of its group: the standard deviation of a Gaussian, or
 * the scale of a Student-t.
 *
 * @param factors by row; 1 where the data state no errors
 * @param groupOfRow each row's index in {@code levels}; -1 for a row that is not fitted and whose group has no level
 * @param shapes by group
 */
public record IndependentNoise(
        double[] factors, int[] groupOfRow, int[] fitted, List<Parameter> levels, List<NoiseShape> shapes)
        implements NoiseModel {
    private static final int REWEIGHTINGS = 30;

    /** Gaussian noise of one level on so many rows, all fitted. */
    public static IndependentNoise gaussian(int rows, Parameter level) {
        return new IndependentNoise(
                DoubleStream.generate(() -> 1).limit(rows).toArray(),
                new int[rows],
                IntStream.range(0, rows).toArray(),
                List.of(level),
                List.of(NoiseShape.GAUSSIAN));
    }

    /** Gaussian noise of known sds, all fitted. The name must be that of no other parameter. */
    public static IndependentNoise known(String name, double[] sds) {
        return new IndependentNoise(
                sds,
                new int[sds.length],
                IntStream.range(0, sds.length).toArray(),
                List.of(new Parameter(name, new Distributions.Fixed(1))),
                List.of(NoiseShape.GAUSSIAN));
    }

    @Override
    public List<Parameter> parameters() {
        return levels;
    }

    @Override
    public List<Group> groups() {
        return IntStream.range(0, levels.size())
                .mapToObj(group -> new Group(
                        levels.get(group),
                        Arrays.stream(fitted)
                                .filter(row -> groupOfRow[row] == group)
                                .toArray()))
                .toList();
    }

    @Override
    public NoiseShape shape(int row) {
        return shapes.get(groupOfRow[row]);
    }

    @Override
    public NoiseShape heaviestTails() {
        return shapes.stream()
                .min(Comparator.comparingDouble(NoiseShape::freedom))
                .orElse(NoiseShape.GAUSSIAN);
    }

    @Override
    public boolean isIndependent() {
        return true;
    }

    @Override
    public double logConstant() {
        double[] ofShapes = shapes.stream().mapToDouble(NoiseShape::logConstant).toArray();
        return Arrays.stream(fitted)
                .mapToDouble(row -> ofShapes[groupOfRow[row]] - FastMath.log(factors[row]))
                .sum();
    }

    @Override
    public Worker worker(Layout layout, int lanes) {
        List<Slot> slots = layout.slots(levels);
        List<Group> groups = groups();
        double[] squares = new double[lanes];
        double[] precisions = new double[lanes];
        return new Worker() {
            @Override
            public void addLogDensity(double[] residuals, double[] draws, double[] sums) {
                for (int group = 0; group < slots.size(); group++) {
                    int[] rows = groups.get(group).rows();
                    NoiseShape shape = shapes.get(group);
                    if (shape.isGaussian()) {
                        sumSquares(rows, residuals, squares);
                    }
                    for (int c = 0; c < lanes; c++) {
                        double level = slots.get(group).of(draws, lanes, c);
                        sums[c] -= rows.length * FastMath.log(level)
                                + (shape.isGaussian() ? 0.5 * squares[c] / (level * level) : 0);
                        for (int k = 0; !shape.isGaussian() && k < rows.length; k++) {
                            sums[c] += shape.logDensity(residuals[rows[k] * lanes + c] / (factors[rows[k]] * level));
                        }
                    }
                }
            }

            @Override
            public void differentiate(double[] residuals, double[] draws, double[] weighted, double[] byDraw) {
                for (int group = 0; group < slots.size(); group++) {
                    Slot slot = slots.get(group);
                    int[] rows = groups.get(group).rows();
                    Arrays.setAll(precisions, c -> 1 / (slot.of(draws, lanes, c) * slot.of(draws, lanes, c)));
                    weigh(rows, shapes.get(group), precisions, residuals, weighted, squares);
                    for (int c = 0; c < lanes; c++) {
                        slot.add(byDraw, lanes, c, (squares[c] - rows.length) / slot.of(draws, lanes, c));
                    }
                }
            }
        };
    }

    private void sumSquares(int[] rows, double[] residuals, double[] squares) {
        Arrays.fill(squares, 0);
        for (int row : rows) {
            double weight = 1 / factors[row];
            for (int c = 0, at = row * squares.length; c < squares.length; c++) {
                double residual = residuals[at + c] * weight;
                squares[c] += residual * residual;
            }
        }
    }

    /** Multiplies each residual by its precision, and sums those products times the residuals. Heavy tails lower the precision of a large one. */
    private void weigh(
            int[] rows,
            NoiseShape shape,
            double[] precisions,
            double[] residuals,
            double[] weighted,
            double[] squares) {
        Arrays.fill(squares, 0);
        boolean gaussian = shape.isGaussian();
        for (int row : rows) {
            double own = 1 / (factors[row] * factors[row]);
            for (int c = 0, at = row * squares.length; c < squares.length; c++, at++) {
                double precision = own * precisions[c];
                weighted[at] = residuals[at]
                        * (gaussian ? precision : precision * shape.weight(residuals[at] * Math.sqrt(precision)));
                squares[c] += weighted[at] * residuals[at];
            }
        }
    }

    @Override
    public UnaryOperator<double[]> precision(Layout layout, double[] draw, double[] residuals) {
        double[] scales = scales(layout, draw);
        return vector -> {
            double[] product = new double[vector.length];
            for (int row : fitted) {
                product[row] = vector[row]
                        * shapes.get(groupOfRow[row]).weight(residuals[row] / scales[row])
                        / (scales[row] * scales[row]);
            }
            return product;
        };
    }

    @Override
    public DMatrixRMaj fit(Layout layout, double[] draw, double[][] residuals) {
        DoubleStream.Builder variances = DoubleStream.builder();
        List<Group> groups = groups();
        for (int group = 0; group < levels.size(); group++) {
            Slot slot = layout.slot(levels.get(group));
            if (slot.isSampled()) {
                Distribution prior = levels.get(group).prior();
                int[] rows = groups.get(group).rows();
                double level = bestLevel(rows, shapes.get(group), prior, residuals);
                FreeCoordinate coordinate = new FreeCoordinate(prior);
                // The logarithm of a level has a variance of 1 / 2n.
                double sd = Math.abs(coordinate.free(level * (1 + 1e-4)) - coordinate.free(level))
                        / 1e-4
                        / Math.sqrt(2.0 * rows.length);
                draw[slot.row()] = level;
                variances.add(sd > 0 ? 1 / (1 + 1 / (sd * sd)) : 1);
            }
        }
        return CommonOps_DDRM.diag(variances.build().toArray());
    }

    /** The root mean square of the residuals, by iterative reweighting under heavy tails. */
    private double bestLevel(int[] rows, NoiseShape shape, Distribution prior, double[][] residuals) {
        double level = 0;
        for (int round = 0; round < (shape.isGaussian() ? 1 : REWEIGHTINGS); round++) {
            double sum = 0;
            for (double[] one : residuals) {
                for (int row : rows) {
                    double residual = one[row] / factors[row];
                    sum += residual * residual * (level > 0 ? shape.weight(residual / level) : 1);
                }
            }
            level = Math.max(
                    prior.clamp(Math.sqrt(sum / residuals.length / Math.max(rows.length, 1))),
                    Math.sqrt(Double.MIN_NORMAL));
        }
        return level;
    }

    @Override
    public Predictive predictive(Layout layout) {
        return new Predictive() {
            @Override
            public double[] scales(double[] draw, double[] predictions) {
                return IndependentNoise.this.scales(layout, draw);
            }

            @Override
            public double[] errors(double[] draw, double[] predictions, double first, double second) {
                return atQuantile(scales(draw, predictions), first);
            }

            @Override
            public double[] sample(double[] draw, double[] predictions, RandomStream random) {
                return atRandom(scales(draw, predictions), random);
            }

            @Override
            public double[] scores(double[] draw, double[] residuals, RandomStream random) {
                return normalScores(residuals, scales(draw, residuals));
            }

            @Override
            public double[] conditionalLogDensities(double[] draw, double[] residuals) {
                return logDensities(residuals, scales(draw, residuals));
            }
        };
    }

    private double[] scales(Layout layout, double[] draw) {
        double[] byGroup = Slot.valuesOf(layout.slots(levels), draw, 1, 0);
        double[] scales = new double[factors.length];
        Arrays.setAll(scales, row -> groupOfRow[row] < 0 ? Double.NaN : factors[row] * byGroup[groupOfRow[row]]);
        return scales;
    }

    /** The whole log density of each fitted row's independent error. */
    double[] logDensities(double[] errors, double[] scales) {
        double[] ofShapes = shapes.stream().mapToDouble(NoiseShape::logConstant).toArray();
        double[] densities = new double[errors.length];
        for (int row : fitted) {
            densities[row] = ofShapes[groupOfRow[row]]
                    + shapes.get(groupOfRow[row]).logDensity(errors[row] / scales[row])
                    - FastMath.log(scales[row]);
        }
        return densities;
    }

    /** Of the fitted rows' independent errors. */
    double[] normalScores(double[] errors, double[] scales) {
        double[] scores = new double[errors.length];
        for (int row : fitted) {
            scores[row] = shapes.get(groupOfRow[row]).normalScore(errors[row] / scales[row]);
        }
        return scores;
    }

    /** Multiplies each row's scale, in place, by a draw from its group's shape. */
    double[] atRandom(double[] scales, RandomStream random) {
        Arrays.setAll(
                scales,
                row -> groupOfRow[row] < 0
                        ? Double.NaN
                        : scales[row] * shapes.get(groupOfRow[row]).sample(random));
        return scales;
    }

    /** Multiplies each row's scale, in place, by a quantile of its group's shape. */
    double[] atQuantile(double[] scales, double probability) {
        double[] scores = shapes.stream()
                .mapToDouble(shape -> shape.quantile(probability))
                .toArray();
        Arrays.setAll(scales, row -> groupOfRow[row] < 0 ? Double.NaN : scales[row] * scores[groupOfRow[row]]);
        return scales;
    }
}
