package sonde.inference.split;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import sonde.inference.Dense;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.posterior.Posterior;
import sonde.inference.posterior.PriorDensity;
import sonde.inference.posterior.PriorRoot;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.SamplingFailure;
import sonde.inference.sampling.Work;
import sonde.inference.transport.ModeSearch;

/**
 * Finds where the chains should start, by Gauss–Newton from a few starts in turn. Each iteration takes a tangent, moves the
 * hyperparameters towards their likeliest under it, and then tries steps towards its mean that are damped more and less.
 */
final class Descent {
    /** The prior's centre, and a pair mirrored about it. */
    private static final int STARTS = 3;

    private static final int MAX_ITERATIONS = 16;
    private static final double[] DAMPINGS = {1, 3, 10, 30, 100, 1000};

    /** A descent ends when so many iterations have gained less log density than this. */
    private static final int PATIENCE = 2;

    private static final double MIN_GAIN = 2;

    /** Another end matters if its log density is within this of the best. */
    static final double RIVAL_GAP = 10;

    private final Methods.Setting setting;
    private final Posterior posterior;

    /**
     * Where the descents ended.
     *
     * @param draws the best, and then any that rival it
     * @param tangent taken near the best
     */
    record Found(double[][] draws, Tangent tangent) {}

    Descent(Methods.Setting setting) {
        this.setting = setting;
        this.posterior = setting.posterior();
    }

    NamedArrays start(NamedArrays state) {
        return from(0, state.with("descent_ends").with("descent_scores"));
    }

    /** With every hyperparameter at its prior's median. The first solve sets the noise. */
    private NamedArrays from(int start, NamedArrays state) {
        double[] draw = new double[posterior.drawWidth()];
        for (int row = posterior.modes(); row < posterior.dimension(); row++) {
            draw[row] = posterior.prior(row).median();
        }
        if (start > 0) {
            RandomStream random = new RandomStream(setting.seed(), RandomStream.Purpose.MODE_SEARCH, 0);
            double[] offsets = DoubleStream.generate(random::normal)
                    .limit(posterior.inputs())
                    .toArray();
            PriorRoot.source(posterior).apply(draw).times(offsets);
            for (int row = 0; row < offsets.length; row++) {
                draw[row] += start % 2 == 0 ? offsets[row] : -offsets[row];
            }
        }
        return state.without("descent_step")
                .with("descent_draw", posterior.clampInputs(draw))
                .with("descent_start", start)
                .with("descent_iteration", 0)
                .with("descent_gained_at", 0)
                .with("descent_highest", Double.NEGATIVE_INFINITY)
                .with("descent_score", Double.NEGATIVE_INFINITY);
    }

    Work.Solve next(NamedArrays state, Function<Found, NamedArrays> then) {
        double[] draw = state.get("descent_draw");
        if (posterior.priorOnly()) {
            return Work.Solve.nothing(
                    () -> then.apply(new Found(new double[][] {draw}, Tangent.flat(posterior, new double[0]))));
        }
        if (state.scalar("descent_start") == STARTS) {
            return finish(state, then);
        }
        if (state.has("descent_step")) {
            return tryAll(state, state.rows("descent_step", posterior.drawWidth()));
        }
        double[][] stencil = ModeSearch.stencil(posterior, draw);
        return new Work.Solve(
                stencil, solved -> isSolved(posterior, solved[0]) ? aim(state, stencil, solved) : ended(state));
    }

    static boolean isSolved(Posterior posterior, double[] predictions) {
        return Arrays.stream(posterior.observations().fitted()).allMatch(row -> Double.isFinite(predictions[row]));
    }

    /** A tangent promises more than a step gains, so the noise is never taken for less than the present misfit. */
    private double[] withNoiseOf(double[] draw, double[] predictions, boolean first) {
        double[] best = posterior.observations().bestLevels(predictions);
        double[] changed = draw.clone();
        for (int group = 0; group < best.length; group++) {
            int row = posterior.level(group).row();
            if (row >= 0) {
                changed[row] = Math.max(first ? Math.sqrt(Double.MIN_NORMAL) : draw[row], best[group]);
            }
        }
        return changed;
    }

