package sonde.ops.cli;

/** The exit statuses. After a signal the JVM itself gives 130 or 143. */
final class ExitStatus {
    static final int DONE = 0;
    static final int FAILED = 1;
    static final int BAD_INPUT = 2;
    static final int AT_LIMIT = 3;
    static final int INTERRUPTED = 130;

    private ExitStatus() {}
}
