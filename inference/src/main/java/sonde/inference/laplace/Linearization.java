package sonde.inference.laplace;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import sonde.inference.NamedArrays;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.Panels;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;

/**
 * A linear model of the predictions about one point.
 *
 * @param point the inputs
 * @param columns the derivatives by each input, by row; zero wherever the model gave none
 */
public record Linearization(double[] point, double[] predictions, double[][] columns) {
    /** A finite-difference step, in prior scales. */
    static final double DIFFERENCE = 1e-4;

    /** The solves that linearize the models at each of some draws, by their adjoints or by finite differences. */
    public static Work.Solve at(Setting setting, double[][] draws, Function<List<Linearization>, NamedArrays> then) {
        return at(setting, smallDifferences(setting.layout()), draws, then);
    }

    static double[] smallDifferences(Layout layout) {
        return DoubleStream.generate(() -> DIFFERENCE).limit(layout.inputs()).toArray();
    }

    /** The same with a given step for each input, in prior scales. */
    static Work.Solve at(
            Setting setting, double[] differences, double[][] draws, Function<List<Linearization>, NamedArrays> then) {
        Layout layout = setting.layout();
        int inputs = layout.inputs();
        int rows = setting.target().observations().rows();
        double[][] points =
                Arrays.stream(draws).map(draw -> Arrays.copyOf(draw, inputs)).toArray(double[][]::new);
        if (setting.adjointJacobians()) {
            return new Work.Solve(
                    points,
                    true,
                    answers -> then.apply(IntStream.range(0, points.length)
                            .mapToObj(k -> new Linearization(
                                    points[k],
                                    Arrays.copyOf(answers[k], rows),
                                    IntStream.rangeClosed(1, inputs)
                                            .mapToObj(i ->
                                                    finite(Arrays.copyOfRange(answers[k], i * rows, (i + 1) * rows)))
                                            .toArray(double[][]::new)))
                            .toList()));
        }
        double[][] stencils = Arrays.stream(points)
                .flatMap(point -> Arrays.stream(stencil(layout, differences, point)))
                .toArray(double[][]::new);
        return new Work.Solve(
                stencils,
                solved -> then.apply(IntStream.range(0, points.length)
                        .mapToObj(k -> ofStencil(
                                Arrays.copyOfRange(stencils, k * (inputs + 1), (k + 1) * (inputs + 1)),
                                Arrays.copyOfRange(solved, k * (inputs + 1), (k + 1) * (inputs + 1))))
                        .toList()));
    }

    /** From the solves of a {@link #stencil}. */
    public static Linearization ofStencil(double[][] stencil, double[][] solved) {
        double[][] columns = new double[stencil.length - 1][];
        Arrays.setAll(
                columns,
                i -> finite(Dense.times(
                        1 / (stencil[i + 1][i] - stencil[0][i]), Dense.plus(solved[i + 1], -1, solved[0]))));
        return new Linearization(stencil[0], solved[0], columns);
    }

    static double[] finite(double[] values) {
        for (int i = 0; i < values.length; i++) {
            values[i] = Double.isFinite(values[i]) ? values[i] : 0;
        }
        return values;
    }

    /** A point, and then that point moved a little along each input, away from any bound of its prior. */
    public static double[][] stencil(Layout layout, double[] point) {
        return stencil(layout, smallDifferences(layout), point);
    }

    static double[][] stencil(Layout layout, double[] differences, double[] point) {
        double[] scales = layout.inputScales();
        double[] centres = layout.inputCentres();
        double[][] points = new double[scales.length + 1][];
        Arrays.setAll(points, k -> Arrays.copyOf(point, scales.length));
        for (int i = 0; i < scales.length; i++) {
            points[i + 1][i] += (i >= layout.modes() && point[i] > centres[i] ? -1 : 1) * differences[i] * scales[i];
        }
        return points;
    }

    /**
     * Fits by least squares to the solves of a {@link #stencil} followed by those of some draws. Beside the draws the stencil weighs
     * almost nothing, and only settles directions that they lack.
     */
    public static Linearization regression(Target target, double[][] points, double[][] predictions) {
        int inputs = target.layout().inputs();
        double[] scales = target.layout().inputScales();
        IntPredicate solved = k -> target.observations().isSolved(predictions[k]);
        int[] draws = IntStream.range(inputs + 1, points.length).filter(solved).toArray();
        double[] anchor = draws.length == 0 ? points[0] : meanOf(points, draws);
        double[] anchorValue = draws.length == 0 ? predictions[0] : meanOf(predictions, draws);
        DMatrixRMaj moves = new DMatrixRMaj(inputs + draws.length, inputs);
        double[][] changes = new double[moves.numRows][anchorValue.length];
        for (int row = 0; row < moves.numRows; row++) {
            boolean inStencil = row < inputs;
            int k = inStencil ? row + 1 : draws[row - inputs];
            for (int i = 0; i < inputs; i++) {
                moves.set(row, i, (points[k][i] - (inStencil ? points[0] : anchor)[i]) / scales[i]);
            }
            changes[row] = finite(Dense.plus(predictions[k], -1, inStencil ? predictions[0] : anchorValue));
        }
        double[][] slopes = Dense.leastSquares(moves, changes);
        Arrays.setAll(slopes, i -> Dense.times(1 / scales[i], slopes[i]));
        return new Linearization(anchor, anchorValue, slopes);
    }

    private static double[] meanOf(double[][] rows, int[] chosen) {
        return Dense.mean(Arrays.stream(chosen).mapToObj(k -> rows[k]).toArray(double[][]::new));
    }

    /** A model that says nothing: it predicts the data, whatever the inputs. */
    public static Linearization flat(Target target) {
        double[] values = finite(target.observations().values().clone());
        return new Linearization(
                target.layout().inputCentres(),
                values,
                new double[target.layout().inputs()][values.length]);
    }

    /** The predictions for a draw's inputs. */
    public double[] predict(double[] draw) {
        return Dense.plus(predictions, 1, times(LowRankLikelihood.offsets(draw, point)));
    }

    public NamedArrays toArrays() {
        return NamedArrays.empty(1)
                .with("point", point)
                .with("predictions", predictions)
                .withRows("columns", columns);
    }

    public static Linearization from(NamedArrays arrays) {
        double[] predictions = arrays.get("predictions");
        return new Linearization(arrays.get("point"), predictions, arrays.rows("columns", predictions.length));
    }

    /** The change of the predictions for a change of the inputs. */
    public double[] times(double[] change) {
        double[] product = new double[predictions.length];
        for (int i = 0; i < columns.length; i++) {
            Dense.addMultiple(product, change[i], columns[i]);
        }
        return product;
    }

    public double[] transposedTimes(double[] weights) {
        return Arrays.stream(columns)
                .mapToDouble(column -> Dense.dot(column, weights))
                .toArray();
    }

    /** The Gauss–Newton Hessian Jᵀ C⁻¹ J, row-major. */
    public double[] hessian(UnaryOperator<double[]> precision, KernelPath path) {
        double[][] weighted = Arrays.stream(columns).map(precision).toArray(double[][]::new);
        double[][] rows = new Panels(path, columns.length, predictions.length, (input, row) -> columns[input][row])
                .times(weighted);
        return Arrays.stream(rows).flatMapToDouble(Arrays::stream).toArray();
    }
}
