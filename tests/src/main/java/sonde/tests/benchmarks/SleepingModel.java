package sonde.tests.benchmarks;

import java.util.Arrays;
import java.util.Objects;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.ModelContext;
import sonde.api.ModelOutage;

/** Sleeps for {@code model.config.millis}, and gives back cells as its predictions. */
public final class SleepingModel implements ForwardModel {
    private final int rows;
    private final int cells;
    private final long millis;

    public SleepingModel(ModelContext context) {
        this.rows = context.rows();
        this.cells = context.cells();
        this.millis = ((Number) Objects.requireNonNull(context.config().get("millis"))).longValue();
    }

    @Override
    public int outputs() {
        return rows;
    }

    @Override
    public void solve(FieldBlock fields, double[] predictions) throws ModelOutage {
        int lanes = fields.lanes();
        try {
            Thread.sleep(millis * lanes);
        } catch (InterruptedException e) {
            throw new ModelOutage("stopped", e);
        }
        Arrays.setAll(predictions, at -> fields.values()[at % (cells * lanes)]);
    }
}
