package sonde.api;

/** A model could not answer, through no fault of the field: a server is down, say, or a licence has lapsed. */
public class ModelOutage extends Exception {
    /** Takes a sentence for the user. */
    public ModelOutage(String message) {
        super(message);
    }

    /** Takes a sentence for the user, and what lay behind it. */
    public ModelOutage(String message, Throwable cause) {
        super(message, cause);
    }
}
