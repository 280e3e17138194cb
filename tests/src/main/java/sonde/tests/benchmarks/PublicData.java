package sonde.tests.benchmarks;

import java.nio.file.Path;
import java.util.Objects;

/** Where the data of docs/public-data.md are. */
public final class PublicData {
    private static final String FOLDER = Objects.requireNonNullElse(System.getenv("SONDE_DATA"), "../shared/data");

    private PublicData() {}

    /** Unless SONDE_DATA is absolute, the result is relative to the checkout. */
    public static Path of(String relative) {
        return Path.of(FOLDER, relative);
    }
}
