package sonde.engine.results;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import sonde.api.ModelOutage;
import sonde.engine.Threads;
import sonde.engine.problem.Inversion;
import sonde.inference.Figures;
import sonde.inference.SamplingFailure;
import sonde.inference.Warning;
import sonde.inference.comparison.BridgeSampling;
import sonde.inference.comparison.Evidence;
import sonde.inference.comparison.LeaveOneOut;
import sonde.inference.diagnostics.Draws;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Likelihood;
import sonde.inference.sampling.Setting;

/**
 * How well one run's model explains and predicts its data.
 *
 * @param evidence nothing where it is not defined
 */
record ModelScores(Optional<BridgeSampling> evidence, LeaveOneOut leaveOneOut, int draws, List<Warning> warnings) {
    private static final int DRAWS = 4000;
    private static final int DRAWS_OF_DEAR_MODELS = 1000;
    private static final int MAX_PREDICTIONS = 1 << 24;

    /** Half of each chain must show its own autocorrelation. */
    private static final int MIN_LENGTH = 16;

    /** The map holds a square matrix over the unknowns. */
    private static final int MAX_UNKNOWNS = 5000;

    static ModelScores of(RunView view, OptionalInt wanted) {
        Results results = view.results();
        Inversion inversion = view.inversion();
        Target target = inversion.target();
        Draws all = results.draws();
        int usual = Math.min(
                Solver.isDear(inversion.problem()) ? DRAWS_OF_DEAR_MODELS : DRAWS,
                MAX_PREDICTIONS / target.observations().rows());
        int length = Math.min(Math.max(wanted.orElse(usual) / all.chains(), MIN_LENGTH), all.length());
        double[][] draws = all.spread(0, length * all.chains());
        double[][] predictions = results.predictionsOf(draws);
        List<Warning> warnings = new ArrayList<>(view.caveat().stream().toList());
        LeaveOneOut scores = LeaveOneOut.of(target, draws, predictions, Threads.all());
        onLeaveOneOut(inversion, scores).ifPresent(warnings::add);
        Optional<String> obstacle = obstacle(inversion, length);
        Optional<BridgeSampling> evidence = obstacle.isPresent()
                ? Optional.empty()
                : evidence(results).of(byChain(draws, length), byChain(predictions, length));
        if (evidence.isEmpty()) {
            warnings.add(new Warning(
                    "no_evidence", "No evidence is given: " + obstacle.orElse("some of the draws never vary") + "."));
        }
        evidence.filter(found -> !found.isReliable() || !results.snapshot().converged())
                .ifPresent(found -> warnings.add(new Warning(
                        "unreliable_evidence",
                        "The log evidence and its error cannot be trusted: "
                                + (found.isReliable()
                                        ? "the chains have not converged."
                                        : "the posterior is too far from a Gaussian for " + Figures.count(draws.length)
                                                + " draws. Raise --draws, or go by elpd_loo."))));
        return new ModelScores(evidence, scores, draws.length, warnings);
    }

    private static double[][][] byChain(double[][] rows, int length) {
        return IntStream.range(0, rows.length / length)
                .mapToObj(c -> Arrays.copyOfRange(rows, c * length, (c + 1) * length))
                .toArray(double[][][]::new);
    }

    private static Optional<Warning> onLeaveOneOut(Inversion inversion, LeaveOneOut scores) {
        boolean exact = inversion.traits().exact();
        return Optional.of(
                        new Warning(
                                "unreliable_loo",
                                exact
                                        ? "elpd_loo cannot be trusted, and is likely to be too high: "
                                                + Figures.count(scores.unreliableRows())
                                                + " of the " + Figures.count(scores.scores().length)
                                                + " rows have a Pareto k above "
                                                + Figures.rounded(scores.maxParetoK(), 2)
                                                + ". Hold rows out with use = 0 to score them directly."
                                        : "elpd_loo cannot be trusted, since the draws are of an approximation. Leave sampler.method and stop.solves out."))
                .filter(any -> !exact || scores.unreliableRows() > 0);
    }

    /** Why a run has no evidence, if it has none. */
    private static Optional<String> obstacle(Inversion inversion, int length) {
        Layout layout = inversion.layout();
        if (!inversion.traits().exact()) {
            return Optional.of("it needs draws of the posterior itself, and "
                    + inversion.choices().method() + " approximates it");
        }
        if (inversion.target().hasLocalParameters()) {
            return Optional.of("the origin times have a flat prior, which is as good as improper");
        }
        if (length < MIN_LENGTH || layout.dimension() > MAX_UNKNOWNS) {
            return Optional.of(
                    length < MIN_LENGTH
                            ? "the chains are too short"
                            : "there are more than " + Figures.count(MAX_UNKNOWNS) + " unknowns");
        }
        return Arrays.stream(layout.parameterRows())
                .filter(row -> !layout.prior(row).proper())
                .mapToObj(row -> "the prior of " + layout.name(row) + ", " + layout.prior(row)
                        + ", is improper. Run again with a proper one, such as a log-uniform")
                .findFirst();
    }

    /** A run on a surrogate has its Jacobians by differences, which the surrogate answers where results may use it. */
    private static Evidence evidence(Results results) {
        Setting own = results.inversion().plan().setting();
        Setting setting = results.snapshot().surrogate().isPresent() ? own.onSurrogate(own.seed(), own.options()) : own;
        return new Evidence(
                setting,
                results::predictionsOf,
                solve -> {
                    try {
                        return solve.withJacobians()
                                ? new Likelihood(setting.target(), setting.path(), 1).solve(solve.inputs(), true)
                                : results.predictionsOf(solve.inputs());
                    } catch (ModelOutage e) {
                        throw new SamplingFailure(e);
                    }
                },
                Threads.all());
    }
}
