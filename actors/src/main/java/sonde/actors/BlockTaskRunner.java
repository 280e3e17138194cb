package sonde.actors;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import sonde.actors.pool.TaskRunner;
import sonde.api.ModelOutage;
import sonde.inference.NamedArrays;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.Work;
import sonde.protocol.Answer;
import sonde.protocol.Task;

/**
 * Runs a block's tasks on one thread, as a worker's slot does: the stages of a {@link ChainSupervisor}, one after
 * another.
 */
public final class BlockTaskRunner implements TaskRunner {
    private static final int SOLVE_LANES = 16;

    private final RunPlan plan;
    private final Function<NamedArrays, MarkovKernel> kernels;
    private final Stage.Worker solver;
    private List<Stage.Worker> stages = List.of();
    private int lanes;

    private BlockTaskRunner(RunPlan plan, Function<NamedArrays, MarkovKernel> kernels) {
        this.plan = plan;
        this.kernels = kernels;
        this.solver = StageWorkers.likelihood(plan, SOLVE_LANES);
    }

    /** The runners share the sampler of the latest state, which may be large and slow to build. */
    public static Supplier<TaskRunner> factory(RunPlan plan) {
        Map<NamedArrays, MarkovKernel> latest = new HashMap<>();
        return () -> new BlockTaskRunner(plan, state -> {
            synchronized (latest) {
                latest.keySet().retainAll(Set.of(state));
                return latest.computeIfAbsent(
                        state, absent -> ((Work.Walk) plan.method().next(PartialSolves.strip(state))).kernel());
            }
        });
    }

    @Override
    public Answer perform(Task task) throws ModelOutage {
        if (task instanceof Task.Solves asked) {
            Job.Solves solves = Job.Solves.of(asked);
            solver.work(solves);
            return solves.answer(plan.setting().target());
        }
        Task.Walk walk = (Task.Walk) task;
        if (walk.states().length != lanes) {
            lanes = walk.states().length;
            stages = List.of(StageWorkers.proposal(), StageWorkers.prior(), StageWorkers.likelihood(plan, lanes));
        }
        ChainSegment segment =
                new ChainSegment(kernels.apply(walk.method()), plan.setting().layout(), walk);
        do {
            if (Thread.currentThread().isInterrupted()) {
                throw new ModelOutage("the solve was stopped");
            }
            for (Stage.Worker stage : stages) {
                stage.work(segment.round());
            }
        } while (segment.decide());
        return segment.answer();
    }
}
