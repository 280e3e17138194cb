package sonde.formats;

/** Something that the user gave is wrong. The message names the place and the cause, and is shown as it is. */
public final class InputException extends RuntimeException {
    /** A fault in a whole file or an option. */
    public InputException(String place, String cause) {
        super(place + ": " + cause);
    }

    /** A fault on one line of a file, counted from 1. */
    public InputException(String file, int line, String cause) {
        this(file + ":" + line, cause);
    }
}