    private NamedArrays aim(NamedArrays state, double[][] stencil, double[][] solved) {
        double[] draw = withNoiseOf(state.get("descent_draw"), solved[0], state.scalar("descent_iteration") == 0);
        Laplace laplace =
                new Laplace(setting, Tangent.of(setting, stencil, solved, posterior.levelsOf(draw, 1, 0)), draw);
        double[] theta = laplace.best(theta(posterior, draw));
        System.arraycopy(
                laplace.map().map(laplace.centre(theta)).draw(),
                posterior.inputs(),
                draw,
                posterior.inputs(),
                theta.length);
        List<double[]> trials = new ArrayList<>();
        trials.add(draw);
        for (double damping : DAMPINGS) {
            double[] whole = laplace.map().stepped(draw, damping);
            trials.addAll(List.of(whole, Dense.mean(new double[][] {draw, whole})));
        }

        return state.withRows("descent_step", trials.toArray(double[][]::new))
                .withNested("descent_evidence", laplace.evidence().toArrays());
    }

    static double[] theta(Posterior posterior, double[] draw) {
        return Arrays.copyOfRange(
                new PriorDensity(posterior, 1).toPoints(draw), posterior.inputs(), posterior.dimension());
    }

    private Work.Solve tryAll(NamedArrays state, double[][] trials) {
        return new Work.Solve(
                Arrays.stream(trials)
                        .map(trial -> Arrays.copyOf(trial, posterior.inputs()))
                        .toArray(double[][]::new),
                solved -> {
                    SplitMap map = new SplitMap(setting, Evidence.from(state.nested("descent_evidence")));
                    double[] scores = IntStream.range(0, trials.length)
                            .mapToDouble(k -> score(map, trials[k], solved[k]))
                            .toArray();
                    int best = IntStream.range(0, scores.length)
                            .reduce((a, b) -> scores[b] > scores[a] ? b : a)
                            .orElseThrow();
                    double[] reached = withNoiseOf(trials[best], solved[best], false);
                    double score = score(map, reached, solved[best]);

                    double iterations = state.scalar("descent_iteration") + 1;
                    NamedArrays moved = state.without("descent_step")
                            .without("descent_evidence")
                            .with("descent_draw", reached)
                            .with("descent_iteration", iterations)
                            .with("descent_score", score);
                    if (score > state.scalar("descent_highest") + MIN_GAIN) {
                        moved = moved.with("descent_highest", score).with("descent_gained_at", iterations);
                    }
                    return iterations < Math.min(MAX_ITERATIONS, moved.scalar("descent_gained_at") + PATIENCE)
                            ? moved
                            : ended(moved);
                });
    }

    /** The log density of the point, which allows for the room that each θ leaves the inputs. */
    private double score(SplitMap map, double[] draw, double[] predictions) {
        double score = map.map(map.point(draw)).logPrior()
                + posterior.observations().logLikelihood(predictions, posterior.levelsOf(draw, 1, 0));
        return Double.isNaN(score) ? Double.NEGATIVE_INFINITY : score;
    }

    private NamedArrays ended(NamedArrays state) {
        BinaryOperator<double[]> joined = (first, second) ->
                DoubleStream.concat(Arrays.stream(first), Arrays.stream(second)).toArray();
        return from(
                (int) state.scalar("descent_start") + 1,
                state.with("descent_ends", joined.apply(state.get("descent_ends"), state.get("descent_draw")))
                        .with("descent_scores", joined.apply(state.get("descent_scores"), state.get("descent_score"))));
    }

    private Work.Solve finish(NamedArrays state, Function<Found, NamedArrays> then) {
        double[] scores = state.get("descent_scores");
        double[][] ends = state.rows("descent_ends", posterior.drawWidth());
        double best = Arrays.stream(scores).max().orElseThrow();
        if (best == Double.NEGATIVE_INFINITY) {
            throw new SamplingFailure(
                    "the model could not solve the prior's median field, nor others drawn from the prior; check the prior's range and units");
        }
        double[][] kept = IntStream.range(0, STARTS)
                .filter(k -> scores[k] > best - RIVAL_GAP)
                .boxed()
                .sorted(Comparator.comparingDouble(k -> -scores[k]))
                .map(k -> ends[k])
                .toArray(double[][]::new);
        double[][] stencil = ModeSearch.stencil(posterior, kept[0]);
        return new Work.Solve(
                stencil,
                solved -> then.apply(
                        new Found(kept, Tangent.of(setting, stencil, solved, posterior.levelsOf(kept[0], 1, 0)))));
    }
}
