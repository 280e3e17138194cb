package sonde.ops.daemon.queue;

import java.util.Arrays;
import java.util.Set;
import sonde.engine.problem.Submission;
import sonde.inference.Figures;

/**
 * What the operator allows.
 *
 * @param active runs that sample at once
 * @param threads for each of them
 * @param queued runs that wait
 * @param memoryBytes for one problem, by its estimate
 * @param models the kinds of model that may run
 */
public record Limits(int active, int threads, int queued, long uploadBytes, long memoryBytes, Set<String> models) {
    /** These run no command, load no class and call no address. A new kind is refused until it is listed here. */
    public static final Set<String> HARMLESS_MODELS =
            Set.of("diffusion", "traveltime", "linear", "darcy", "elasticity", "resistivity");

    public static final long MEGABYTE = 1_000_000;

    /** Refuses a problem that asks for more than is allowed. */
    void admit(Submission.Needs needs) {
        requireAllowed(needs.model());
        if (needs.memoryBytes() > memoryBytes) {
            throw new Refusal(
                    Refusal.Reason.TOO_LARGE,
                    "the problem needs about " + megabytes(needs.memoryBytes()) + " of memory, and the limit is "
                            + megabytes(memoryBytes)
                            + "; use fewer cells, modes or chains or a lower stop.ess, or have --max-memory raised");
        }
    }

    void requireAllowed(String kinds) {
        Arrays.stream(kinds.split(",")).forEach(this::requireKind);
    }

    private void requireKind(String model) {
        if (!models.contains(model)) {
            throw new Refusal(
                    Refusal.Reason.FORBIDDEN,
                    "this daemon does not run models of the kind '" + model
                            + "'; its operator can allow them with --allow-model " + model);
        }
    }

    /** Rounded up. */
    public static String megabytes(long bytes) {
        return Figures.count((bytes + MEGABYTE - 1) / MEGABYTE) + " MB";
    }
}
