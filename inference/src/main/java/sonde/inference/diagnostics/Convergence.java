package sonde.inference.diagnostics;

import java.util.Arrays;
import java.util.List;
import sonde.inference.Parallel;

/**
 * The diagnostics of every inferred quantity, in the order of a draw's rows. A worst case is NaN if any quantity's
 * figure is: what is undefined never drops out.
 *
 * @param logDensity of the log posterior density; unknown where the stop rule does not read it
 * @param cells of a sample of the fields' cells; none until the stop rule needs them
 */
public record Convergence(
        List<Marginal> marginals, double multivariateEss, Marginal logDensity, List<CellMixing> cells) {
    /** Before there are draws: every figure is undefined. */
    public static final Convergence UNKNOWN = new Convergence(List.of(), Double.NaN);

    /** The multivariate ESS costs the square of the coordinates for each draw, and is left undefined past this many. */
    private static final int MAX_MULTIVARIATE = 512;

    private static final double ROUGH_RHAT = 1.1;
    private static final double ROUGH_ESS = 100;

    private Convergence(List<Marginal> marginals, double multivariateEss) {
        this(marginals, multivariateEss, Marginal.UNKNOWN, List.of());
    }

    /** Of the leading values of the draws. */
    public static Convergence of(Draws draws, int dimension, Parallel parallel) {
        if (draws.length() == 0) {
            return UNKNOWN;
        }
        Marginal[] marginals = new Marginal[dimension];
        NormalScores scores = Marginal.scoresFor(draws.chains(), draws.length());
        double[] multivariate = {Double.NaN};
        parallel.forEach(dimension > MAX_MULTIVARIATE ? dimension : dimension + 1, row -> {
            if (row < dimension) {
                marginals[row] = Marginal.of(draws.series(row), scores);
            } else {
                multivariate[0] = MultivariateEss.of(draws, dimension);
            }
        });
        return new Convergence(List.of(marginals), multivariate[0]);
    }

    /** Independent draws are worth their number, and have no R-hat. Only some of their values are summarised. */
    public static Convergence ofIndependent(Draws draws, int dimension, int[] summarised) {
        if (draws.length() == 0) {
            return UNKNOWN;
        }
        Marginal[] marginals = new Marginal[dimension];
        Arrays.fill(marginals, Marginal.of(Sample.of(new double[0]), Double.NaN, draws.count(), draws.count()));
        for (int row : summarised) {
            marginals[row] = Marginal.of(Sample.of(draws.series(row)), Double.NaN, draws.count(), draws.count());
        }
        return new Convergence(List.of(marginals), draws.count());
    }

    public Convergence with(Marginal ofLogDensity, List<CellMixing> ofCells) {
        return new Convergence(marginals, multivariateEss, ofLogDensity, ofCells);
    }

    public double minEss() {
        return marginals.stream()
                .mapToDouble(Marginal::essBulk)
                .reduce(Math::min)
                .orElse(Double.NaN);
    }

    public double minTailEss() {
        return marginals.stream()
                .mapToDouble(Marginal::essTail)
                .reduce(Math::min)
                .orElse(Double.NaN);
    }

    /** Whether the draws say anything reliable at all, which is far short of having converged. */
    public boolean isRoughlyMixed() {
        return maxRhat() < ROUGH_RHAT && minEss() >= ROUGH_ESS;
    }

    public double maxRhat() {
        return marginals.stream().mapToDouble(Marginal::rhat).reduce(Math::max).orElse(Double.NaN);
    }
}
