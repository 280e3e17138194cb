package sonde.inference.method.pickle;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.ejml.data.DMatrixRMaj;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.Spectrum;

/**
 * The Gaussian about the mode.
 *
 * @param values of the mode, by cell
 * @param factor of the Gauss–Newton Hessian there
 */
record Laplace(double[] mode, double[] values, Cholesky factor) {
    private static final int KRYLOV_VECTORS = 80;

    /** Nothing if no mode is found from a starting point. */
    static Optional<Laplace> find(Equations equations, double[] start) {
        return new Optimiser(equations)
                .mode(start)
                .flatMap(mode -> Cholesky.of(
                                equations.space().path(), equations.gaussNewton(equations.jacobian(mode.values())))
                        .map(factor -> new Laplace(mode.point(), mode.values(), factor)));
    }

    /** Of the whole Hessian, second derivatives of the residuals included; NaN unless that is positive definite. */
    double conditionNumber(Equations equations) {
        double[][] hessian = equations.addCurvature(
                equations.gaussNewton(equations.jacobian(values)), values, equations.residuals(values));
        return Cholesky.of(equations.space().path(), hessian)
                .map(whole -> greatest(whole::solve)
                        * greatest(vector -> Arrays.stream(hessian)
                                .mapToDouble(row -> Dense.dot(row, vector))
                                .toArray()))
                .orElse(Double.NaN);
    }

    /** The greatest eigenvalue of a symmetric operator, by Lanczos's method with full orthogonalisation. */
    private double greatest(UnaryOperator<double[]> operator) {
        List<double[]> basis = new ArrayList<>();
        List<double[]> images = new ArrayList<>();
        double[] next = new RandomStream(0, RandomStream.Purpose.SETUP, 0).normals(mode.length);
        while (basis.size() < Math.min(KRYLOV_VECTORS, mode.length)) {
            double before = Dense.square(next);
            for (int pass = 0; pass < 2; pass++) {
                for (double[] earlier : basis) {
                    next = Dense.plus(next, -Dense.dot(earlier, next), earlier);
                }
            }
            if (Dense.square(next) < 1e-20 * before) {
                break;
            }
            double[] unit = Dense.plus(new double[mode.length], 1 / Math.sqrt(Dense.square(next)), next);
            next = operator.apply(unit);
            basis.add(unit);
            images.add(next);
        }
        return Spectrum.of(new DMatrixRMaj(basis.stream()
                        .map(unit -> images.stream()
                                .mapToDouble(image -> Dense.dot(unit, image))
                                .toArray())
                        .toArray(double[][]::new)))
                .values()[0];
    }

    NamedArrays into(NamedArrays state) {
        return state.with(PickleState.MODE, mode)
                .with(PickleState.VALUES, values)
                .with("factor", factor.toArray());
    }

    static Laplace from(NamedArrays state, KernelPath path) {
        double[] mode = state.get(PickleState.MODE);
        return new Laplace(
                mode, state.get(PickleState.VALUES), Cholesky.restore(path, mode.length, state.get("factor")));
    }
}
