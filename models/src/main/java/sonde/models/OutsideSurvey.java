package sonde.models;

import java.time.Duration;
import java.util.List;
import java.util.Map;

/** What an outside model needs to know beyond its {@link Survey}. Keys are those under {@code [model]}. */
public interface OutsideSurvey extends Survey {

    /** Of all its fields. */
    int cells();

    String text(String key);

    /** A list of strings or numbers, as text. One alone counts as a list, and an unset key as an empty one. */
    List<String> texts(String key);

    /** Whether a key holds a list. */
    boolean isList(String key);

    boolean flag(String key);

    Duration duration(String key, Duration fallback);

    /** All that is under {@code model.config}, as nested maps. */
    Map<String, Object> config();

    /** A file beside the problem, which the run then keeps. The key is the one that names it. */
    byte[] file(String key, String name);

    /** Whether {@link #file} would find one. */
    boolean hasFile(String name);

    /** The files in a folder beside the problem, at any depth; none if there is no such folder. */
    List<String> filesIn(String folder);

    /** The names under {@code [parameters]}, in the order written. */
    List<String> scalars();

    /** The data, with all their columns. */
    Sheet data();
}
