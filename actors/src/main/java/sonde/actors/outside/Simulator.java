package sonde.actors.outside;

import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import sonde.actors.pool.Pool;
import sonde.actors.pool.TaskQueue;
import sonde.actors.pool.TaskRunner;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.SolveCost;
import sonde.inference.lanes.Blocks;
import sonde.inference.linalg.Dense;
import sonde.protocol.Commission;
import sonde.protocol.Task;

/**
 * An outside model, as the rest of Sonde sees it. The models that it supplies hold nothing: they pass each lane of a block
 * to a {@link Session}, so that the lanes are solved side by side, stored, and tried again one by one.
 */
public final class Simulator implements Supplier<ForwardModel> {
    /** Someone is waiting for the answer, or for the error. */
    private static final int MAX_RETRIES_OUTSIDE_A_RUN = 2;

    private final Supplier<ForwardModel> copies;
    private final int outputs;
    private final List<String> scalars;
    private final Policy policy;
    private SolveCache known = SolveCache.NONE;
    private @Nullable Session session;
    private int users;

    /**
     * What the user has said of the model.
     *
     * @param seconds that a solve is declared to take
     * @param copies that run at once on this machine, if not one for each thread
     * @param rejects whether a field on which the model always breaks counts as unsolvable
     * @param tolerance by which a replayed solve may differ, as a share of its largest prediction
     */
    public record Policy(double seconds, OptionalInt copies, int retries, boolean rejects, double tolerance) {}

    /** Making one of the copies must start nothing until it is first asked to solve. */
    public Simulator(Supplier<ForwardModel> copies, int outputs, List<String> scalars, Policy policy) {
        this.copies = copies;
        this.outputs = outputs;
        this.scalars = scalars;
        this.policy = policy;
    }

    @Override
    public ForwardModel get() {
        return copies.get() instanceof Differentiable ? new WithGradients() : new PooledModel();
    }

    public TaskRunner runner() {
        return new FieldTaskRunner(copies.get(), scalars);
    }

    /** Outside a run, takes answers from these before it starts the model. */
    public synchronized void consult(SolveCache cache) {
        known = cache;
    }

    /**
     * Sends all solves through a pool until the session is closed.
     *
     * @param notices hears of the first few failures
     */
    public synchronized Session begin(
            Pool pool, int threads, Supplier<Commission> commission, SolveCache cache, Consumer<String> notices) {
        return begin(pool, threads, commission, cache, notices, policy.retries());
    }

    private Session begin(
            Pool pool,
            int threads,
            Supplier<Commission> commission,
            SolveCache cache,
            Consumer<String> notices,
            int retries) {
        users++;
        session = new Session(
                this,
                cache,
                notices,
                retryListener -> pool.open(new TaskQueue.Options(
                        commission, this::runner, policy.copies().orElse(threads), retries, retryListener)));
        return session;
    }

    /** Joins the run's session, or else one that lasts while anyone is solving. */
    private synchronized Session borrow() {
        if (session == null) {
            return begin(
                    new Pool(Pool.Mode.ALONE),
                    Runtime.getRuntime().availableProcessors(),
                    () -> {
                        throw new IllegalStateException("a pool that is alone has no workers to tell");
                    },
                    known,
                    notice -> {},
                    Math.min(policy.retries(), MAX_RETRIES_OUTSIDE_A_RUN));
        }
        users++;
        return session;
    }

    /** Says whether that was the last user. */
    synchronized boolean release() {
        if (--users > 0) {
            return false;
        }
        session = null;
        return true;
    }

    Policy policy() {
        return policy;
    }

    int outputs() {
        return outputs;
    }

    double[] input(FieldBlock fields, int lane) {
        return Blocks.input(fields, lane, scalars);
    }

    private List<double[]> ask(List<Task.Field> fields) {
        Session borrowed = borrow();
        try {
            return borrowed.answers(fields);
        } finally {
            borrowed.release();
        }
    }

    private class PooledModel implements ForwardModel, SolveCost {
        List<double[]> solved = List.of();

        @Override
        public int outputs() {
            return outputs;
        }

        @Override
        public double secondsPerSolve() {
            return policy.seconds();
        }

        @Override
        public void solve(FieldBlock fields, double[] predictions) {
            int lanes = fields.lanes();
            solved = ask(IntStream.range(0, lanes)
                    .mapToObj(lane -> Task.Field.solve(input(fields, lane)))
                    .toList());
            Arrays.setAll(predictions, at -> solved.get(at % lanes)[at / lanes]);
        }
    }

    private final class WithGradients extends PooledModel implements Differentiable {
        @Override
        public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
            int lanes = fields.lanes();
            int cells = fields.values().length / lanes;
            List<Integer> solvable = IntStream.range(0, lanes)
                    .filter(lane -> Dense.isFinite(solved.get(lane))
                            && Dense.isFinite(Blocks.lane(weights, lanes, lane, 0, outputs)))
                    .boxed()
                    .toList();
            List<double[]> answers = ask(solvable.stream()
                    .map(lane -> new Task.Field(input(fields, lane), Blocks.lane(weights, lanes, lane, 0, outputs)))
                    .toList());
            for (int at = 0; at < answers.size(); at++) {
                int lane = solvable.get(at);
                for (int cell = 0; cell < cells; cell++) {
                    gradient.values()[cell * lanes + lane] = answers.get(at)[cell];
                }
                for (int k = 0; k < scalars.size(); k++) {
                    gradient.addScalar(scalars.get(k), lane, answers.get(at)[cells + k]);
                }
            }
        }
    }
}
