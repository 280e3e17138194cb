package sonde.actors;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trial;
import sonde.protocol.Tally;

/**
 * Runs one block of chains: sends it round the proposal, prior and likelihood stages, accepts or rejects, and replays a
 * round that failed. The chains change only here, so a replay draws the same numbers and gives the same result.
 */
final class ChainSupervisor extends AbstractBehavior<ChainSupervisor.Command> {
    /** The waits before each retry of a job; after the last, the run stops. */
    private static final List<Duration> BACK_OFF =
            List.of(Duration.ofMillis(50), Duration.ofMillis(250), Duration.ofSeconds(1));

    sealed interface Command {}

    /** Runs the chains to a step, keeping the draws at the multiples of a stride. */
    record Advance(Sampler sampler, Chains chains, long target, long stride) implements Command {}

    record Solve(double[][] inputs) implements Command {}

    private record Returned(Job job) implements Command {}

    private record Failed(Throwable cause) implements Command {}

    private record Retry() implements Command {}

    /** What a block answers. */
    sealed interface Reply {}

    /**
     * The outcome of a command.
     *
     * @param rows the predictions; or the kept steps, each with its lanes' draws end to end
     * @param states the chains' states, if they ran
     */
    record Done(int block, List<double[]> rows, List<double[]> states, Tally tally) implements Reply {}

    record GaveUp(Throwable cause, int attempts) implements Reply {}

    private final int block;
    private final Posterior posterior;
    private final ActorRef<Reply> parent;
    private final Trial trial;
    private final Consumer<Job> proposal;
    private final Consumer<Job> likelihood;

    private Runnable send = () -> {};
    private long target;
    private long stride;
    private List<double[]> kept = new ArrayList<>();
    private Tally tally = Tally.NONE;
    private int failures;

    static Behavior<Command> create(int block, int lanes, RunPlan plan, Meters meters, ActorRef<Reply> parent) {
        return Behaviors.setup(context -> new ChainSupervisor(context, block, lanes, plan, meters, parent));
    }

    private ChainSupervisor(
            ActorContext<Command> context, int block, int lanes, RunPlan plan, Meters meters, ActorRef<Reply> parent) {
        super(context);
        this.block = block;
        this.posterior = plan.setting().posterior();
        this.parent = parent;
        this.trial = new Trial(posterior, lanes);
        ActorRef<Command> self = context.getSelf();
        Consumer<Throwable> failed = cause -> self.tell(new Failed(cause));
        this.likelihood = Stage.spawn(
                context,
                new Stage.Place(Meters.Part.LIKELIHOOD, meters, job -> self.tell(new Returned(job)), failed),
                () -> Workers.likelihood(plan, lanes));
        Consumer<Job> prior =
                Stage.spawn(context, new Stage.Place(Meters.Part.PRIOR, meters, likelihood, failed), Workers::prior);
        this.proposal =
                Stage.spawn(context, new Stage.Place(Meters.Part.PROPOSAL, meters, prior, failed), Workers::proposal);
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
        target = advance.target();
        stride = advance.stride();
        Job round = new Job.Round(advance.sampler(), advance.chains(), trial);
        send = () -> proposal.accept(round);
        return resend();
    }

    private Behavior<Command> onSolve(Solve solve) {
        Job solves = new Job.Solves(solve.inputs(), new double[solve.inputs().length][]);
        send = () -> likelihood.accept(solves);
        return resend();
    }

    private Behavior<Command> onReturned(Job job) {
        failures = 0;
        if (job instanceof Job.Round round) {
            return onRound(round.sampler(), round.chains());
        }
        double[][] predictions = ((Job.Solves) job).predictions();
        tally = tally.plus(Tally.ofEvaluations(predictions.length, 0));
        return reply(List.of(predictions), List.of());
    }

    private Behavior<Command> onRound(Sampler sampler, Chains chains) {
        long before = chains.step();
        int accepted = sampler.accept(chains, trial);
        int solved = posterior.priorOnly() ? 0 : trial.evaluations();
        tally = tally.plus(trial.surrogate == null ? Tally.ofEvaluations(solved, 0) : Tally.ofEvaluations(0, solved))
                .plus(Tally.ofOutcomes(trial.unsolvable(), 0, accepted))
                .plus(Tally.ofDivergences(trial.diverged));
        if (chains.step() > before && chains.step() > 0 && chains.step() % stride == 0) {
            kept.add(chains.draws(posterior.drawWidth()));
        }
        if (chains.step() < target) {
            return resend();
        }
        return reply(
                kept, IntStream.range(0, chains.lanes()).mapToObj(chains::state).toList());
    }

    private Behavior<Command> onFailed(Failed failed) {
        if (failures == BACK_OFF.size()) {
            parent.tell(new GaveUp(failed.cause(), failures + 1));
            return Behaviors.ignore();
        }
        tally = tally.plus(Tally.ofOutcomes(0, 1, 0));
        getContext().scheduleOnce(BACK_OFF.get(failures++), getContext().getSelf(), new Retry());
        return this;
    }

    private Behavior<Command> resend() {
        send.run();
        return this;
    }

    private Behavior<Command> reply(List<double[]> rows, List<double[]> states) {
        parent.tell(new Done(block, rows, states, tally));
        kept = new ArrayList<>();
        tally = Tally.NONE;
        return this;
    }
}
