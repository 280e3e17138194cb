package sonde.actors;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.ChildFailed;
import akka.actor.typed.PostStop;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import akka.stream.Materializer;
import akka.stream.QueueOfferResult;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import sonde.actors.pool.Stopped;
import sonde.actors.pool.TaskQueue;
import sonde.api.ModelOutage;
import sonde.inference.SamplingFailure;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;
import sonde.protocol.Answer;
import sonde.protocol.Checkpoint;
import sonde.protocol.Tally;
import sonde.protocol.Task;

/**
 * Drives one run. It hands the blocks a piece of work, gathers their answers, lets the {@link RunState} take them in, and
 * commits the result before the next piece. The chains are all at one step between pieces, so a checkpoint is whole.
 */
final class RunSupervisor extends AbstractBehavior<RunSupervisor.Command> {
    /** The solves that are kept waiting for each slot of an outside model. */
    private static final int PREFETCH_PER_SLOT = 4;

    sealed interface Command {}

    private record Answered(ChainSupervisor.Reply reply) implements Command {}

    private record PoolAnswered(List<Answer> answers) implements Command {}

    /** There is room in the stream for another commit. */
    private record Proceed() implements Command {}

    private record StreamEnded(@Nullable Throwable failure) implements Command {}

    private final Runner.Request request;
    private final CompletableFuture<Runner.Outcome> outcome;
    private final BlockLayout layout;
    private final PoolAccess pool;
    private final RunState runState;
    private final CheckpointInterval stepInterval;
    private final CheckpointInterval solveInterval;
    private final CommitStream commits;
    private final List<ActorRef<ChainSupervisor.Command>> blocks = new ArrayList<>();
    private final SortedMap<Integer, Answer> answers = new TreeMap<>();

    private long clock = System.nanoTime();
    private long dispatched;
    private long target;
    private boolean ending;
    private @Nullable Throwable failure;

    /** However the actor ends, it completes the outcome, and only after its last write. */
    static Behavior<Command> create(Runner.Request request, int threads, CompletableFuture<Runner.Outcome> outcome) {
        return Behaviors.setup(context -> {
            try {
                return new RunSupervisor(context, request, threads, outcome);
            } catch (RuntimeException e) {
                outcome.completeExceptionally(e);
                return Behaviors.stopped();
            }
        });
    }

    private RunSupervisor(
            ActorContext<Command> context,
            Runner.Request request,
            int threads,
            CompletableFuture<Runner.Outcome> outcome) {
        super(context);
        this.request = request;
        this.outcome = outcome;
        this.pool = request.pool();
        RunPlan plan = request.plan();
        this.layout = BlockLayout.of(plan.setting().chains(), threads);
        // A parallel stream runs in the pool of the thread that starts it, which here is the dispatcher's.
        this.runState = new RunState(
                plan,
                request.store(),
                (count, task) -> IntStream.range(0, count).parallel().forEach(task));

        this.solveInterval = new CheckpointInterval(
                plan.setting().target().observations().rows(), pool.blockQueue().isPresent());
        this.stepInterval = new CheckpointInterval(
                layout.chains() * plan.setting().layout().drawWidth(),
                pool.queue().isPresent());
        this.commits = new CommitStream(
                Materializer.createMaterializer(context), request.store(), request.meters(), request.listener());
        context.pipeToSelf(commits.ended(), (done, cause) -> new StreamEnded(cause));
        ActorRef<ChainSupervisor.Reply> replies = context.messageAdapter(ChainSupervisor.Reply.class, Answered::new);
        for (int block = 0; block < layout.blocks(); block++) {
            blocks.add(context.spawn(
                    ChainSupervisor.create(block, layout.width(block), plan, request.meters(), replies),
                    "block-" + block));
            context.watch(blocks.get(block));
        }
        commit(new TreeMap<>());
    }

