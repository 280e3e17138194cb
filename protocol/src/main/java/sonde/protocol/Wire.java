package sonde.protocol;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.SortedMap;
import java.util.TreeMap;
import sonde.inference.NamedArrays;

/** What a coordinator and its workers say to each other. Actors are named as Akka writes their addresses. */
public sealed interface Wire {
    /**
     * A worker asks to be taken on, and goes on asking to see that the coordinator is still there.
     *
     * @param node the number of its actor system
     * @param process stays the same when it makes a new one
     * @param inbox takes the messages that must all arrive, in order
     */
    record Hello(String version, long node, long process, int slots, String replyTo, String inbox) implements Wire {}

    /** The answer to each {@link Hello}. After this long without one, the worker is to start afresh. */
    record Welcome(String inbox, Duration timeout) implements Wire {}

    /** The coordinator will not have the worker. */
    record Refusal(String reason) implements Wire {}

    /** The sender is stopping in good order. */
    record Farewell(long node) implements Wire {}

    /** Comes before a run's first task. */
    record Brief(long run, Commission commission) implements Wire {}

    /** How the method's state for the walks that follow differs from the last. */
    record State(long run, NamedArrays changed, List<String> removed) implements Wire {
        public static State between(long run, NamedArrays before, NamedArrays now) {
            SortedMap<String, double[]> changed = new TreeMap<>(now.arrays());
            changed.entrySet()
                    .removeIf(array ->
                            Arrays.equals(array.getValue(), before.arrays().get(array.getKey())));
            return new State(
                    run,
                    new NamedArrays(now.version(), changed),
                    before.arrays().keySet().stream()
                            .filter(name -> !now.has(name))
                            .toList());
        }

        public NamedArrays applyTo(NamedArrays before) {
            NavigableMap<String, double[]> arrays = new TreeMap<>(before.arrays());
            removed.forEach(arrays::remove);
            arrays.putAll(changed.arrays());
            return new NamedArrays(changed.version(), arrays);
        }
    }

    /** A walk travels without its method's state. The worker ends each issue with one of the last three messages here. */
    record Issue(long run, long id, Task task) implements Wire {}

    /** The answer is no longer needed. */
    record Cancel(long run, long id) implements Wire {}

    /** The run has ended. */
    record Forget(long run) implements Wire {}

    /** The task is done. */
    record Answered(long id, Answer answer) implements Wire {}

    /** The task failed, or was cancelled. */
    record Failed(long id, String cause) implements Wire {}

    /** The worker will do none of this task's run. */
    record Declined(long id, String reason) implements Wire {}
}
