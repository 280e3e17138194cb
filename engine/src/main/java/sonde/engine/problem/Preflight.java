package sonde.engine.problem;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.actors.RunPlan;
import sonde.formats.problem.DataSet;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.JointProblem;
import sonde.formats.problem.Problem;
import sonde.formats.table.Table;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Sample;
import sonde.inference.posterior.Field;
import sonde.inference.posterior.FieldPrior;
import sonde.inference.prior.GaussianField;
import sonde.inference.prior.Truncation;

/** What can be seen to be amiss before any sampling. */
public final class Preflight {
    /** The true solves that the check of the data's scale costs. */
    public static final int SOLVES = 32;

    /** Data are of another scale when their size is this many times beyond that of every prior prediction. */
    private static final double MARGIN = 3;

    /** Fewer data than this share out of the prior's reach are stray values, and no fault of the prior. */
    private static final double STRAYS = 0.05;

    /** Up to this share may be wild without casting doubt on the units of the rest. */
    private static final double FEW = 0.25;

    private Preflight() {}

    static List<Warning> warnings(JointProblem whole, RunPlan plan) {
        List<Warning> warnings = new ArrayList<>();
        for (Problem part : whole.fields()) {
            Field field = plan.setting().target().fields().get(whole.indexOfField(part.experiment()));
            if (field.prior() instanceof GaussianField prior) {
                truncation(part.truncation(), prior)
                        .map(warning -> about(part.experiment().fieldName(), warning))
                        .ifPresent(warnings::add);
            }
        }
        whole.datasets().forEach(part -> sensorsOutside(part.experiment()).ifPresent(warnings::add));
        if (!Models.isOutside(whole.outline())) {
            warnings.addAll(scale(whole, plan));
        }
        return warnings;
    }

    /** Says which field or data set a warning is about, if that has a name. */
    public static Warning about(String name, Warning warning) {
        return name.isEmpty() ? warning : new Warning(warning.code(), name + ": " + warning.message());
    }

    private static Optional<Warning> truncation(Truncation asked, FieldPrior prior) {
        int modes = prior.modes();
        double captured = prior.capturedVariance();
        if (asked.byCapture() && modes == asked.most() && captured < asked.capture()) {
            return Optional.of(new Warning(
                    "modes_capped",
                    "The basis stops at " + modes + " modes, which hold "
                            + Figures.percent(captured)
                            + " of the prior variance and not the " + Figures.percent(asked.capture())
                            + " asked for. Set field.modes to go further, or raise the shortest prior.length."));
        }
        if (!asked.byCapture() && modes < asked.most()) {
            return Optional.of(
                    new Warning(
                            "modes_reduced",
                            "Only " + modes + " of the " + asked.most()
                                    + " modes asked for are used: under this prior the rest hold no variance. Nothing needs changing."));
        }
        return Optional.empty();
    }

    /** A model refuses a sensor outside the field if it knows of its sensors. These are the coordinates that it does not name. */
    private static Optional<Warning> sensorsOutside(Experiment experiment) {
        Table table = experiment.data().table();
        List<String> axes = experiment.domain().axisNames();
        for (String prefix : List.of("", "source_", "receiver_")) {
            int[] columns = axes.stream()
                    .map(axis -> prefix + axis)
                    .filter(name -> !experiment.data().has(name))
                    .flatMapToInt(name -> table.find(name).stream())
                    .toArray();
            int[] lines = IntStream.range(0, columns.length == axes.size() ? table.rows() : 0)
                    .filter(row -> Arrays.stream(columns).allMatch(column -> table.isNumber(row, column)))
                    .filter(row -> experiment
                            .domain()
                            .locate(Arrays.stream(columns)
                                    .mapToDouble(column -> table.number(row, column))
                                    .toArray())
                            .isEmpty())
                    .map(table::line)
                    .toArray();
            if (lines.length > 0) {
                return Optional.of(new Warning(
                        "sensors_outside",
                        table.file() + ": rows whose "
                                + axes.stream().map(axis -> prefix + axis).collect(Collectors.joining(", "))
                                + " is outside the field: " + Figures.lines(lines)
                                + ". Check the units and the extent of [field]"
                                + (axes.contains("z") ? "; z is depth, positive down." : ".")));
            }
        }
        return Optional.empty();
    }