    @Override
    public Receive<Command> createReceive() {
        return newReceiveBuilder()
                .onMessage(Proceed.class, proceed -> guarded(this::dispatch))
                .onMessage(Answered.class, answered -> guarded(() -> onReply(answered.reply())))
                .onMessage(PoolAnswered.class, answered -> guarded(() -> applyAnswers(answered.answers())))
                .onMessage(StreamEnded.class, this::onStreamEnded)
                .onSignal(ChildFailed.class, failed -> guarded(() -> fail(failed.getCause())))
                .onSignal(PostStop.class, stop -> {
                    outcome.completeExceptionally(Runner.fatal());
                    return this;
                })
                .build();
    }

    private Behavior<Command> guarded(Runnable handler) {
        try {
            if (!ending) {
                handler.run();
            }
        } catch (RuntimeException e) {
            fail(e);
        }
        return this;
    }

    /** What was committed is still written, so the run can be resumed. */
    private void fail(Throwable cause) {
        ending = true;
        failure = cause instanceof Stopped ? null : cause;
        commits.close();
    }

    private void dispatch() {
        Optional<Work> due = runState.due();
        dispatched = System.nanoTime();
        if (due.isEmpty() || request.interrupted().getAsBoolean()) {
            commits.close();
        } else if (due.get() instanceof Work.Walk walk) {
            advance(walk, runState.checkpoint());
        } else if (due.get() instanceof Work.Finish finish) {
            commit(runState.finish(finish.members().get()));
        } else {
            solve();
        }
    }

    private void solve() {
        int slots = pool.queue().map(TaskQueue::capacity).orElse(0);
        // An outside model's next solves are under way meanwhile, so its pieces can be as small as they like.
        long most = Math.max(solveInterval.steps(1), pool.session().isPresent() ? 1 : Math.max(layout.chains(), slots));
        Setting setting = request.plan().setting();
        pool.session()
                .ifPresent(session -> session.expect(
                        setting.target(),
                        setting.path(),
                        runState.unsolved(most + (long) PREFETCH_PER_SLOT * Math.max(slots, layout.chains()))));
        double[][] inputs = runState.unsolved(most);
        int parts = pool.blockQueue().isEmpty()
                ? blocks.size()
                : BlockLayout.of(Math.max(inputs.length, 1), Math.max(slots, 1)).blocks();
        List<Task.Solves> tasks = IntStream.range(0, parts)
                .mapToObj(part -> new Task.Solves(
                        Arrays.copyOfRange(inputs, part * inputs.length / parts, (part + 1) * inputs.length / parts),
                        runState.wantsJacobians()))
                .toList();
        if (pool.blockQueue().isPresent() && inputs.length > 0) {
            submitToPool(tasks);
        } else if (pool.blockQueue().isPresent()) {
            applyAnswers(List.of());
        } else {
            IntStream.range(0, parts)
                    .forEach(block -> blocks.get(block).tell(new ChainSupervisor.Solve(tasks.get(block))));
        }
    }

    private void advance(Work.Walk work, Checkpoint at) {
        if (at.step() == 0) {
            stepInterval.forget(); // the next kernel may be on the true model, where the last was on a surrogate
        }
        target = Math.min(at.step() + stepInterval.steps(at.stride()), runState.nextDecision());
        double[][] states = at.step() == 0 ? work.starts() : at.chains();
        BlockLayout cut = pool.blockQueue()
                .map(blockQueue -> BlockLayout.of(layout.chains(), Math.max(blockQueue.capacity(), 1)))
                .orElse(layout);
        List<Task.Walk> walks = IntStream.range(0, cut.blocks())
                .mapToObj(block -> new Task.Walk(
                        at.method(),
                        cut.first(block),
                        Arrays.copyOfRange(states, cut.first(block), cut.first(block + 1)),
                        at.step(),
                        target,
                        at.stride()))
                .toList();
        if (pool.blockQueue().isPresent()) {
            submitToPool(walks);
        } else {
            IntStream.range(0, walks.size())
                    .forEach(block ->
                            blocks.get(block).tell(new ChainSupervisor.Advance(work.kernel(), walks.get(block))));
        }
    }

