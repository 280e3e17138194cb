package sonde.inference.posterior;

import java.util.List;
import java.util.function.UnaryOperator;
import org.ejml.data.DMatrixRMaj;
import sonde.inference.RandomStream;

/**
 * The distribution of one data set's errors. It is immutable, and finds its parameters in a {@link Layout}. Residuals have a
 * row for every row of the data, and are zero in those that are not fitted.
 */
public interface NoiseModel {
    /** In the order that results list them. */
    List<Parameter> parameters();

    /** Positive variables of single data that are sampled with the rest, and not shown. */
    default List<Parameter> latentVariables() {
        return List.of();
    }

    /** Divides the fitted rows into independent groups. Within each the precision goes as one over the square of its level. */
    List<Group> groups();

    /** Some fitted rows. A group whose precision follows no single parameter has a fixed level. */
    record Group(Parameter level, int[] rows) {}

    Worker worker(Layout layout, int lanes);

    /** What a {@link Worker}'s log density lacks of a density that integrates to 1. */
    double logConstant();

    /** Evaluates blocks of residuals under blocks of draws, for one thread at a time. */
    interface Worker {
        /** Adds to each lane's sum its log density, up to a constant. */
        void addLogDensity(double[] residuals, double[] draws, double[] sums);

        /**
         * The derivatives of the last log density.
         *
         * @param weighted its fitted rows receive minus those by the residuals, which are C⁻¹ r for a Gaussian
         * @param byDraw those by the parameters are added to their rows
         */
        void differentiate(double[] residuals, double[] draws, double[] weighted, double[] byDraw);
    }

    /**
     * Multiplies vectors by the precision C⁻¹ under a draw's parameters, for one thread. Heavy tails are taken as the Gaussian
     * that gives these residuals the same weights.
     */
    UnaryOperator<double[]> precision(Layout layout, double[] draw, double[] residuals);

    /**
     * Sets the parameters in a draw to those that best explain some equally likely residuals, within their priors.
     *
     * @return the covariance of the inferred {@link #parameters}, each as its {@code FreeCoordinate}
     */
    DMatrixRMaj fit(Layout layout, double[] draw, double[][] residuals);

    /** Whether one row's error says nothing of another's. */
    boolean isIndependent();

    /** The shape of a fitted row's independent error. */
    NoiseShape shape(int row);

    /** The shape of the independent errors, in the group whose tails are heaviest. */
    NoiseShape heaviestTails();

    /** Makes the errors of new measurements, for one thread. */
    Predictive predictive(Layout layout);

    /** The distribution of each row's error. That of a row that is not fitted is conditioned on the fitted rows' residuals. */
    interface Predictive {
        /** Each row's error about one field's predictions, as a function of two independent probabilities; NaN where the noise is not known. */
        double[] errors(double[] draw, double[] predictions, double first, double second);

        /** One random draw of all rows' errors. Those of rows that are not fitted are drawn apart, each from its own distribution. */
        double[] sample(double[] draw, double[] predictions, RandomStream random);

        /** The scale of each row's independent error. */
        double[] scales(double[] draw, double[] predictions);

        /**
         * The fitted rows' residuals as scores that are independent and standard normal if this noise is right; zero in other rows.
         * Errors that rows have in common are drawn from their posterior and taken out.
         */
        double[] scores(double[] draw, double[] residuals, RandomStream random);

        /** Each fitted row's whole log density given the other rows' residuals; zero in the rows that are not fitted. */
        double[] conditionalLogDensities(double[] draw, double[] residuals);

        /** The posterior of each term that rows share. */
        default List<Term> terms(double[] draw, double[] predictions) {
            return List.of();
        }
    }

    /**
     * One error that several rows share, such as a late trigger.
     *
     * @param kind what the rows have in common, such as "source"
     * @param label which one of that kind it is
     */
    record Term(String kind, String label, int rows, double mean, double variance) {}
}
