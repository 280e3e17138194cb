package sonde.formats.problem;

import java.nio.charset.StandardCharsets;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.tomlj.Toml;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Sample;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;

/** Writes a problem that suits a file of picks or of resistivity readings: a section around its sensors, and priors from its values. */
public final class ProblemDraft {
    private static final int MIN_COLUMNS = 40;
    private static final int MAX_COLUMNS = 200;
    private static final int MIN_ROWS = 10;
    private static final int MAX_ROWS = 32;

    /** Refracted rays seldom dive deeper than this share of the longest offset. */
    private static final double RAY_DEPTH = 1 / 3.0;

    /** How deep a reading sees, over its length, by its poles: about one and a half times Edwards's median depth. */
    private static final double[] CURRENT_DEPTHS = {0.3, 0.5, 1};

    private final DataSet data;
    private final int[] rows;
    private final SensorLayout sensors;
    private final boolean boreholes;
    private final StringBuilder text = new StringBuilder();

    private ProblemDraft(DataSet data) {
        this.data = data;
        rows = IntStream.range(0, data.rows()).filter(data::isFitted).toArray();
        sensors = SensorLayout.of(data.sensors());
        boreholes = sensors.hasBoreholes();
    }

    /** Whether there is a draft for this model's data. */
    public static boolean suits(ModelSchema model) {
        return model.hasElectrodes() || model.placeColumns().contains("source_x");
    }

    /**
     * The text of a problem file, which finds the data under this name beside itself.
     *
     * @param columns the file's name or number for each of the model's columns that it names otherwise
     */
    public static String of(
            SourceFile file, String name, ModelSchema model, Map<String, String> columns, Consumer<Warning> warnings) {
        String choices = columns.entrySet().stream()
                .map(column -> columnChoice(column.getKey(), column.getValue(), model))
                .collect(Collectors.joining());
        Settings settings = new Settings(
                new SourceFile("--column", choices.getBytes(StandardCharsets.UTF_8)), List.of(), List.of());
        Grid everywhere = new Grid(List.of(new Axis("x", -1e12, 1e12, 1), new Axis("z", -1e12, 1e12, 1)));
        DataSet data = DataSet.read(file, model, settings, everywhere);
        data.requireObserved();
        data.placeWarnings().forEach(warnings);
        data.warnings().forEach(warnings);
        ProblemDraft draft = new ProblemDraft(data);
        draft.line(
                "# Every key is described in docs/problem-file.md. \"sonde check\" shows what is chosen for those left out.");
        draft.line("title = \"" + Toml.tomlEscape(name) + "\"");
        draft.line("model.kind = \"" + model.kind() + "\"");
        draft.line("data.file = \"" + Toml.tomlEscape(name) + "\"");
        draft.text.append(choices);
        if (model.hasElectrodes()) {
            draft.resistivity();
        } else {
            draft.traveltime();
        }
        return draft.text.toString();
    }

    private static String columnChoice(String name, String column, ModelSchema model) {
        if (!model.columns().contains(name)) {
            throw new InputException(
                    "--column",
                    name + " is not a column of " + model.kind() + "; it has " + String.join(", ", model.columns()));
        }
        return ColumnChoices.OF_DATA + name + " = "
                + (column.matches("[1-9]\\d{0,5}") ? column : "\"" + Toml.tomlEscape(column) + "\"") + "\n";
    }

    private void line(String line) {
        text.append(line).append('\n');
    }

    private void traveltime() {
        Sample speeds = positive(
                IntStream.of(rows).mapToDouble(row -> data.distance(row) / data.observed(row)), "apparent velocity");
        double longest = IntStream.of(rows).mapToDouble(data::distance).max().orElseThrow();
        double step = round(Math.min(sensors.spacing(), extent() / (boreholes ? MAX_ROWS : MIN_COLUMNS)));
        Axis[] field = field(step, step, boreholes ? 2 * step : RAY_DEPTH * longest);
        double slow = speeds.quantile(0.1);
        double fast = speeds.quantile(0.9);
        line("\n# Distance over time runs from " + Figures.rounded(slow, 3) + " to " + Figures.rounded(fast, 3)
                + " in the middle 80% of the picks.");
        line("[prior]");
        if (boreholes) {
            double spread = Math.max(StrictMath.log(fast / slow), 0.05);
            prior("median", slow / 1.3, fast * 1.3, "");
            prior("sd", spread / 10, Math.min(3 * spread, 1.5), "  # of ln(velocity)");
            lengths(field);
            return;
        }
        prior("median", 0.8 * speeds.quantile(0.25), 3 * fast, "  # at the section's mean depth");
        prior("sd", 0.1, 1, "  # of ln(velocity)");
        lengths(field);
        // A refractor is faster than the picks that have crossed slow ground to reach it.
        double slope = StrictMath.log(1.5 * fast / slow) / (RAY_DEPTH * longest);
        line("slope = { depth = \"normal(" + Figures.rounded(slope, 2) + ", " + Figures.rounded(0.7 * slope, 2)
                + ")\" }  # rays turn only where the velocity rises with depth");
    }

