package sonde.engine.results;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import sonde.actors.Progress;
import sonde.engine.WatchedParallel;
import sonde.engine.problem.Inversion;
import sonde.formats.results.Column;
import sonde.inference.Parallel;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Draws;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.NoiseModel;
import sonde.inference.posterior.Target;
import sonde.protocol.Checkpoint;
import sonde.storage.StoredRun;

/** All that follows from a run's draws as of one checkpoint. Each part is worked out when first asked for, on one thread. The
 * tables are those of the field and the data set that the {@link #inversion} has in view.
 */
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
    private @Nullable Findings findings;
    private @Nullable InterfaceSummary interfaces;
    private @Nullable Catalogue catalogue;
    private @Nullable List<ForecastDraws> forecasts;

    /** The results with other parts in view, by the names of the field and the data set. They share this map, and the solves. */
    private final Map<List<String>, Results> views;

    private final Map<Integer, double[][]> solvesByCount;

    public Results(Snapshot snapshot, RunStatus status, Draws draws, Parallel parallel) {
        this(snapshot, status, draws, parallel, new HashMap<>(), new HashMap<>());
        views.put(namesInView(snapshot.inversion()), this);
    }

    private Results(
            Snapshot snapshot,
            RunStatus status,
            Draws draws,
            Parallel parallel,
            Map<List<String>, Results> views,
            Map<Integer, double[][]> solvesByCount) {
        this.views = views;
        this.solvesByCount = solvesByCount;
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

    /** The same, with each field in view in turn. */
    public List<Results> byField() {
        return inversion().byField().stream().map(this::viewing).toList();
    }

    /** The same, with each data set in view in turn. */
    public List<Results> byDataset() {
        return inversion().byDataset().stream().map(this::viewing).toList();
    }

    private Results viewing(Inversion part) {
        return views.computeIfAbsent(
                namesInView(part),
                names -> new Results(
                        new Snapshot(part, snapshot.progress()), status, stored, parallel, views, solvesByCount));
    }

    private static List<String> namesInView(Inversion part) {
        return List.of(
                part.problem().experiment().fieldName(),
                part.problem().experiment().dataName());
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
                        && !inversion().isOutside()
                        && !Solver.isDear(inversion().problem()));
    }

    /** As in {@code summary.json}. */
    public ObjectNode summary() {
        ObjectNode summary = Summary.of(
                snapshot, status, hasPredictions() && byDataset().size() == 1 ? solved().rmsMisfit() : Double.NaN);
        if (hasPredictions()) {
            byDataset()
                    .forEach(each -> each.solved()
                            .putMisfits(
                                    summary.withArrayProperty("misfits"),
                                    each.inversion().problem().experiment()));
            forecasts().forEach(each -> each.putInto(summary.withObjectProperty("forecasts")));
        }
        if (status == RunStatus.FINISHED && snapshot.canJudgeModel() && !wereCutShort()) {
            if (findings == null) {
                findings = Findings.of(this, parallel);
            }
            findings.putInto(summary);
        }
        return wereCutShort()
                ? Summary.withWarning(
                        summary,
                        new Warning(
                                "results_cut_short",
                                "The time limit left time to solve the model for only some of the draws, so the bands of the predictions and the state are rough. Go on with 'sonde resume' and a higher stop.time."))
                : summary;
    }

    private boolean wereCutShort() {
        return parallel instanceof WatchedParallel watched && watched.watchdog().wereResultsCutShort();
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
            List<Column> columns = new ArrayList<>(FieldSummary.columns(inversion(), draws(), parallel));
            interfaces()
                    .ifPresent(layers -> columns.addAll(layers.probabilities(
                            inversion().problem().experiment().active())));
            field = ofMode(columns);
        }
        return field;
    }

    /** Nothing unless the field has layers. */
    public Optional<InterfaceSummary> interfaces() {
        if (interfaces == null) {
            interfaces = InterfaceSummary.of(inversion(), draws()).orElse(null);
        }
        return Optional.ofNullable(interfaces);
    }

    /** Nothing unless the data are earthquakes' picks. */
    public Optional<Catalogue> catalogue() {
        if (catalogue == null) {
            catalogue = Catalogue.of(inversion(), draws()).orElse(null);
        }
        return Optional.ofNullable(catalogue);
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

    Predictions solved() {
        if (predictions == null) {
            predictions = new Predictions(
                    inversion(), inversion().data(), 0, solverOf(inversion().data()), draws(), parallel);
        }
        return predictions;
    }

    /** For an even spread of the draws. One solve of them serves every data set and forecast. */
    private Solver solverOf(Dataset dataset) {
        Solver all = Solver.of(snapshot, parallel);
        Target target = inversion().target();
        return new Solver(
                some -> target.rowsOf(
                        dataset,
                        target.datasets().size() == 1
                                ? all.solve().apply(some)
                                : solvesByCount.computeIfAbsent(
                                        some.length, count -> all.solve().apply(some))),
                Predictions.drawsFor(all, target.observations().rows()));
    }

    /** Each forecast under the prior and the posterior. It needs {@link #hasPredictions}. */
    public List<ForecastDraws> forecasts() {
        if (forecasts == null) {
            forecasts = ForecastDraws.of(snapshot, draws(), this::solverOf, parallel);
        }
        return forecasts;
    }

    /** The property in each cell, for each of some draws, with any tail completed. */
    public double[][] fieldsOf(double[][] some) {
        Target wide = inversion().ofFields();
        return Arrays.stream(inversion().completed(some, parallel))
                .map(inversion()
                        .completedField()
                        .properties(wide.layout(), inversion().plan().setting().path()))
                .toArray(double[][]::new);
    }

    /** How many draws it is reasonable to ask {@link #predictionsOf} for. */
    public int affordablePredictions() {
        return Solver.of(snapshot, parallel).affordable();
    }

    /** The noise-free predictions of all the target's rows, for each of some draws. */
    public double[][] predictionsOf(double[][] some) {
        return Solver.of(snapshot, parallel).solve().apply(some);
    }
}
