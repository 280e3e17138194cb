package sonde.inference.posterior;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.distribution.Distribution;
import sonde.inference.field.Transform;
import sonde.inference.lanes.KernelPath;
import sonde.inference.prior.Basis;
import sonde.inference.prior.KernelPrior;

/**
 * What every sampler targets, and the layout of its draws.
 *
 * <p>A draw holds the model's <em>inputs</em>, which are ξ and then the inferred trend and scalars; the inferred
 * <em>hyperparameters</em>, which are the variance, lengths and noise levels; any rows of the model's state, for a method that
 * samples that too; and last the log posterior density in those
 * coordinates, up to a constant.
 */
public final class Posterior {
    private final LatentField field;
    private final List<Parameter> modelScalars;
    private final int stateRows;
    private final Transform transform;
    private final Observations observations;
    private final boolean priorOnly;
    private final List<Parameter> parameters = new ArrayList<>();
    private final Slot mean;
    private final List<Slot> slopes;
    private final Map<String, Slot> scalars = new LinkedHashMap<>();
    private final int inputs;
    private final Slot variance;
    private final List<Slot> lengths;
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
            LatentField field,
            Transform transform,
            List<Parameter> modelScalars,
            Observations observations,
            boolean priorOnly) {
        this(field, transform, modelScalars, observations, priorOnly, 0);
    }

    /** For a kernel prior of one length about a constant mean. */
    public Posterior(
            Basis basis,
            KernelPrior prior,
            Transform transform,
            List<Parameter> modelScalars,
            Observations observations,
            boolean priorOnly) {
        this(LatentField.of(basis, prior), transform, modelScalars, observations, priorOnly);
    }

    private Posterior(
            LatentField field,
            Transform transform,
            List<Parameter> modelScalars,
            Observations observations,
            boolean priorOnly,
            int stateRows) {
        this.field = field;
        this.modelScalars = modelScalars;
        this.stateRows = stateRows;
        this.transform = transform;
        this.observations = observations;
        this.priorOnly = priorOnly;
        this.mean = place(new Parameter("mean", field.trend().mean()));
        this.slopes = field.trend().slopes().stream()
                .map(slope -> place(slope.parameter()))
                .toList();
        for (Parameter scalar : modelScalars) {
            scalars.put(scalar.name(), place(scalar));
        }
        this.inputs = modes() + parameters.size();
        this.variance = place(new Parameter("variance", field.variance()));
        this.lengths = field.lengths().stream().map(this::place).toList();
        for (Parameter level : observations.levels()) {
            levels.add(priorOnly && level.prior().inferred() ? new Slot(-1, Double.NaN) : place(level));
        }
    }

    private Slot place(Parameter parameter) {
        if (!parameter.prior().inferred()) {
            return new Slot(-1, parameter.prior().median());
        }
        parameters.add(parameter);
        return new Slot(modes() + parameters.size() - 1, Double.NaN);
    }

    /** The same posterior of a field in other coordinates. */
    public Posterior in(LatentField other) {
        return new Posterior(other, transform, modelScalars, observations, priorOnly, stateRows);
    }

    /** A copy whose draws also hold some coordinates of the model's state, which have no {@link #prior}. */
    public Posterior withStateRows(int count) {
        return new Posterior(field, transform, modelScalars, observations, priorOnly, count);
    }

    /** How many of the rows before the log density are the model's state. */
    public int stateRows() {
        return stateRows;
    }

    public LatentField field() {
        return field;
    }

    public Basis basis() {
        return field.basis();
    }

    /** Whether the same inputs mean the same field under another posterior, as far as one arbitrary field can show. */
    public boolean hasFieldsOf(Posterior other) {
        if (other.inputs != inputs || other.modes() != modes()) {
            return false;
        }
        double[] probe = inputCentres();
        double[] scales = inputScales();
        Arrays.setAll(probe, row -> probe[row] + scales[row] * StrictMath.sin(row + 1));
        return Arrays.equals(
                new FieldSynthesis(this, KernelPath.best()).property(probe),
                new FieldSynthesis(other, KernelPath.best()).property(probe));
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
        return field.basis().modes();
    }

    /** The rows of a draw that the predictions depend on. */
    public int inputs() {
        return inputs;
    }

    /** The inputs, the hyperparameters and any state. */
    public int dimension() {
        return modes() + parameters.size() + stateRows;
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
        int state = row - modes() - parameters.size();
        if (state >= 0) {
            return "eta." + (state + 1);
        }
        return row < modes() ? "xi." + (row + 1) : parameters.get(row - modes()).name();
    }

    /** The rows that are not ξ, in the order that results list them: variance, lengths, trend, scalars, noise. */
    public int[] parameterRows() {
        return Stream.of(List.of(variance), lengths, List.of(mean), slopes, scalars.values(), levels)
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

    /** The first of the {@link #lengths}. */
    public Slot length() {
        return lengths.get(0);
    }

    /** One for all axes, or one for each. */
    public List<Slot> lengths() {
        return lengths;
    }

    /** The values of the {@link #lengths} in one lane of a block of draws. */
    public double[] lengthsOf(double[] draws, int lanes, int lane) {
        double[] values = new double[lengths.size()];
        for (int i = 0; i < values.length; i++) {
            values[i] = lengths.get(i).of(draws, lanes, lane);
        }
        return values;
    }

    /** The noise level of each group of data in one lane of a block of draws. */
    public double[] levelsOf(double[] draws, int lanes, int lane) {
        return levels.stream()
                .mapToDouble(level -> level.of(draws, lanes, lane))
                .toArray();
    }

    /** In the order of the trend's. */
    public List<Slot> slopes() {
        return slopes;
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

    /** Moves the trend and scalars of some inputs to where their priors have mass. */
    public double[] clampInputs(double[] values) {
        for (int row = modes(); row < inputs; row++) {
            if (prior(row).logDensity(values[row]) == Double.NEGATIVE_INFINITY) {
                values[row] = prior(row).clamp(values[row]);
            }
        }
        return values;
    }
}
