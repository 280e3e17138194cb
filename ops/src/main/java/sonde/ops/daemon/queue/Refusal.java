package sonde.ops.daemon.queue;

/** The daemon will not do what it was asked. The message says why, and is shown as it is. */
public final class Refusal extends RuntimeException {
    private final Reason reason;

    /** The kinds of refusal, each with its HTTP status. */
    public enum Reason {
        BAD_INPUT(400),
        NO_TOKEN(401),
        FORBIDDEN(403),
        NOT_FOUND(404),
        TOO_SLOW(408),
        WRONG_STATUS(409),
        TOO_LARGE(413),
        BUSY(429),
        UNAVAILABLE(503);

        private final int status;

        Reason(int status) {
            this.status = status;
        }

        public int status() {
            return status;
        }
    }

    public Refusal(Reason reason, String message) {
        super(message);
        this.reason = reason;
    }

    public Reason reason() {
        return reason;
    }
}
