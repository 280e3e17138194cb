package sonde.engine.api;

/** Something to know before trusting a result. */
public final class RunWarning {
    private final String code;
    private final String message;

    RunWarning(String code, String message) {
        this.code = code;
        this.message = message;
    }

    /** A name that stays the same from version to version, such as {@code not_converged}. */
    public String code() {
        return code;
    }

    /** What happened, and what to do. Its wording may change. */
    public String message() {
        return message;
    }

    @Override
    public String toString() {
        return code + ": " + message;
    }
}
