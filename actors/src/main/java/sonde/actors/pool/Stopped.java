package sonde.actors.pool;

/** The run was told to stop while tasks were under way. It is not a failure: the run goes on from its last checkpoint. */
public final class Stopped extends RuntimeException {
    public Stopped() {
        super("the run was stopped", null, false, false);
    }
}
