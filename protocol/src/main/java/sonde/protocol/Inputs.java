package sonde.protocol;

import java.util.List;
import java.util.Map;

/**
 * The problem as the user gave it.
 *
 * @param files the files that it names, by the key that names each
 * @param overrides each {@code section.key=value} given in place of the problem's own, in order
 * @param defaults what Sonde chose for keys that were left out, in the same form
 */
public record Inputs(File problem, Map<String, File> files, List<String> overrides, List<String> defaults) {
    /** A file's name as the user knows it, and its bytes. */
    public record File(String name, byte[] content) {}
}
