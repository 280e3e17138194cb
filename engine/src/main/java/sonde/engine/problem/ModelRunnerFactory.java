package sonde.engine.problem;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import sonde.actors.BlockTaskRunner;
import sonde.actors.cluster.TaskRunnerFactory;
import sonde.actors.outside.Simulator;
import sonde.actors.pool.TaskRunner;
import sonde.engine.Version;
import sonde.formats.problem.Outline;
import sonde.inference.SamplingFailure;
import sonde.inference.lanes.MultiplyAdd;
import sonde.protocol.Commission;

/**
 * Builds, on a worker, what the coordinator's runs need.
 *
 * @param allowed the kinds of model that run the user's own code, and that this worker may run
 */
public record ModelRunnerFactory(Set<String> allowed) implements TaskRunnerFactory {
    /** With these, whoever sends the problem can run any code. */
    public static final List<String> GUARDED = List.of("command", "java");

    /** What a coordinator and its workers must share to compute the same bits: the build, and how the processor rounds. */
    public static String version() {
        return Version.current() + (MultiplyAdd.isFused() ? "" : " on a processor without fused multiply-add");
    }

    @Override
    public Optional<String> refusal(String kinds) {
        return Arrays.stream(kinds.split(","))
                .filter(kind -> GUARDED.contains(kind) && !allowed.contains(kind))
                .findFirst()
                .map(kind -> "it runs " + kind + " models only if started with --allow-model " + kind);
    }

    @Override
    public Supplier<TaskRunner> open(Commission commission) {
        Outline outline = ProblemFiles.restore(commission.inputs());
        // What counts is the kind in the problem itself, not the one that the message declares.
        refusal(outline.kinds()).ifPresent(reason -> {
            throw new SamplingFailure(reason);
        });
        return commission
                .setup()
                .map(setup -> {
                    Inversion inversion = Inversion.restore(commission.inputs(), setup);
                    inversion.requireRunnable();
                    return BlockTaskRunner.factory(inversion.plan());
                })
                .orElseGet(() ->
                        ((Simulator) Models.prepare(outline, warning -> {}).get(0))::runner);
    }
}
