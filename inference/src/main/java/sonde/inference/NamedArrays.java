package sonde.inference;

import java.util.Arrays;
import java.util.Collections;
import java.util.SortedMap;
import java.util.TreeMap;

/** Versioned named arrays: the one form in which any state is stored, so that a new method needs no new schema. */
public record NamedArrays(int version, SortedMap<String, double[]> arrays) {
    public NamedArrays {
        arrays = Collections.unmodifiableSortedMap(new TreeMap<>(arrays));
    }

    public static NamedArrays empty(int version) {
        return new NamedArrays(version, new TreeMap<>());
    }

    /** A copy with one array added or replaced. The array is shared, and must not change afterwards. */
    public NamedArrays with(String name, double... values) {
        SortedMap<String, double[]> changed = new TreeMap<>(arrays);
        changed.put(name, values);
        return new NamedArrays(version, changed);
    }

    /** As {@link #with}, for rows of equal length. */
    public NamedArrays withRows(String name, double[][] rows) {
        return with(name, Arrays.stream(rows).flatMapToDouble(Arrays::stream).toArray());
    }

    public boolean has(String name) {
        return arrays.containsKey(name);
    }

    public double[] get(String name) {
        double[] values = arrays.get(name);
        if (values == null) {
            throw new IllegalStateException("the stored state lacks its array '" + name + "'");
        }
        return values;
    }

    public double scalar(String name) {
        return get(name)[0];
    }

    public double scalar(String name, double fallback) {
        return has(name) ? scalar(name) : fallback;
    }

    /** A copy with a number added to a scalar, which counts as zero if it is absent. */
    public NamedArrays plus(String name, double more) {
        return with(name, scalar(name, 0) + more);
    }

    public boolean flag(String name) {
        return scalar(name, 0) > 0;
    }

    public NamedArrays with(String name, boolean flag) {
        return with(name, flag ? 1 : 0);
    }

    /** The same arrays, under another version of their layout. */
    public NamedArrays asVersion(int other) {
        return new NamedArrays(other, arrays);
    }

    /** Refuses a layout that a later version of Sonde wrote. */
    public NamedArrays requireVersionUpTo(int known) {
        if (version > known) {
            throw new SamplingFailure("the run's state has layout " + version
                    + ", and this version of Sonde reads up to " + known + "; open it with a later version");
        }
        return this;
    }

    /** A copy of an array, cut into rows. */
    public double[][] rows(String name, int width) {
        double[] values = get(name);
        double[][] rows = new double[values.length / width][];
        Arrays.setAll(rows, i -> Arrays.copyOfRange(values, i * width, (i + 1) * width));
        return rows;
    }

    /** A copy without the arrays whose names start so. */
    public NamedArrays without(String prefix) {
        SortedMap<String, double[]> changed = new TreeMap<>(arrays);
        changed.keySet().removeIf(name -> name.startsWith(prefix));
        return new NamedArrays(version, changed);
    }

    /** A copy that holds another whole state under a name, in place of any that was there. */
    public NamedArrays withNested(String name, NamedArrays inner) {
        SortedMap<String, double[]> changed = new TreeMap<>(without(name + "/").arrays);
        changed.put(name + "/", new double[] {inner.version});
        inner.arrays.forEach((own, values) -> changed.put(name + "/" + own, values));
        return new NamedArrays(version, changed);
    }

    public boolean hasNested(String name) {
        return has(name + "/");
    }

    public NamedArrays nested(String name) {
        String prefix = name + "/";
        SortedMap<String, double[]> inner = new TreeMap<>();
        arrays.forEach((full, values) -> {
            if (full.startsWith(prefix) && !full.equals(prefix)) {
                inner.put(full.substring(prefix.length()), values);
            }
        });
        return new NamedArrays((int) scalar(prefix), inner);
    }
}
