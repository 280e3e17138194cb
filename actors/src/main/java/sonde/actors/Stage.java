package sonde.actors;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.SupervisorStrategy;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import java.util.function.Consumer;
import java.util.function.Supplier;
import sonde.api.ModelOutage;

/**
 * The actor of one stage. It does its work on a job and passes the job on. If the work throws, it tells the supervisor
 * why, and Akka restarts it with a new worker.
 */
final class Stage {
    private Stage() {}

    /** A stage's arithmetic and scratch space. */
    @FunctionalInterface
    interface Worker {
        void work(Job job) throws ModelOutage;
    }

    /**
     * Where a stage sits in its block's ring.
     *
     * @param next takes the job when it is done
     * @param failed takes the cause when it is not
     */
    record Wiring(Meters.Part part, Meters meters, Consumer<Job> next, Consumer<Throwable> failed) {}

    /** Starts a stage, and returns the way to send it a job. */
    static Consumer<Job> spawn(ActorContext<?> parent, Wiring place, Supplier<Worker> workers) {
        Behavior<Job> behavior = Behaviors.setup(context -> {
            Worker worker = workers.get();
            return Behaviors.receiveMessage(job -> onJob(place, worker, job));
        });
        ActorRef<Job> stage = parent.spawn(
                Behaviors.supervise(behavior).onFailure(Throwable.class, SupervisorStrategy.restart()),
                place.part().label());
        // A stage that stopped would leave its block waiting for ever; watched, it fails the run instead.
        parent.watch(stage);
        return job -> {
            place.meters().sent(place.part());
            stage.tell(job);
        };
    }

    private static Behavior<Job> onJob(Wiring place, Worker worker, Job job) throws ModelOutage {
        long start = System.nanoTime();
        try {
            worker.work(job);
        } catch (Throwable e) {
            place.meters().restarted();
            place.failed().accept(e);
            throw e;
        } finally {
            place.meters().finished(place.part(), start);
        }
        place.next().accept(job);
        return Behaviors.same();
    }
}
