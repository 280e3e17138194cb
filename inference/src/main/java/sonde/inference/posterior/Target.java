package sonde.inference.posterior;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.lanes.KernelPath;

/** The posterior that every method targets: any number of fields, and any number of data sets that depend on them. */
public final class Target {
    private final List<Field> fields;
    private final List<Dataset> datasets;
    private final boolean priorOnly;
    private final Layout layout;
    private final Observations observations;
    private final List<Group> groups = new ArrayList<>();

    /** A {@link NoiseModel.Group}, with its rows numbered over all the data sets. */
    public record Group(Slot level, int[] rows) {}

    /** With {@code priorOnly} the data are ignored, and the noise, whose prior may be improper, is left out. */
    public Target(List<Field> fields, List<Dataset> datasets, boolean priorOnly) {
        this(fields, datasets, priorOnly, 0);
    }

    private Target(List<Field> fields, List<Dataset> datasets, boolean priorOnly, int stateRows) {
        this.fields = fields;
        this.datasets = datasets;
        this.priorOnly = priorOnly;
        this.layout = new Layout(
                all(fields, field -> field.prior().coefficients()),
                Stream.concat(
                                all(fields, field -> field.prior().inputs()).stream(),
                                all(datasets, Dataset::scalars).stream())
                        .toList(),
                all(datasets, dataset -> dataset.locals().inputs()),
                Stream.concat(
                                all(counted(), dataset -> dataset.noise().parameters()).stream(),
                                all(datasets, dataset -> dataset.locals().sds()).stream())
                        .toList(),
                all(counted(), dataset -> dataset.noise().latentVariables()),
                stateRows);
        this.observations = new Observations(
                datasets.stream()
                        .flatMapToDouble(
                                dataset -> Arrays.stream(dataset.observations().values()))
                        .toArray(),
                datasets.stream()
                        .flatMapToInt(dataset -> Arrays.stream(
                                overall(dataset, dataset.observations().fitted())))
                        .toArray());
        for (Dataset dataset : counted()) {
            dataset.noise()
                    .groups()
                    .forEach(
                            group -> groups.add(new Group(layout.slot(group.level()), overall(dataset, group.rows()))));
        }
    }

    private static <A, B> List<B> all(List<A> owners, Function<A, List<B>> parts) {
        return owners.stream().flatMap(owner -> parts.apply(owner).stream()).toList();
    }

    private int[] overall(Dataset dataset, int[] rows) {
        int first = firstRow(dataset);
        return Arrays.stream(rows).map(row -> first + row).toArray();
    }

    /** The same posterior, with one field under another prior. */
    public Target with(Field changed) {
        UnaryOperator<List<Field>> replaced = some -> some.stream()
                .map(field -> field.name().equals(changed.name()) ? changed : field)
                .toList();
        return new Target(
                replaced.apply(fields),
                datasets.stream()
                        .map(old -> new Dataset(
                                old.name(),
                                replaced.apply(old.fields()),
                                old.scalars(),
                                old.models(),
                                old.observations(),
                                old.noise(),
                                old.sharesSolve(),
                                old.locals()))
                        .toList(),
                priorOnly,
                layout.stateRows());
    }

    /** The same fields and parameters, for other data or models. */
    public Target with(List<Dataset> others) {
        return new Target(fields, others, priorOnly, layout.stateRows());
    }

    /** A copy whose draws also hold some coordinates of the model's state. */
    public Target withStateRows(int count) {
        return new Target(fields, datasets, priorOnly, count);
    }

    public Layout layout() {
        return layout;
    }

    public List<Field> fields() {
        return fields;
    }

    public List<Dataset> datasets() {
        return datasets;
    }

    public Dataset dataset(String name) {
        return datasets.stream()
                .filter(dataset -> dataset.name().equals(name))
                .findAny()
                .orElseThrow();
    }

    /** One data set's rows of each of some predictions of them all. */
    public double[][] rowsOf(Dataset dataset, double[][] predictions) {
        int first = firstRow(dataset);
        return datasets.size() == 1
                ? predictions
                : Arrays.stream(predictions)
                        .map(all -> Arrays.copyOfRange(all, first, first + dataset.rows()))
                        .toArray(double[][]::new);
    }

    /** The data sets that the likelihood counts. */
    public List<Dataset> counted() {
        return datasets.stream()
                .filter(dataset -> !priorOnly && dataset.observations().fitted().length > 0)
                .toList();
    }

    /** The first data set of each solve. Those that share it follow, and its model's outputs are the rows of them all. */
    public List<Dataset> solves() {
        return datasets.stream().filter(dataset -> !dataset.sharesSolve()).toList();
    }

    public boolean hasLocalParameters() {
        return datasets.stream().anyMatch(dataset -> !dataset.locals().isEmpty());
    }

    public boolean priorOnly() {
        return priorOnly;
    }

    /** All the data sets end to end, as predictions are. */
    public Observations observations() {
        return observations;
    }

    /** Where one data set starts in the {@link #observations}. */
    public int firstRow(Dataset dataset) {
        return datasets.stream()
                .takeWhile(earlier -> !earlier.name().equals(dataset.name()))
                .mapToInt(Dataset::rows)
                .sum();
    }

    /** Of the data that the likelihood counts. */
    public List<Group> groups() {
        return Collections.unmodifiableList(groups);
    }

    /** Makes the densities of all direct measurements, for one thread. */
    public List<MeasurementDensity> measurementDensities() {
        return fields.stream()
                .flatMap(field -> field.prior().measurementDensities(layout).stream())
                .toList();
    }

    /** Whether every model is of some kind, such as {@code Differentiable}. */
    public boolean modelsAre(Class<?> kind) {
        return solves().stream()
                .allMatch(dataset -> kind.isInstance(dataset.models().get()));
    }

    /** Whether some model has a faster twin. */
    public boolean hasApproximations() {
        return solves().stream().anyMatch(dataset -> dataset.models().get() instanceof Approximable);
    }

    /** Whether the same coefficients and trends mean the same fields under another target, whatever other unknowns either has. */
    public boolean hasSameFields(Target other) {
        return other.layout.modes() == layout.modes()
                && new Target(fields, List.of(), true).hasFieldsOf(new Target(other.fields, List.of(), true));
    }

    /** Whether the same inputs mean the same fields under another target, as far as one arbitrary draw can show. */
    public boolean hasFieldsOf(Target other) {
        if (other.layout.inputs() != layout.inputs()
                || other.layout.modes() != layout.modes()
                || other.fields.size() != fields.size()) {
            return false;
        }
        double[] probe = layout.inputCentres();
        double[] scales = layout.inputScales();
        Arrays.setAll(probe, row -> probe[row] + scales[row] * StrictMath.sin(row + 1));
        return IntStream.range(0, fields.size())
                .allMatch(k -> Arrays.equals(
                        fields.get(k).properties(layout, KernelPath.best()).apply(probe),
                        other.fields
                                .get(k)
                                .properties(other.layout, KernelPath.best())
                                .apply(probe)));
    }
}