    private void submitToPool(List<? extends Task> tasks) {
        TaskQueue blockQueue = pool.blockQueue().orElseThrow();
        getContext().pipeToSelf(blockQueue.submitAll(tasks), (all, cause) -> {
            if (cause == null) {
                return new PoolAnswered(all);
            }
            Throwable inner = Objects.requireNonNullElse(cause.getCause(), cause);
            return new Answered(new ChainSupervisor.GaveUp(
                    inner instanceof TaskQueue.Exhausted ? new ModelOutage(String.valueOf(inner.getMessage())) : inner,
                    blockQueue.options().retries() + 1));
        });
    }

    private void onReply(ChainSupervisor.Reply reply) {
        if (reply instanceof ChainSupervisor.GaveUp gaveUp) {
            fail(
                    gaveUp.cause() instanceof ModelOutage
                            ? new SamplingFailure("the model failed " + gaveUp.attempts() + " times in a row: "
                                    + gaveUp.cause().getMessage())
                            : gaveUp.cause());
        } else if (reply instanceof ChainSupervisor.Done done) {
            answers.put(done.block(), done.answer());
            if (answers.size() == blocks.size()) {
                applyAnswers(List.copyOf(answers.values()));
                answers.clear();
            }
        }
    }

    private void applyAnswers(List<Answer> all) {
        pool.queue().ifPresent(queue -> runState.add(Tally.ofOutcomes(0, queue.takeRetried(), 0)));
        all.forEach(done -> runState.add(done.tally()));
        boolean warmingUp = runState.checkpoint().warmingUp();
        SortedMap<Long, double[]> fresh = new TreeMap<>();
        double took = (System.nanoTime() - dispatched) / 1e9;
        if (runState.due().orElseThrow() instanceof Work.Solve) {
            double[][] predictions =
                    all.stream().flatMap(done -> Arrays.stream(done.rows())).toArray(double[][]::new);
            solveInterval.took(predictions.length, took);
            runState.solved(predictions);
        } else {
            stepInterval.took((double) (target - runState.checkpoint().step()), took);
            List<double[]> rows = IntStream.range(0, all.get(0).rows().length)
                    .mapToObj(i -> joined(all, i))
                    .toList();
            fresh = runState.walked(
                    target,
                    rows,
                    all.stream().flatMap(done -> Arrays.stream(done.states())).toArray(double[][]::new));
        }
        long now = System.nanoTime();
        double seconds = (now - clock) / 1e9;
        clock = now;
        runState.add(Tally.ofSeconds(0, warmingUp ? seconds : 0, warmingUp ? 0 : seconds));
        commit(fresh);
    }

    /** One kept step of all the blocks, end to end. */
    private double[] joined(List<Answer> all, int index) {
        double[] row =
                new double[layout.chains() * request.plan().setting().layout().drawWidth()];
        int at = 0;
        for (Answer done : all) {
            double[] part = done.rows()[index];
            System.arraycopy(part, 0, row, at, part.length);
            at += part.length;
        }
        return row;
    }

    /** If the offer fails, so has the stream, and its own message gives the cause. */
    private void commit(SortedMap<Long, double[]> fresh) {
        ActorRef<Command> self = getContext().getSelf();
        commits.offer(runState.progress(), fresh).thenAccept(result -> {
            if (result.equals(QueueOfferResult.enqueued())) {
                self.tell(new Proceed());
            }
        });
    }

    private Behavior<Command> onStreamEnded(StreamEnded ended) {
        Throwable cause = failure != null ? failure : ended.failure();
        if (cause == null) {
            runState.check();
            outcome.complete(new Runner.Outcome(runState.outcome(), runState.draws()));
        } else {
            outcome.completeExceptionally(cause);
        }
        return Behaviors.stopped();
    }
}
