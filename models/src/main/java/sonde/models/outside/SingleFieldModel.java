package sonde.models.outside;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.ModelOutage;
import sonde.inference.Figures;
import sonde.inference.lanes.Blocks;

/** A simulator that takes one field a call, as a vector: the cells, and then the scalars. */
abstract class SingleFieldModel implements ForwardModel {
    private final int outputs;
    private final List<String> scalars;

    SingleFieldModel(int outputs, List<String> scalars) {
        this.outputs = outputs;
        this.scalars = scalars;
    }

    /** Gives exactly {@link #outputs} predictions. */
    abstract double[] solve(double[] input) throws ModelOutage;

    @Override
    public final int outputs() {
        return outputs;
    }

    @Override
    public final void solve(FieldBlock fields, double[] predictions) throws ModelOutage {
        int lanes = fields.lanes();
        for (int lane = 0; lane < lanes; lane++) {
            double[] input = input(fields, lane);
            double[] solved = Arrays.stream(input).allMatch(Double::isFinite) ? solve(input) : unsolvable();
            for (int row = 0; row < outputs; row++) {
                predictions[row * lanes + lane] = solved[row];
            }
        }
    }

    final List<String> scalars() {
        return scalars;
    }

    final double[] input(FieldBlock fields, int lane) {
        return Blocks.input(fields, lane, scalars);
    }

    final double[] unsolvable() {
        return DoubleStream.generate(() -> Double.NaN).limit(outputs).toArray();
    }

    /** For a thread that was told to stop while it waited. It stays marked as interrupted. */
    static ModelOutage interrupted(InterruptedException cause) {
        Thread.currentThread().interrupt();
        return new ModelOutage("the solve was stopped", cause);
    }

    static String timeoutMessage(Duration timeout) {
        return "no answer within model.timeout, which is " + Figures.brief(timeout.toMillis() / 1e3) + " s";
    }

    /** The start of some text, on one line, for a message. */
    static String excerpt(String text) {
        String line = text.strip().replaceAll("\\s+", " ");
        return "'" + (line.length() > 200 ? line.substring(0, 200) + "…" : line) + "'";
    }
}
