package sonde.inference.posterior;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.distribution.Distribution;
import sonde.inference.field.Transform;
import sonde.inference.prior.Basis;
import sonde.inference.prior.KernelPrior;

/**
 * What every sampler of a kernel prior targets, and the layout of its draws.
 *
 * <p>A draw holds the model's <em>inputs</em>, which are ξ and then the inferred mean and scalars; the inferred
 * <em>hyperparameters</em>, which are the variance, length and noise levels; and last the log posterior density in those
 * coordinates, up to a constant.
 */
public final class Posterior {
    private final Basis basis;
    private final Transform transform;
    private final Observations observations;
    private final boolean priorOnly;
    private final List<Parameter> parameters = new ArrayList<>();
    private final Slot mean;
    private final Map<String, Slot> scalars = new LinkedHashMap<>();
    private final int inputs;
    private final Slot variance;
    private final Slot length;
    private final List<Slot> levels = new ArrayList<>();

    /**
     * Where a scalar's value is found.
     *
     * @param row its row in a draw, or -1 if it is not sampled
     * @param fixed its value if it is fixed; NaN if it is sampled or left out
     */
    public record Slot(int row, double fixed) {
        public double of(double[] block, int lanes, int lane) {
            return row < 0 ? fixed : block[row * lanes + lane];
        }

        public double of(double[] draw) {
            return of(draw, 1, 0);
        }
    }

    /** With {@code priorOnly} the data are ignored, and the noise, whose prior may be improper, is left out. */
    public Posterior(
            Basis basis,
            KernelPrior prior,
            Transform transform,
            List<Parameter> modelScalars,
            Observations observations,
            boolean priorOnly) {
        this.basis = basis;
        this.transform = transform;
        this.observations = observations;
        this.priorOnly = priorOnly;
        this.mean = place(new Parameter("mean", prior.mean()));
        for (Parameter scalar : modelScalars) {
            scalars.put(scalar.name(), place(scalar));
        }
        this.inputs = basis.modes() + parameters.size();
        this.variance = place(new Parameter("variance", prior.variance()));
        this.length = place(new Parameter("length", prior.length()));
        for (Parameter level : observations.levels()) {
            levels.add(priorOnly && level.prior().inferred() ? new Slot(-1, Double.NaN) : place(level));
        }
    }

    private Slot place(Parameter parameter) {
        if (!parameter.prior().inferred()) {
            return new Slot(-1, parameter.prior().median());
        }
        parameters.add(parameter);
        return new Slot(basis.modes() + parameters.size() - 1, Double.NaN);
    }

    public Basis basis() {
        return basis;
    }

    public Transform transform() {
        return transform;
    }

    public Observations observations() {
        return observations;
    }

    public boolean priorOnly() {
        return priorOnly;
    }

    public int modes() {
        return basis.modes();
    }

    /** The rows of a draw that the predictions depend on. */
    public int inputs() {
        return inputs;
    }

    /** The inputs and the hyperparameters. */
    public int dimension() {
        return modes() + parameters.size();
    }

    /** The rows of a draw, the log density included. */
    public int drawWidth() {
        return dimension() + 1;
    }

    /** The prior of a row that is not one of ξ. */
    public Distribution prior(int row) {
        return parameters.get(row - modes()).prior();
    }

    public String name(int row) {
        return row < modes() ? "xi." + (row + 1) : parameters.get(row - modes()).name();
    }

    /** The rows that are not ξ, in the order that results list them: variance, length, mean, scalars, noise. */
    public int[] parameterRows() {
        return Stream.of(List.of(variance, length, mean), scalars.values(), levels)
                .flatMap(Collection::stream)
                .mapToInt(Slot::row)
                .filter(row -> row >= 0)
                .toArray();
    }

    public Slot mean() {
        return mean;
    }

    public Map<String, Slot> scalars() {
        return Collections.unmodifiableMap(scalars);
    }

    public Slot variance() {
        return variance;
    }

    public Slot length() {
        return length;
    }

    /** The noise level of a group of data. */
    public Slot level(int group) {
        return levels.get(group);
    }

    /** The groups of data that the likelihood counts. */
    public int groups() {
        return priorOnly ? 0 : levels.size();
    }

    /** Each input's prior centre: zero for ξ. */
    public double[] inputCentres() {
        return IntStream.range(0, inputs)
                .mapToDouble(row -> row < modes() ? 0 : prior(row).median())
                .toArray();
    }

    /** Each input's prior scale: 1 for ξ, whose covariance averages to the identity. */
    public double[] inputScales() {
        return IntStream.range(0, inputs)
                .mapToDouble(row -> row < modes() ? 1 : prior(row).spread())
                .toArray();
    }

    /** Moves the mean and scalars of some inputs to where their priors have mass. */
    public double[] clampInputs(double[] values) {
        for (int row = modes(); row < inputs; row++) {
            if (prior(row).logDensity(values[row]) == Double.NEGATIVE_INFINITY) {
                values[row] = prior(row).clamp(values[row]);
            }
        }
        return values;
    }
}
