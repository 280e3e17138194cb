package sonde.engine;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import sonde.actors.RunPlan;
import sonde.api.ModelOutage;
import sonde.formats.problem.Problem;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Posterior;
import sonde.inference.posterior.Predictor;
import sonde.inference.posterior.PriorDraws;
import sonde.inference.prior.Basis;
import sonde.inference.prior.Truncation;
import sonde.inference.sampling.SamplingFailure;

/** What can be seen to be amiss before any sampling. */
final class Preflight {
    /** The true solves that the check of the data's scale costs. */
    static final int SOLVES = 32;

    private static final int LANES = 16;
    /** Data are out of reach when their size is this many times beyond that of every prior prediction. */
    private static final double MARGIN = 3;

    private Preflight() {}

    static List<Warning> warnings(Problem problem, RunPlan plan) {
        return Stream.of(
                        truncation(
                                problem.truncation(), plan.setting().posterior().basis()),
                        Models.isOutside(problem.experiment()) ? Optional.<Warning>empty() : scale(problem, plan))
                .flatMap(Optional::stream)
                .toList();
    }

    private static Optional<Warning> truncation(Truncation asked, Basis basis) {
        if (asked.byCapture() && basis.modes() == asked.most() && basis.capturedVariance() < asked.capture()) {
            return Optional.of(new Warning(
                    "modes_capped",
                    "The basis stops at " + basis.modes() + " modes, which hold "
                            + Figures.percent(basis.capturedVariance()) + " of the prior variance and not the "
                            + Figures.percent(asked.capture())
                            + " asked for. Set field.modes to go further, or raise the shortest prior.length."));
        }
        if (!asked.byCapture() && basis.modes() < asked.most()) {
            return Optional.of(
                    new Warning(
                            "modes_reduced",
                            "Only " + basis.modes() + " of the " + asked.most()
                                    + " modes asked for are used: under this prior the rest hold no variance. Nothing needs changing."));
        }
        return Optional.empty();
    }

    /** Inferred noise would absorb a mistake of units, and the run would converge on nonsense. */
    static Optional<Warning> scale(Problem problem, RunPlan plan) {
        Posterior posterior = plan.setting().posterior();
        if (posterior.priorOnly()) {
            return Optional.empty();
        }
        Observations data = posterior.observations();
        double observed = size(data.values(), data.fitted());
        double[] predicted = Arrays.stream(priorPredictions(plan))
                .mapToDouble(predictions -> size(predictions, data.fitted()))
                .filter(Double::isFinite)
                .toArray();
        if (predicted.length == 0 || observed == 0) {
            return Optional.empty();
        }
        Sample sizes = Sample.of(predicted);
        if (observed < MARGIN * sizes.quantile(1) && MARGIN * observed > sizes.quantile(0)) {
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
                        + hint
                        + " Check the units of the " + column
                        + " column, the coordinates and the prior; nothing is rescaled."));
    }

    private static double[][] priorPredictions(RunPlan plan) {
        Posterior posterior = plan.setting().posterior();
        KernelPath path = plan.setting().path();
        try {
            return new Predictor(posterior, plan.models().get(), path, LANES)
                    .predictEach(PriorDraws.of(posterior, path, SOLVES));
        } catch (ModelOutage e) {
            throw new SamplingFailure(e);
        }
    }

    /** The root mean square of some rows. */
    private static double size(double[] values, int[] rows) {
        return Math.sqrt(Arrays.stream(rows)
                        .mapToDouble(row -> values[row] * values[row])
                        .sum()
                / rows.length);
    }
}
