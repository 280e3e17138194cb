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
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import sonde.api.ModelOutage;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.SamplingFailure;
import sonde.inference.sampling.Work;
import sonde.protocol.Checkpoint;
import sonde.protocol.Tally;

/**
 * Drives one run. It hands the blocks a piece of work, gathers their answers, lets the {@link Course} take them in, and
 * commits the result before the next piece. The chains are all at one step between pieces, so a checkpoint is whole.
 */
final class RunSupervisor extends AbstractBehavior<RunSupervisor.Command> {
    sealed interface Command {}

    private record Answered(ChainSupervisor.Reply reply) implements Command {}

    /** There is room in the stream for another commit. */
    private record Proceed() implements Command {}

    private record StreamEnded(@Nullable Throwable failure) implements Command {}

    private final Runner.Request request;
    private final CompletableFuture<Runner.Outcome> outcome;
    private final BlockLayout layout;
    private final Course course;
    private final Pace walkPace;
    private final Pace solvePace;
    private final CommitStream commits;
    private final List<ActorRef<ChainSupervisor.Command>> blocks = new ArrayList<>();
    private final SortedMap<Integer, ChainSupervisor.Done> answers = new TreeMap<>();
    private final long started = System.nanoTime();

    private long clock = started;
    private long dispatched;
    private long target;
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
        RunPlan plan = request.plan();
        this.layout = BlockLayout.of(plan.setting().chains(), threads);
        // A parallel stream runs in the pool of the thread that starts it, which here is the dispatcher's.
        this.course = new Course(
                plan,
                request.store(),
                (count, task) -> IntStream.range(0, count).parallel().forEach(task));
        this.solvePace = new Pace(
                layout.chains() * plan.setting().posterior().observations().rows());
        this.walkPace = new Pace(layout.chains() * plan.setting().posterior().drawWidth());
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
            if (failure == null) {
                handler.run();
            }
        } catch (RuntimeException e) {
            fail(e);
        }
        return this;
    }

    /** What was committed is still written, so the run can be resumed. */
    private void fail(Throwable cause) {
        failure = cause;
        commits.close();
    }

    private void dispatch() {
        Optional<Work> due = course.due();
        dispatched = System.nanoTime();
        // The time limit lets an audit finish: the run has already stopped for a reason that must not be lost.
        boolean outOfTime = course.checkpoint().stopReason().isEmpty()
                && request.plan()
                        .timeLimit()
                        .filter(limit -> dispatched - started > limit.toNanos())
                        .isPresent();
        if (due.isEmpty() || request.interrupted().getAsBoolean()) {
            commits.close();
        } else if (outOfTime) {
            course.stopForTime();
            commit(new TreeMap<>());
        } else if (due.get() instanceof Work.Walk walk) {
            advance(walk.sampler(), course.checkpoint());
        } else {
            double[][] inputs = course.unsolved(solvePace.steps(1) * layout.chains());
            for (int block = 0; block < blocks.size(); block++) {
                blocks.get(block)
                        .tell(new ChainSupervisor.Solve(Arrays.copyOfRange(
                                inputs,
                                block * inputs.length / blocks.size(),
                                (block + 1) * inputs.length / blocks.size())));
            }
        }
    }

    /** The blocks get copies of the states, since the checkpoint that holds them may still be on its way to the disk. */
    private void advance(Sampler sampler, Checkpoint at) {
        if (at.step() == 0) {
            walkPace.forget(); // the next sampler may be on the true model, where the last was on a surrogate
        }
        target = Math.min(at.step() + walkPace.steps(at.stride()), course.nextDecision());
        double[][] states = at.step() == 0 ? sampler.starts() : at.chains();
        for (int block = 0; block < blocks.size(); block++) {
            Chains chains = new Chains(
                    layout.first(block),
                    Arrays.stream(states, layout.first(block), layout.first(block + 1))
                            .map(double[]::clone)
                            .toArray(double[][]::new),
                    at.step() == 0 ? Chains.UNSTARTED : at.step());
            blocks.get(block).tell(new ChainSupervisor.Advance(sampler, chains, target, at.stride()));
        }
    }

    private void onReply(ChainSupervisor.Reply reply) {
        if (reply instanceof ChainSupervisor.GaveUp gaveUp) {
            fail(
                    gaveUp.cause() instanceof ModelOutage
                            ? new SamplingFailure("the model failed " + gaveUp.attempts() + " times in a row: "
                                    + gaveUp.cause().getMessage())
                            : gaveUp.cause());
        } else if (reply instanceof ChainSupervisor.Done done) {
            answers.put(done.block(), done);
            if (answers.size() == blocks.size()) {
                takeIn(List.copyOf(answers.values()));
                answers.clear();
            }
        }
    }

    private void takeIn(List<ChainSupervisor.Done> all) {
        all.forEach(done -> course.add(done.tally()));
        boolean warmingUp = course.checkpoint().warmingUp();
        SortedMap<Long, double[]> fresh = new TreeMap<>();
        double took = (System.nanoTime() - dispatched) / 1e9;
        if (course.due().orElseThrow() instanceof Work.Solve) {
            double[][] predictions =
                    all.stream().flatMap(done -> done.rows().stream()).toArray(double[][]::new);
            solvePace.took((double) predictions.length / layout.chains(), took);
            course.solved(predictions);
        } else {
            walkPace.took((double) (target - course.checkpoint().step()), took);
            List<double[]> rows = IntStream.range(0, all.get(0).rows().size())
                    .mapToObj(i -> joined(all, i))
                    .toList();
            fresh = course.walked(
                    target,
                    rows,
                    all.stream().flatMap(done -> done.states().stream()).toArray(double[][]::new));
        }
        long now = System.nanoTime();
        double seconds = (now - clock) / 1e9;
        clock = now;
        course.add(Tally.ofSeconds(0, warmingUp ? seconds : 0, warmingUp ? 0 : seconds));
        commit(fresh);
    }

    /** One kept step of all the blocks, end to end. */
    private double[] joined(List<ChainSupervisor.Done> all, int index) {
        int width = request.plan().setting().posterior().drawWidth();
        double[] row = new double[layout.chains() * width];
        for (ChainSupervisor.Done done : all) {
            double[] part = done.rows().get(index);
            System.arraycopy(part, 0, row, layout.first(done.block()) * width, part.length);
        }
        return row;
    }

    /** If the offer fails, so has the stream, and its own message gives the cause. */
    private void commit(SortedMap<Long, double[]> fresh) {
        ActorRef<Command> self = getContext().getSelf();
        commits.offer(course.progress(), fresh).thenAccept(result -> {
            if (result.equals(QueueOfferResult.enqueued())) {
                self.tell(new Proceed());
            }
        });
    }

    private Behavior<Command> onStreamEnded(StreamEnded ended) {
        Throwable cause = failure != null ? failure : ended.failure();
        if (cause == null) {
            course.check();
            outcome.complete(new Runner.Outcome(course.outcome(), course.draws()));
        } else {
            outcome.completeExceptionally(cause);
        }
        return Behaviors.stopped();
    }
}
