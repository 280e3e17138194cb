package sonde.engine.results;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import sonde.actors.Progress;
import sonde.engine.WatchedParallel;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.Models;
import sonde.formats.results.Column;
import sonde.inference.Parallel;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Draws;
import sonde.inference.posterior.NoiseModel;
import sonde.inference.posterior.Target;
import sonde.protocol.Checkpoint;
import sonde.storage.StoredRun;

/** All that follows from a run's draws as of one checkpoint. Each part is worked out when first asked for, on one thread. */
public final class Results {
    /** An estimate is rough, and is wanted soon. */
    private static final int ESTIMATE_DRAWS = 160;

    private final Snapshot snapshot;
    private final RunStatus status;
    private final Draws stored;
    private @Nullable Draws estimated;
    private final Parallel parallel;
    private @Nullable List<Column> field;
    private @Nullable List<Column> state;
    private @Nullable Predictions predictions;

    public Results(Snapshot snapshot, RunStatus status, Draws draws, Parallel parallel) {
        this.snapshot = snapshot;
        this.status = status;
        this.stored = draws;
        this.parallel = parallel;
    }

    /** From a store's last checkpoint, with diagnostics worked out afresh. */
    public static Results load(StoredRun store, Inversion inversion, RunStatus status, Parallel parallel) {
        Checkpoint checkpoint = inversion.plan().migrate(store.checkpoint());
        Draws draws = inversion.plan().load(store);
        Progress unchecked = inversion.plan().unchecked(checkpoint);
        Progress progress = checkpoint.warmingUp()
                ? unchecked
                : new Progress(
                        checkpoint, inversion.plan().judge(draws, parallel), checkpoint.step(), unchecked.report());
        return new Results(new Snapshot(inversion, progress), status, draws, parallel);
    }

    public Snapshot snapshot() {
        return snapshot;
    }

    public Inversion inversion() {
        return snapshot.inversion();
    }

    /** False in a warm-up that has no estimate, when only the summary can be asked for. */
    public boolean hasDraws() {
        return snapshot.storedDraws() > 0 || isEstimate();
    }

    /** Whether the draws are those of the method's early estimate. */
    public boolean isEstimate() {
        return snapshot.estimate().isPresent();
    }

    /** An estimate is not worth solves that are dear, or that would start an outside model. */
    public boolean hasPredictions() {
        return snapshot.storedDraws() > 0
                || (isEstimate()
                        && draws().count() > 1
                        && !Models.isOutside(inversion().problem().experiment())
                        && !Solver.isDear(inversion().problem()));
    }

    /** As in {@code summary.json}. */
    public ObjectNode summary() {
        ObjectNode summary = Summary.of(snapshot, status, hasPredictions() ? solved().rmsMisfit() : Double.NaN);
        return parallel instanceof WatchedParallel watched && watched.watchdog().wereResultsCutShort()
                ? Summary.withWarning(
                        summary,
                        new Warning(
                                "results_cut_short",
                                "The time limit left time to solve the model for only some of the draws, so the bands of the predictions and the state are rough. Go on with 'sonde resume' and a higher stop.time."))
                : summary;
    }

    /** The draws held in memory: all that are stored, unless an explicit {@code sampler.thin} has kept very many. */
    public Draws draws() {
        if (estimated == null) {
            estimated = snapshot.estimate()
                    .map(estimate -> Draws.of(estimate.draws().apply(ESTIMATE_DRAWS)))
                    .orElse(stored);
        }
        return estimated;
    }

    /** The columns of {@code field.csv} after the cell's coordinates and number. */
    public List<Column> field() {
        if (field == null) {
            field = ofMode(FieldSummary.columns(inversion(), draws(), parallel));
        }
        return field;
    }

    /** The latent field's sd in each cell had there been no data, with the hyperparameters as the posterior has them. */
    public double[] priorSd() {
        return FieldSummary.priorSd(inversion(), draws(), parallel);
    }

    /** The same as {@link #field} for {@code state.csv}; none if the model has no state to give. */
    public List<Column> state() {
        if (state == null) {
            state = ofMode(StateSummary.columns(snapshot, draws(), parallel));
        }
        return state;
    }

    /** An estimate that is a mode alone fills only the column for that. */
    private List<Column> ofMode(List<Column> columns) {
        return columns.stream()
                .map(column ->
                        !isEstimate() || draws().count() > 1 || column.name().matches("active|map")
                                ? column
                                : new Column(column.name(), cell -> Double.NaN))
                .toList();
    }

    /** The posterior of each error that rows of the data share, as in {@code noise-terms.csv}. */
    public List<NoiseModel.Term> noiseTerms() {
        return solved().terms();
    }

    /** The columns of {@code predictions.csv} after the data. */
    public List<Column> predictions() {
        return solved().columns();
    }

    private Predictions solved() {
        if (predictions == null) {
            predictions = new Predictions(
                    inversion(), inversion().data(), 0, Solver.of(snapshot, parallel), draws(), parallel);
        }
        return predictions;
    }

    /** The property in each cell, for each of some draws, with any tail completed. */
    public double[][] fieldsOf(double[][] some) {
        Target wide = inversion().ofFields();
        return Arrays.stream(inversion().completed(some, parallel))
                .map(wide.fields()
                        .get(0)
                        .properties(wide.layout(), inversion().plan().setting().path()))
                .toArray(double[][]::new);
    }

    /** How many draws it is reasonable to ask {@link #predictionsOf} for. */
    public int affordablePredictions() {
        return Solver.of(snapshot, parallel).affordable();
    }

    /** The noise-free predictions of the run's data, for each of some draws. */
    public double[][] predictionsOf(double[][] some) {
        return Solver.of(snapshot, parallel).solve().apply(some);
    }
}
