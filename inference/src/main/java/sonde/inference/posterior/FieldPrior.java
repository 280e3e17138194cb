package sonde.inference.posterior;

import java.util.List;
import java.util.stream.Stream;
import sonde.inference.lanes.KernelPath;

/**
 * The prior of one latent field: a differentiable map from Gaussian coefficients and scalars to cells. It is immutable, and
 * finds its rows in a {@link Layout}.
 */
public interface FieldPrior {
    int cells();

    /** The Gaussian fields that it is made from. */
    List<Coefficients> coefficients();

    /** The scalars that the field depends on, such as its mean. */
    List<Parameter> inputs();

    /** Whether the field is linear in its coefficients. Only then can a few cells be made without the rest. */
    boolean isLinear();

    /** The share of the prior variance that the modes hold, on average over the hyperparameters. */
    double capturedVariance();

    /** The same at the lengths in a draw. */
    double capturedVariance(Layout layout, double[] draw);

    /** Makes the densities of the field's direct measurements, for one thread. */
    List<MeasurementDensity> measurementDensities(Layout layout);

    /** The same prior with a suffix on every name that is its own, so that a target can hold it beside another. */
    FieldPrior named(String suffix);

    /** Its variances, lengths and inputs, less any that it takes from another field. */
    default List<Parameter> ownParameters() {
        return Stream.concat(
                        coefficients().stream()
                                .flatMap(xi -> Stream.concat(Stream.of(xi.variance()), xi.lengths().stream())),
                        inputs().stream())
                .toList();
    }

    /** The number of its coefficients. */
    default int modes() {
        return coefficients().stream().mapToInt(Coefficients::count).sum();
    }

    Worker worker(Layout layout, KernelPath path);

    /** Applies the map to blocks of draws, for one thread at a time. */
    interface Worker {
        /** Fills a block with the field in as many cells as it has rows, from {@code firstCell}. */
        void latent(double[] draws, int lanes, int firstCell, double[] field);

        /** Adds to the inputs' rows of a block the derivatives by them, given those by the whole field last made. */
        void pullBack(double[] byCell, int lanes, double[] byDraw);
    }
}
