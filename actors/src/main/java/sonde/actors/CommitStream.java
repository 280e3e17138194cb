package sonde.actors;

import akka.Done;
import akka.japi.Pair;
import akka.stream.ActorAttributes;
import akka.stream.Attributes;
import akka.stream.Materializer;
import akka.stream.OverflowStrategy;
import akka.stream.QueueOfferResult;
import akka.stream.javadsl.Keep;
import akka.stream.javadsl.Sink;
import akka.stream.javadsl.Source;
import akka.stream.javadsl.SourceQueueWithComplete;
import java.util.SortedMap;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import sonde.storage.RunStore;

/**
 * Carries checkpoints and their draws to the store, on a thread of its own, so that the chains need not wait for the
 * disk. When the disk falls behind they do wait: nothing is dropped, and nothing piles up.
 */
final class CommitStream {
    private static final int BUFFER = 2;

    private final Meters meters;
    private final SourceQueueWithComplete<Commit> queue;
    private final CompletionStage<Done> ended;

    private record Commit(Progress progress, SortedMap<Long, double[]> draws) {}

    /** The listener hears of each checkpoint once it is on the disk. If it throws, the stream fails. */
    CommitStream(Materializer materializer, RunStore store, Meters meters, Consumer<Progress> listener) {
        this.meters = meters;
        Pair<SourceQueueWithComplete<Commit>, CompletionStage<Done>> running = Source.<Commit>queue(
                        BUFFER, OverflowStrategy.backpressure())
                .toMat(
                        Sink.foreach(commit -> {
                            long start = System.nanoTime();
                            store.commit(commit.progress().checkpoint(), commit.draws());
                            meters.finished(Meters.Part.STORAGE, start);
                            listener.accept(commit.progress());
                        }),
                        Keep.both())
                .addAttributes(
                        ActorAttributes.dispatcher(Runner.STORAGE_DISPATCHER).and(Attributes.inputBuffer(1, 1)))
                .run(materializer);
        this.queue = running.first();
        this.ended = running.second();
    }

    /** Completes when there is room for another; only then may another be offered. */
    CompletionStage<QueueOfferResult> offer(Progress progress, SortedMap<Long, double[]> draws) {
        meters.sent(Meters.Part.STORAGE);
        return queue.offer(new Commit(progress, draws));
    }

    void close() {
        queue.complete();
    }

    /** Completes after {@link #close} once all is written, or fails as soon as a write does. */
    CompletionStage<Done> ended() {
        return ended;
    }
}