    private void resistivity() {
        ResistivityData readings = new ResistivityData(data);
        Sample apparent =
                positive(IntStream.of(rows).mapToDouble(readings::apparentResistivity), "apparent resistivity");
        double depth = IntStream.of(rows)
                .mapToDouble(row -> readings.length(row) * CURRENT_DEPTHS[readings.poles(row)])
                .max()
                .orElseThrow();
        // Short arrays on a long line still feel the ground somewhat below that.
        depth = Math.max(depth, Math.min(1.5 * depth, extent() / 5));
        double spacing = sensors.spacing();
        // The solver draws a line through each electrode and one between each two, so cells that share those lines are
        // free.
        boolean regular = sensors.isOnGrid(spacing);
        double step = regular ? spacing / 2 : round(spacing);
        Axis[] field = field(step, regular ? spacing : step, boreholes ? 3 * spacing : depth);
        line("units = \"ohm m\"");
        line("\n# The apparent resistivity runs from " + Figures.rounded(apparent.quantile(0.05), 3) + " to "
                + Figures.rounded(apparent.quantile(0.95), 3) + " in the middle 90% of the readings.");
        line("[prior]");
        prior("median", apparent.quantile(0.05) / 2, apparent.quantile(0.95) * 2, "");
        prior("sd", 0.2, 2.5, "  # of ln(resistivity)");
        lengths(field);
    }

    private Sample positive(DoubleStream values, String what) {
        double[] kept =
                values.filter(value -> value > 0 && Double.isFinite(value)).toArray();
        if (kept.length == 0) {
            throw new InputException(data.table().file(), "no row has a positive " + what + " to choose a prior from");
        }
        return Sample.of(kept);
    }

    private double extent() {
        return IntStream.range(0, boreholes ? 2 : 1)
                .mapToDouble(axis ->
                        sensors.along(axis).getMax() - sensors.along(axis).getMin())
                .reduce(sensors.spacing(), Math::max);
    }

    /** The greatest of 1, 2, 2.5 and 5 times a power of ten that is not much above a length. */
    private static double round(double length) {
        double power = StrictMath.pow(10, Math.floor(StrictMath.log10(1.1 * length)));
        return power
                * DoubleStream.of(5, 2.5, 2, 1)
                        .filter(digits -> digits * power <= 1.1 * length)
                        .findFirst()
                        .orElse(1);
    }

    /**
     * Writes {@code [field]}. Cells are half as high as wide at the least, and the field is so deep below the lowest sensor.
     *
     * @param finest the cells' width, unless there would be too many
     * @param unit twice their height, likewise
     */
    private Axis[] field(double finest, double unit, double depth) {
        DoubleSummaryStatistics xs = sensors.along(0);
        DoubleSummaryStatistics zs = sensors.along(1);
        double width = finest * Math.ceil(extent() / finest / MAX_COLUMNS);
        double margin =
                width * Math.ceil(Math.max(1, (boreholes && !data.isPicks() ? 3 : 1) * sensors.spacing() / width));
        double left = (sensors.isOnGrid(finest) ? xs.getMin() : width * Math.floor(xs.getMin() / width)) - margin;
        Axis across = axis("x", left, xs.getMax() + margin, width);
        double height = boreholes ? width : Math.max(unit, width) / 2;
        while (!boreholes && depth / height > MAX_ROWS * 1.1) {
            height *= 2;
        }
        height /= !boreholes && depth / height < MIN_ROWS ? 2 : 1;
        boolean traced = zs.getMax() > zs.getMin() && (!boreholes || sensors.tracesGround());
        double top = traced || !boreholes ? zs.getMin() : data.isPicks() ? zs.getMin() - height : 0;
        top = boreholes && !traced ? Math.max(Math.min(top, zs.getMin()), zs.getMin() >= 0 ? 0 : zs.getMin()) : top;
        Axis down = axis(
                "z", traced || boreholes ? height * Math.floor(top / height + 1e-9) : top, zs.getMax() + depth, height);
        line("\n[field]");
        line(describe(across));
        line(describe(down) + "  # depth, positive down: an elevation changes sign");
        if (traced) {
            line("surface = \"sensors\"");
        } else if (boreholes && !data.isPicks()) {
            line("# The ground is taken to be the top of the field. If it is not, give surface a file of its x and z.");
        }
        return new Axis[] {across, down};
    }

    private static Axis axis(String name, double from, double atLeastTo, double step) {
        int cells = (int) Math.max(1, Math.ceil((atLeastTo - from) / step - 1e-9));
        return new Axis(name, from, from + cells * step, cells);
    }

    private static String describe(Axis axis) {
        return axis.name() + " = { from = " + Figures.full(axis.from() + 0.0) + ", to = " + Figures.full(axis.to())
                + ", cells = " + axis.cells() + " }";
    }

    private void prior(String key, double low, double high, String remark) {
        line(key + " = \"" + PriorSection.logUniform(low, high) + "\"" + remark);
    }

    /** Lengths much under a fifteenth of the field would take more modes than the data could tell of. */
    private void lengths(Axis[] field) {
        line("length = { x = \"" + lengths(field[0], boreholes ? 1.5 : 0.7) + "\", z = \"" + lengths(field[1], 0.5)
                + "\" }");
    }

    private static String lengths(Axis axis, double longest) {
        double extent = axis.to() - axis.from();
        double shortest = Math.max(extent / 15, 2 * axis.width());
        return PriorSection.logUniform(shortest, Math.max(longest * extent, 3 * shortest));
    }
}
