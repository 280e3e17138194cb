package sonde.engine;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import sonde.formats.results.Column;
import sonde.inference.Parallel;
import sonde.inference.posterior.FieldSynthesis;
import sonde.inference.sampling.Draws;

/** All that follows from a run's draws as of one checkpoint. Each part is worked out when first asked for, on one thread. */
public final class Results {
    private final Snapshot snapshot;
    private final RunStatus status;
    private final Draws draws;
    private final Parallel parallel;
    private @Nullable List<Column> field;
    private @Nullable List<Column> state;
    private @Nullable Predictions predictions;

    Results(Snapshot snapshot, RunStatus status, Draws draws, Parallel parallel) {
        this.snapshot = snapshot;
        this.status = status;
        this.draws = draws;
        this.parallel = parallel;
    }

    public Snapshot snapshot() {
        return snapshot;
    }

    public Inversion inversion() {
        return snapshot.inversion();
    }

    /** False during warm-up, when only the summary can be asked for. */
    public boolean hasDraws() {
        return snapshot.storedDraws() > 0;
    }

    /** As in {@code summary.json}. */
    public ObjectNode summary() {
        return Summary.of(snapshot, status, hasDraws() ? solved().rmsMisfit() : Double.NaN);
    }

    /** The draws held in memory: all that are stored, unless an explicit {@code sampler.thin} has kept very many. */
    public Draws draws() {
        return draws;
    }

    /** The columns of {@code field.csv} after the cell's coordinates and number. */
    public List<Column> field() {
        if (field == null) {
            field = FieldSummary.columns(inversion(), draws, parallel);
        }
        return field;
    }

    /** The same for {@code state.csv}; none if the model has no state to give. */
    public List<Column> state() {
        if (state == null) {
            state = StateSummary.columns(snapshot, draws, parallel);
        }
        return state;
    }

    /** The columns of {@code predictions.csv} after the data. */
    public List<Column> predictions() {
        return solved().columns();
    }

    private Predictions solved() {
        if (predictions == null) {
            predictions = new Predictions(
                    inversion(),
                    inversion().posterior().observations(),
                    Solver.of(snapshot, parallel),
                    draws,
                    parallel);
        }
        return predictions;
    }

    /** The property in each cell, for each of some draws, with any tail completed. */
    public double[][] fieldsOf(double[][] some) {
        FieldSynthesis synthesis = new FieldSynthesis(
                inversion().ofFields(), inversion().plan().setting().path());
        return Arrays.stream(inversion().completed(some, parallel))
                .map(synthesis::property)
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
