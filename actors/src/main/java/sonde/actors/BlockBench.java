package sonde.actors;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import sonde.actors.pool.Bench;
import sonde.api.ModelOutage;
import sonde.inference.NamedArrays;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trial;
import sonde.inference.sampling.Work;
import sonde.protocol.Answer;
import sonde.protocol.Task;

/** Does a block's work on one thread, as a worker's slot does: the same stages as a {@link ChainSupervisor}'s, in turn. */
public final class BlockBench implements Bench {
    private static final int SOLVE_LANES = 16;

    private final RunPlan plan;
    private final Function<NamedArrays, Sampler> samplers;
    private final Stage.Worker solver;
    private List<Stage.Worker> stages = List.of();
    private @Nullable Trial trial;

    private BlockBench(RunPlan plan, Function<NamedArrays, Sampler> samplers) {
        this.plan = plan;
        this.samplers = samplers;
        this.solver = Workers.likelihood(plan, SOLVE_LANES);
    }

    /** The benches share the sampler of the latest state, which may be large and slow to build. */
    public static Supplier<Bench> factory(RunPlan plan) {
        Map<NamedArrays, Sampler> latest = new HashMap<>();
        return () -> new BlockBench(plan, state -> {
            synchronized (latest) {
                latest.keySet().retainAll(Set.of(state));
                return latest.computeIfAbsent(
                        state, absent -> ((Work.Walk) plan.method().next(PartialSolves.strip(state))).sampler());
            }
        });
    }

    @Override
    public Answer perform(Task task) throws ModelOutage {
        if (task instanceof Task.Solves asked) {
            Job.Solves solves = Job.Solves.of(asked.inputs());
            solver.work(solves);
            return solves.answer();
        }
        Task.Walk walk = (Task.Walk) task;
        Posterior posterior = plan.setting().posterior();
        int lanes = walk.states().length;
        if (trial == null || trial.lanes != lanes) {
            trial = new Trial(posterior, lanes);
            stages = List.of(Workers.proposal(), Workers.prior(), Workers.likelihood(plan, lanes));
        }
        Leg leg = new Leg(
                posterior,
                new Job.Round(samplers.apply(walk.method()), Job.chainsOf(walk), trial),
                walk.target(),
                walk.stride());
        do {
            if (Thread.currentThread().isInterrupted()) {
                throw new ModelOutage("the solve was stopped");
            }
            for (Stage.Worker stage : stages) {
                stage.work(leg.round());
            }
        } while (leg.decide());
        return leg.answer();
    }
}
