package sonde.inference.plan;

/** A problem asks for something that cannot be done. The message is for the user. */
public final class Refusal extends RuntimeException {
    private final String key;

    Refusal(String key, String message) {
        super(message);
        this.key = key;
    }

    /** The problem's key that is at fault. */
    public String key() {
        return key;
    }
}
