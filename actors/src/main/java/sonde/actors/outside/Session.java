package sonde.actors.outside;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.actors.pool.TaskQueue;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.ModelOutage;
import sonde.inference.Figures;
import sonde.inference.SamplingFailure;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Predictor;
import sonde.inference.posterior.Target;
import sonde.protocol.Sha256;
import sonde.protocol.Task;

/**
 * One period of use of an outside model. Answers are cached, so no input is solved twice, and an outage of the model
 * is told from a field that it cannot solve.
 */
public final class Session implements AutoCloseable {
    /** The cache key of the first field that was solved, which is solved again later to test the model. */
    private static final byte[] PROBE = {0};

    private static final int MAX_NOTICES = 3;

    private static final int SHOWN_LINES = 24;
    private static final int SHOWN_CHARACTERS = 400;

    private final Simulator simulator;
    private final SolveCache cache;
    private final Consumer<String> notices;
    private final TaskQueue queue;
    private final Map<ByteBuffer, CompletableFuture<double[]>> pending = new ConcurrentHashMap<>();
    private final CompletableFuture<double[]> probe = new CompletableFuture<>();
    private final AtomicInteger retries = new AtomicInteger();

    /**
     * Failures that cannot be judged until some field has been solved, and the callers that are still submitting
     * fields.
     */
    private final List<Supplier<SamplingFailure>> parked = new CopyOnWriteArrayList<>();

    private final AtomicInteger asking = new AtomicInteger();

    Session(
            Simulator simulator,
            SolveCache cache,
            Consumer<String> notices,
            Function<BiConsumer<Task, String>, TaskQueue> open) {
        this.simulator = simulator;
        this.cache = cache;
        this.notices = notices;
        cache.find(PROBE).ifPresent(probe::complete);
        this.queue = open.apply(this::onRetry);
    }

    public TaskQueue queue() {
        return queue;
    }

    private void onRetry(Task task, String cause) {
        Optional<String> kept = cache.keepFailure(((Task.Field) task).input(), cause);
        int count = retries.incrementAndGet();
        if (count <= MAX_NOTICES) {
            notices.accept("A solve failed, and will be tried again: "
                    + cause.lines().findFirst().orElse("")
                    + kept.map(place -> " (see " + place + ")").orElse("")
                    + (count == MAX_NOTICES ? ". Further failures are only counted." : ""));
        }
    }

    /** Starts the solves of some draws' inputs, so that no slot waits while the run asks for them block by block. */
    public void expect(Target target, KernelPath path, double[][] inputs) {
        ForwardModel starter = new ForwardModel() {
            @Override
            public int outputs() {
                return 0;
            }

            @Override
            public void solve(FieldBlock fields, double[] predictions) {
                submitAll(IntStream.range(0, fields.lanes())
                        .mapToObj(lane -> Task.Field.solve(simulator.input(fields, lane)))
                        .toList());
            }
        };
        try {
            new Predictor(
                            target.with(target.datasets().stream()
                                    .filter(data -> data.models().equals(simulator))
                                    .map(data -> data.with(() -> starter))
                                    .toList()),
                            path,
                            8)
                    .predictEach(inputs);
        } catch (ModelOutage e) {
            throw new SamplingFailure(e);
        }
    }

    /** Waits as a fork-join pool expects, so that one which runs actors lends the thread's place to others. */
    List<double[]> answers(List<Task.Field> fields) {
        return submitAll(fields).stream().map(Session::await).toList();
    }

    private List<CompletionStage<double[]>> submitAll(List<Task.Field> fields) {
        asking.incrementAndGet();
        try {
            return fields.stream().map(this::answer).toList();
        } finally {
            asking.decrementAndGet();
            giveUpIfAllAreParked();
        }
    }

    /** If every pending field has failed, none is left that could show that the model works at all. */
    private void giveUpIfAllAreParked() {
        if (!probe.isDone() && asking.get() == 0 && !parked.isEmpty() && parked.size() >= pending.size()) {
            probe.completeExceptionally(parked.get(0).get());
        }
    }

