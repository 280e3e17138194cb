package sonde.formats.problem;

import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.LatentField;

/** A kind of prior of the field, as a problem states it. {@link PriorSection#read} picks the kind. */
public interface FieldPrior {
    /** Does what is costly, or might come out otherwise a second time. A run stores the result, and never asks again. */
    NamedArrays derive(KernelPath path, Consumer<Warning> warnings);

    /** The prior in the coordinates that are sampled, from what {@link #derive} gave. */
    LatentField sampled(NamedArrays derived);

    /** The same with further modes, which complete the fields, if there are any. */
    default Optional<LatentField> withTail(NamedArrays derived) {
        return Optional.empty();
    }

    /** Further figures for {@code check}, by name. */
    default Map<String, Number> figures(NamedArrays derived) {
        return Map.of();
    }

    /** The kind in a word, such as the kernel's name. */
    String label();

    /** What to show the user of each of the prior's parameters, by name, in order. */
    Map<String, String> parameters(NamedArrays derived);
}
