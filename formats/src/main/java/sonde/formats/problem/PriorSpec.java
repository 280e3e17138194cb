package sonde.formats.problem;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;
import sonde.inference.lanes.KernelPath;
import sonde.inference.method.pickle.FieldSource;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.Field;
import sonde.inference.posterior.FieldPrior;
import sonde.inference.prior.GaussianField;
import sonde.inference.prior.Measurements;

/** A kind of prior of the field, as a problem states it. {@link PriorSection#read} picks the kind. */
public interface PriorSpec {
    /** Does what is costly, or might come out otherwise a second time. A run stores the result, and never asks again. */
    NamedArrays derive(KernelPath path, Consumer<Warning> warnings);

    /** The prior in the coordinates that are sampled, from what {@link #derive} gave. */
    FieldPrior sampled(NamedArrays derived);

    /** The same with further modes, which complete the fields, if there are any. */
    default Optional<GaussianField> withTail(NamedArrays derived) {
        return Optional.empty();
    }

    /** Further figures for {@code check}, by name. */
    default Map<String, Number> figures(NamedArrays derived) {
        return Map.of();
    }

    /** The values that were fitted to the measurements, by name. */
    default Map<String, Double> fitted(NamedArrays derived) {
        return Map.of();
    }

    /** The direct measurements, whether they are kriged into the prior or weighed with the data. */
    default Measurements measurements() {
        return Measurements.NONE;
    }

    /** Data that bear on the prior's own parts and need no solve, such as depths from boreholes. It takes the field as it is sampled. */
    default Optional<Dataset> data(Field field) {
        return Optional.empty();
    }

    /** Where boreholes met interfaces, each a point of the field. */
    default List<double[]> drilledPoints() {
        return List.of();
    }

    /** The prior as the methods that work on residuals take it; nothing unless it is kriged. */
    default Optional<FieldSource> source(NamedArrays derived, KernelPath path) {
        return Optional.empty();
    }

    /** The doubles that it holds for so many cells: at the least, with {@code fewest} modes, and at the most, with {@code most}. */
    Size size(double cells, double fewest, double most);

    /**
     * A range of doubles, and how to make it smaller.
     *
     * @param key where the user can do that
     */
    record Size(String key, String remedy, double least, double generous) {}

    /** The kind in a word, such as the kernel's name. */
    String label();

    /** What to show the user of each of the prior's parameters, by name, in order. */
    Map<String, String> parameters(NamedArrays derived);
}
