package sonde.inference.posterior;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.distribution.Distribution;

/**
 * The rows of a draw. In order they are:
 *
 * <ol>
 *   <li>the <em>inputs</em>, on which the predictions depend: each Gaussian field's coefficients ξ, and then the inferred
 *       trends and model scalars, and last any {@link LocalParameters};
 *   <li>the inferred <em>hyperparameters</em>: the fields' variances and lengths, and then the noise's parameters and the sds of any random effects;
 *   <li>the noise's <em>latent</em> variables, or the coordinates of the model's <em>state</em> for a method that samples it;
 *   <li>the log posterior density, up to a constant.
 * </ol>
 */
public final class Layout {
    private final List<Span> spans = new ArrayList<>();
    private final List<Parameter> sampled = new ArrayList<>();
    private final Map<String, Slot> slots = new HashMap<>();
    private final int modes;
    private final int inputs;
    private final int localRows;
    private final int firstNoiseRow;
    private final int globalRows;
    private final int stateRows;

    /** Where one Gaussian field's coefficients start, and where its variance and lengths are. */
    public record Span(Coefficients coefficients, int first, Slot variance, List<Slot> lengths) {
        public int count() {
            return coefficients.count();
        }

        /** What S is multiplied by in one lane of a block of draws. */
        public double relativeVariance(double[] draws, int lanes, int lane) {
            return variance.of(draws, lanes, lane) / coefficients.meanVariance();
        }
    }

    /** Whatever is listed twice under one name gets one place. */
    Layout(
            List<Coefficients> coefficients,
            List<Parameter> scalarInputs,
            List<Parameter> localInputs,
            List<Parameter> noise,
            List<Parameter> latent,
            int stateRows) {
        Map<String, Coefficients> distinct = new LinkedHashMap<>();
        coefficients.forEach(each -> distinct.putIfAbsent(each.name(), each));
        this.modes = distinct.values().stream().mapToInt(Coefficients::count).sum();
        scalarInputs.forEach(this::place);
        int shared = sampled.size();
        localInputs.forEach(this::place);
        this.localRows = sampled.size() - shared;
        this.inputs = modes + sampled.size();
        int first = 0;
        for (Coefficients each : distinct.values()) {
            spans.add(new Span(
                    each,
                    first,
                    place(each.variance()),
                    each.lengths().stream().map(this::place).toList()));
            first += each.count();
        }
        this.firstNoiseRow = modes + sampled.size();
        noise.forEach(this::place);
        this.globalRows = modes + sampled.size();
        latent.forEach(this::place);
        this.stateRows = stateRows;
    }

    private Slot place(Parameter parameter) {
        return slots.computeIfAbsent(parameter.name(), name -> {
            if (!parameter.prior().inferred()) {
                return new Slot(-1, parameter.prior().median());
            }
            sampled.add(parameter);
            return new Slot(modes + sampled.size() - 1, Double.NaN);
        });
    }

    /** A parameter that has no row keeps its fixed value, or is NaN. */
    public Slot slot(Parameter parameter) {
        Slot placed = slots.get(parameter.name());
        return placed != null
                ? placed
                : new Slot(
                        -1,
                        parameter.prior().inferred()
                                ? Double.NaN
                                : parameter.prior().median());
    }

    public List<Slot> slots(List<Parameter> parameters) {
        return parameters.stream().map(this::slot).toList();
    }

    public List<Span> spans() {
        return Collections.unmodifiableList(spans);
    }

    public Span span(Coefficients coefficients) {
        return spans.stream()
                .filter(span -> span.coefficients().name().equals(coefficients.name()))
                .findAny()
                .orElseThrow();
    }

    /** The rows of ξ, over all fields. */
    public int modes() {
        return modes;
    }

    /** The rows that the predictions depend on. */
    public int inputs() {
        return inputs;
    }

    /** How many of the inputs are local parameters. */
    public int localRows() {
        return localRows;
    }

    /** The row after the fields' variances and lengths. */
    public int firstNoiseRow() {
        return firstNoiseRow;
    }

    /** The inputs and the hyperparameters. */
    public int globalRows() {
        return globalRows;
    }

    /** How many rows hold the noise's latent variables. Users are not shown them. */
    public int latentRows() {
        return modes + sampled.size() - globalRows;
    }

    /** How many rows hold the model's state. They have no {@link #prior}. */
    public int stateRows() {
        return stateRows;
    }

    /** All rows but the log density. */
    public int dimension() {
        return modes + sampled.size() + stateRows;
    }

    /** All rows, the log density included. */
    public int drawWidth() {
        return dimension() + 1;
    }

    /** The prior of a row that is not one of ξ. */
    public Distribution prior(int row) {
        return sampled.get(row - modes).prior();
    }

    public String name(int row) {
        for (Span span : spans) {
            if (row < span.first() + span.count()) {
                return span.coefficients().name() + "." + (row - span.first() + 1);
            }
        }
        int state = row - modes - sampled.size();
        return state >= 0 ? "eta." + (state + 1) : sampled.get(row - modes).name();
    }

    /** Draws of another layout in this one. Rows are matched by name, and are NaN where the other has none. */
    public double[][] drawsFrom(Layout other, double[][] draws) {
        Map<String, Integer> rows = other.rowsByName();
        int[] sources = IntStream.range(0, drawWidth())
                .map(row -> row == dimension() ? other.dimension() : rows.getOrDefault(name(row), -1))
                .toArray();
        return Arrays.stream(draws)
                .map(draw -> Arrays.stream(sources)
                        .mapToDouble(row -> row < 0 ? Double.NaN : draw[row])
                        .toArray())
                .toArray(double[][]::new);
    }

    /** The row of each name. */
    public Map<String, Integer> rowsByName() {
        Map<String, Integer> rows = new HashMap<>();
        IntStream.range(0, dimension()).forEach(row -> rows.put(name(row), row));
        return rows;
    }

    /** The rows of the named parameters, in the order that results list them: variances and lengths, trends and scalars, noise. */
    public int[] parameterRows() {
        return Stream.of(
                        IntStream.range(inputs, firstNoiseRow),
                        IntStream.range(modes, inputs - localRows),
                        IntStream.range(firstNoiseRow, globalRows))
                .flatMapToInt(rows -> rows)
                .toArray();
    }

    /** Each input's prior centre: zero for ξ. */
    public double[] inputCentres() {
        return Arrays.copyOf(medianDraw(), inputs);
    }

    /** A draw with ξ at zero, and each parameter at its prior's median, or at 1 if that is improper. */
    public double[] medianDraw() {
        double[] draw = new double[drawWidth()];
        for (int row = modes; row < modes + sampled.size(); row++) {
            draw[row] = prior(row).proper() ? prior(row).median() : 1;
        }
        return draw;
    }

    /** Each input's prior scale: 1 for ξ, whose covariance averages to the identity. */
    public double[] inputScales() {
        return IntStream.range(0, inputs)
                .mapToDouble(row -> row < modes ? 1 : prior(row).spread())
                .toArray();
    }

    /** Moves the trends and scalars of a draw, in place, to where their priors have mass. */
    public double[] clampInputs(double[] draw) {
        for (int row = modes; row < inputs; row++) {
            draw[row] = prior(row).intoSupport(draw[row]);
        }
        return draw;
    }
}
