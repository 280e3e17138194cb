package sonde.inference.method.baseline;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;

/** Remembers a pure function of a small integer. Threads may share it: at worst two work out the same value. */
final class Memo<T> {
    private final IntFunction<T> function;
    private final List<Optional<T>> values;

    Memo(int size, IntFunction<T> function) {
        this.function = function;
        this.values = new ArrayList<>(Collections.nCopies(size, Optional.empty()));
    }

    /** An Optional's field is final, so a thread that sees one sees its value whole. */
    T get(int index) {
        Optional<T> known = values.get(index);
        if (known.isEmpty()) {
            known = Optional.of(function.apply(index));
            values.set(index, known);
        }
        return known.get();
    }
}
