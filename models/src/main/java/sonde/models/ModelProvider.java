package sonde.models;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.function.Supplier;
import sonde.api.ForwardModel;
import sonde.inference.field.Domain;
import sonde.inference.field.Mixing;
import sonde.inference.lanes.KernelPath;

/** One kind of forward model, found through {@link ServiceLoader}. */
public interface ModelProvider {
    /** The value of {@code model.kind}. */
    String kind();

    /** What the field is, in a word, for messages. */
    String property();

    /** The columns of the data that say where and when each datum is taken. */
    List<String> placeColumns();

    /** The column of the data that holds what was observed. */
    String observedColumn();

    /** The keys that {@code [model]} may have beside {@code kind}. */
    default List<String> keys() {
        return List.of();
    }

    /** The scalars that {@code [parameters]} may fix or infer. */
    default List<String> scalars() {
        return List.of();
    }

    /** The keys under {@code [noise]}, with their values, that suit this model's data where a problem leaves that section out. */
    default Map<String, String> usualNoise(Domain domain) {
        return Map.of();
    }

    /** Whether {@code model.fields} may list more than one. */
    default boolean takesSeveralFields() {
        return false;
    }

    /** How a cell that an interface between layers cuts gets its property. */
    default Mixing mixing() {
        return Mixing.ARITHMETIC;
    }

    /** Whether the model is the user's own. Its solves may be dear and may fail, so none is made unasked. */
    default boolean isOutside() {
        return false;
    }

    /** Whether an outside model is started once and then solves many fields, so that its first solve says little of its speed. */
    default boolean keepsRunning(OutsideSurvey survey) {
        return false;
    }

    /** The heap that preparing and solving take at the least, where that is much more than the field takes. */
    default double leastBytes(Domain domain) {
        return 0;
    }

    /** Checks a survey and works out what all its solves share. The factory makes one model for each worker. */
    Supplier<ForwardModel> prepare(Survey survey, KernelPath path);

    static List<ModelProvider> all() {
        return ServiceLoader.load(ModelProvider.class, ModelProvider.class.getClassLoader()).stream()
                .map(ServiceLoader.Provider::get)
                .sorted(Comparator.comparing(ModelProvider::kind))
                .toList();
    }
}
