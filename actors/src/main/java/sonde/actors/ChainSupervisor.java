package sonde.actors;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import sonde.actors.pool.Stopped;
import sonde.inference.SamplingFailure;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.MarkovKernel;
import sonde.protocol.Answer;
import sonde.protocol.Tally;
import sonde.protocol.Task;

/**
 * Runs one block of chains: sends it round the proposal, prior and likelihood stages, accepts or rejects, and replays a
 * round that failed. The chains change only here, so a replay draws the same numbers and gives the same result.
 */
final class ChainSupervisor extends AbstractBehavior<ChainSupervisor.Command> {
    /** The waits before each retry of a job; after the last, the run stops. */
    private static final List<Duration> BACK_OFF =
            List.of(Duration.ofMillis(50), Duration.ofMillis(250), Duration.ofSeconds(1));

    sealed interface Command {}

    record Advance(MarkovKernel kernel, Task.Walk walk) implements Command {}

    record Solve(Task.Solves task) implements Command {}

    private record Returned(Job job) implements Command {}

    private record Failed(Throwable cause) implements Command {}

    private record Retry() implements Command {}

    /** What a block answers. */
    sealed interface Reply {}

    record Done(int block, Answer answer) implements Reply {}

    record GaveUp(Throwable cause, int attempts) implements Reply {}

    private final int block;
    private final Target target;
    private final ActorRef<Reply> parent;

    private final Consumer<Job> proposal;
    private final Consumer<Job> likelihood;

    private Runnable send = () -> {};
    private @Nullable ChainSegment segment;
    private int retried;
    private int failures;

    static Behavior<Command> create(int block, int lanes, RunPlan plan, Meters meters, ActorRef<Reply> parent) {
        return Behaviors.setup(context -> new ChainSupervisor(context, block, lanes, plan, meters, parent));
    }

    private ChainSupervisor(
            ActorContext<Command> context, int block, int lanes, RunPlan plan, Meters meters, ActorRef<Reply> parent) {
        super(context);
        this.block = block;
        this.target = plan.setting().target();
        this.parent = parent;

        ActorRef<Command> self = context.getSelf();
        Consumer<Throwable> failed = cause -> self.tell(new Failed(cause));
        this.likelihood = Stage.spawn(
                context,
                new Stage.Wiring(Meters.Part.LIKELIHOOD, meters, job -> self.tell(new Returned(job)), failed),
                () -> StageWorkers.likelihood(plan, lanes));
        Consumer<Job> prior = Stage.spawn(
                context, new Stage.Wiring(Meters.Part.PRIOR, meters, likelihood, failed), StageWorkers::prior);
        this.proposal = Stage.spawn(
                context, new Stage.Wiring(Meters.Part.PROPOSAL, meters, prior, failed), StageWorkers::proposal);
    }

    @Override
    public Receive<Command> createReceive() {
        return newReceiveBuilder()
                .onMessage(Returned.class, returned -> onReturned(returned.job()))
                .onMessage(Advance.class, this::onAdvance)
                .onMessage(Solve.class, this::onSolve)
                .onMessage(Failed.class, this::onFailed)
                .onMessage(Retry.class, retry -> resend())
                .build();
    }

    private Behavior<Command> onAdvance(Advance advance) {
        segment = new ChainSegment(advance.kernel(), target.layout(), advance.walk());
        Job.Round round = segment.round();
        send = () -> proposal.accept(round);
        return resend();
    }

    private Behavior<Command> onSolve(Solve solve) {
        Job solves = Job.Solves.of(solve.task());
        send = () -> likelihood.accept(solves);
        return resend();
    }

    private Behavior<Command> onReturned(Job job) {
        failures = 0;
        if (job instanceof Job.Solves solves) {
            return reply(solves.answer(target));
        }
        ChainSegment walked = Objects.requireNonNull(segment);
        return walked.decide() ? resend() : reply(walked.answer());
    }

    private Behavior<Command> onFailed(Failed failed) {
        // An outside model has had its retries, solve by solve.
        if (failures == BACK_OFF.size()
                || failed.cause() instanceof OutOfMemoryError
                || failed.cause() instanceof SamplingFailure
                || failed.cause() instanceof Stopped) {
            parent.tell(new GaveUp(failed.cause(), failures + 1));
            return Behaviors.ignore();
        }
        retried++;
        getContext().scheduleOnce(BACK_OFF.get(failures++), getContext().getSelf(), new Retry());
        return this;
    }

    private Behavior<Command> resend() {
        send.run();
        return this;
    }

    private Behavior<Command> reply(Answer answer) {
        parent.tell(new Done(
                block,
                new Answer(answer.rows(), answer.states(), answer.tally().plus(Tally.ofOutcomes(0, retried, 0)))));
        retried = 0;
        return this;
    }
}