    /** Inferred noise would absorb a mistake of units or a prior that misses the data, and the run would converge on nonsense. */
    public static List<Warning> scale(JointProblem whole, RunPlan plan) {
        DataSet first = whole.datasets().get(0).experiment().data();
        if (first.arrivals().isPresent()) {
            return PickScale.check(first, first.arrivals().get(), plan.setting().target()).stream()
                    .toList();
        }
        return Stream.of(plan)
                .filter(any -> !plan.setting().target().priorOnly())
                .map(PriorPredictions::of)
                .filter(prior -> prior.solved().length > 0)
                .flatMap(prior -> whole.datasets().stream()
                        .flatMap(part -> scale(part, prior.about(part.experiment())).stream()
                                .map(warning -> about(part.experiment().dataName(), warning))))
                .toList();
    }

    /** A few wild values, and those that have been warned of already, say nothing of the units. */
    private static Optional<Warning> scale(Problem problem, PriorPredictions prior) {
        DataSet data = problem.experiment().data();
        int[] rows = Arrays.stream(prior.data().fitted())
                .filter(row -> !data.isDoubtful(row))
                .toArray();
        int[] far = Arrays.stream(2 * prior.solved().length < SOLVES ? new int[0] : prior.outOfReach())
                .filter(row -> !data.isDoubtful(row))
                .toArray();
        boolean few = far.length <= FEW * rows.length;
        int[] typical = Arrays.stream(rows)
                .filter(row -> !few || Arrays.binarySearch(far, row) < 0)
                .toArray();
        return typical.length == 0
                ? Optional.empty()
                : units(problem, prior, typical).or(() -> reach(data, prior, far));
    }

    private static Optional<Warning> units(Problem problem, PriorPredictions prior, int[] rows) {
        double observed = PriorPredictions.size(prior.data().values(), rows);
        Sample sizes = Sample.of(Arrays.stream(prior.solved())
                .mapToDouble(values -> PriorPredictions.size(values, rows))
                .toArray());
        if (observed == 0 || (observed < MARGIN * sizes.quantile(1) && MARGIN * observed > sizes.quantile(0))) {
            return Optional.empty();
        }
        double ratio = observed / sizes.quantile(0.5);
        double factor = Math.max(ratio, 1 / ratio);
        boolean thousand = factor > 300 && factor < 3000;
        String column = problem.experiment().model().observedColumn();
        String hint = !thousand || !column.equals("time")
                ? ""
                : ratio > 1
                        ? " Are the times in milliseconds?"
                        : " Is the velocity in km/s, and the distances in metres?";
        return Optional.of(new Warning(
                "data_scale",
                "The data are about " + (thousand ? "1,000" : Figures.rounded(factor, 1))
                        + (ratio > 1
                                ? " times the prior's predictions."
                                : " times smaller than the prior's predictions.")
                        + hint + " Check the units of the " + column
                        + " column, the coordinates and the prior; nothing is rescaled."));
    }

    private static Optional<Warning> reach(DataSet data, PriorPredictions prior, int[] rows) {
        int fitted = prior.data().fitted().length;
        boolean strays = rows.length < STRAYS * fitted || (rows.length <= 2 && rows.length <= FEW * fitted);
        if (rows.length == 0
                || (strays
                        && !prior.target()
                                .datasets()
                                .get(0)
                                .noise()
                                .heaviestTails()
                                .isGaussian())) {
            return Optional.empty();
        }
        Sample first = prior.ofRow(rows[0]);
        return Optional.of(new Warning(
                "data_out_of_reach",
                data.table().file() + ": data far beyond what the prior predicts: "
                        + Figures.lines(
                                Arrays.stream(rows).map(data.table()::line).toArray()) + ". The first is "
                        + Figures.brief(data.observed(rows[0])) + ", where fields from the prior give "
                        + Figures.rounded(first.quantile(0), 3) + " to " + Figures.rounded(first.quantile(1), 3) + ". "
                        + (strays
                                ? "If they are mistakes, set use = 0, or allow for them with noise.distribution = \"student-t(4)\"."
                                : "Check the units and the columns, or widen the prior.")));
    }
}
