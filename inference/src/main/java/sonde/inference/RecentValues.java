package sonde.inference;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

/** Remembers the last few values of a pure function of some numbers. One thread at a time may use it. */
public final class RecentValues<T> {
    private int capacity;
    private final Function<double[], T> function;

    /** The most recently used first. */
    private final List<Entry<T>> entries = new ArrayList<>();

    private record Entry<T>(double[] argument, T value) {}

    public RecentValues(int capacity, Function<double[], T> function) {
        this.capacity = capacity;
        this.function = function;
    }

    /** Makes room for at least so many. */
    public void reserve(int wanted) {
        capacity = Math.max(capacity, wanted);
    }

    /** The argument must not change afterwards. */
    public T at(double[] argument) {
        int index = 0;
        while (index < entries.size() && !Arrays.equals(entries.get(index).argument, argument)) {
            index++;
        }
        Entry<T> entry =
                index < entries.size() ? entries.remove(index) : new Entry<>(argument, function.apply(argument));
        entries.add(0, entry);
        if (entries.size() > capacity) {
            entries.remove(capacity);
        }
        return entry.value;
    }
}
