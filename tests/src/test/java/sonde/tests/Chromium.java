package sonde.tests;

import java.util.List;
import java.util.stream.Stream;

/** How the tests start the browser. */
public final class Chromium {
    private Chromium() {}

    /** Headless, and without calling home. As root it will not start with its sandbox on. */
    public static List<String> flags() {
        return Stream.concat(
                        Stream.of(
                                "--headless",
                                "--disable-gpu",
                                "--disable-quic",
                                "--no-first-run",
                                "--disable-background-networking",
                                "--disable-component-update",
                                "--disable-sync"),
                        Stream.of("--no-sandbox")
                                .filter(flag -> System.getProperty("user.name").equals("root")))
                .toList();
    }
}