    private static <T> T await(CompletionStage<T> result) {
        try {
            return result.toCompletableFuture().join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }

    private CompletionStage<double[]> answer(Task.Field field) {
        if (!Dense.isFinite(field.input())) {
            return CompletableFuture.completedStage(unsolvable(field));
        }
        byte[] key = keyOf(field);
        CompletableFuture<double[]> fresh = new CompletableFuture<>();
        CompletableFuture<double[]> earlier = pending.putIfAbsent(ByteBuffer.wrap(key), fresh);
        if (earlier != null) {
            return earlier;
        }
        CompletableFuture.completedStage(key)
                .thenApply(cache::find)
                .thenCompose(
                        stored -> stored.map(CompletableFuture::completedStage).orElseGet(() -> obtain(field, key)))
                .whenComplete((values, failure) -> {
                    pending.remove(ByteBuffer.wrap(key));
                    if (failure == null) {
                        fresh.complete(values);
                        giveUpIfAllAreParked();
                    } else {
                        fresh.completeExceptionally(failure);
                        if (failure.getCause() instanceof RuntimeException cause) {
                            probe.completeExceptionally(cause);
                            queue.abandon(cause);
                        }
                    }
                });
        return fresh;
    }

    private CompletionStage<double[]> obtain(Task.Field field, byte[] key) {
        return attempt(field, key, cause -> {
            if (!simulator.policy().rejects()) {
                throw outage(field, cause, "");
            }
            cache.keepFailure(field.input(), cause);
            if (!probe.isDone()) {
                parked.add(() -> outage(field, cause, ", and has yet to solve any field"));
                giveUpIfAllAreParked();
            }
            // Rejecting during an outage would bias the posterior, so the model must first show that it works, and then
            // fail again.
            return probe.thenCompose(this::again)
                    .thenCompose(works -> attempt(
                            field, key, last -> CompletableFuture.completedStage(keep(field, key, unsolvable(field)))));
        });
    }

    private CompletionStage<double[]> attempt(
            Task.Field field, byte[] key, Function<String, CompletionStage<double[]>> exhausted) {
        return submit(field, exhausted, values -> keep(field, key, values));
    }

    /** Solves afresh a field that was solved before. */
    private CompletionStage<double[]> again(double[] input) {
        Task.Field field = Task.Field.solve(input);
        return submit(
                field,
                cause -> {
                    throw outage(field, cause, ", on a field that it solved before");
                },
                values -> values);
    }

    private CompletionStage<double[]> submit(
            Task.Field field, Function<String, CompletionStage<double[]>> exhausted, UnaryOperator<double[]> answered) {
        return queue.submit(field)
                .thenApply(answer -> answered.apply(answer.rows()[0]))
                .exceptionallyCompose(failure -> failure.getCause() instanceof TaskQueue.Exhausted last
                        ? exhausted.apply(String.valueOf(last.getMessage()))
                        : CompletableFuture.failedStage(failure));
    }

    private double[] keep(Task.Field field, byte[] key, double[] values) {
        cache.keep(key, values);
        if (!probe.isDone() && !field.isGradient() && Dense.isFinite(values)) {
            cache.keep(PROBE, field.input());
            probe.complete(field.input());
        }
        return values;
    }

    /** Solves a stored field again, if there is one, and refuses a model that now answers otherwise. */
    public void requireUnchanged() {
        double[] input = probe.getNow(null);
        if (input == null) {
            return;
        }
        double[] before = cache.find(keyOf(Task.Field.solve(input))).orElseThrow();
        double[] now = await(again(input));
        double allowed = simulator.policy().tolerance()
                * Arrays.stream(before).map(Math::abs).max().orElse(0);
        for (int row = 0; row < before.length; row++) {
            if (!(Math.abs(now[row] - before[row]) <= allowed)) {
                throw new SamplingFailure(
                        "the model has changed since the run began: for a field that it solved then, prediction "
                                + (row + 1) + " was "
                                + Figures.full(before[row]) + " and is now " + Figures.full(now[row])
                                + ". Put it back as it was, or start a new run; if this is only its rounding, raise model.replay_tolerance");
            }
        }
    }

    private SamplingFailure outage(Task.Field field, String cause, String circumstance) {
        int tries = queue.options().retries() + 1;
        List<String> lines = cause.lines()
                .map(line -> line.length() > SHOWN_CHARACTERS ? line.substring(0, SHOWN_CHARACTERS) + "…" : line)
                .toList();
        int hidden = lines.size() - SHOWN_LINES;
        return new SamplingFailure("the model failed" + (tries > 1 ? " " + tries + " times in a row" : "")
                + circumstance + ": "
                + String.join(
                        "\n",
                        hidden <= 0
                                ? lines
                                : Stream.of(
                                                lines.subList(0, SHOWN_LINES / 3),
                                                List.of("[" + hidden + " more lines]"),
                                                lines.subList(SHOWN_LINES / 3 + hidden, lines.size()))
                                        .flatMap(List::stream)
                                        .toList())
                + cache.keepFailure(field.input(), cause)
                        .map(place -> "\nThe input and the messages are kept in " + place)
                        .orElse(""));
    }

    private double[] unsolvable(Task.Field field) {
        double[] values = new double[field.isGradient() ? field.input().length : simulator.outputs()];
        Arrays.fill(values, Double.NaN);
        return values;
    }

    private static byte[] keyOf(Task.Field field) {
        ByteBuffer bytes = ByteBuffer.allocate(Double.BYTES * (field.input().length + field.weights().length));
        bytes.asDoubleBuffer().put(field.input()).put(field.weights());
        return Sha256.of(bytes.array());
    }

    void release() {
        if (simulator.release()) {
            queue.close();
        }
    }

    /** Stops the solves that are under way. */
    @Override
    public void close() {
        simulator.release();
        queue.close();
    }
}
