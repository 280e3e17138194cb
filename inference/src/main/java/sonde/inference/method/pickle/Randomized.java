package sonde.inference.method.pickle;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import sonde.api.Residuals;
import sonde.inference.RandomStream;
import sonde.inference.SamplingFailure;
import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Dense;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.StepInfo;
import sonde.inference.sampling.Trial;

/**
 * Each step minimises a perturbed loss, in the likelihood stage. A search that fails counts as a rejected evaluation: a
 * Markov chain then stays where it is, and any other goes round again with another perturbation. After its draw, a chain's
 * state holds the draw's log weight, the attempts at the present step, and for a Markov chain the draw's perturbation.
 */
final class Randomized implements MarkovKernel {
    private static final int MAX_ATTEMPTS = 10;
    /** In place of the attempts, for a chain that waits for the rest of its block. */
    private static final int DONE = -1;

    /**
     * Every other Metropolized step keeps this much of the last perturbation, which leaves its distribution alone. On fresh
     * ones only, a chain that finds a great weight can stay there for hundreds of steps.
     */
    private static final double KEPT = 0.8;

    private final ResidualPosterior target;
    private final PickleOptions options;
    private final RandomStream.Purpose purpose;

    private final int weightAt;
    private final int attemptsAt;
    private final int shifts;

    Randomized(ResidualPosterior target, RandomStream.Purpose purpose) {
        this.target = target;
        this.options = target.setting().options();
        this.purpose = purpose;
        this.weightAt = target.setting().common().layout().drawWidth();
        this.attemptsAt = weightAt + 1;
        this.shifts = target.setting().common().layout().dimension()
                + target.setting().source().field().cells();
    }

    @Override
    public int stateWidth() {
        return attemptsAt + 1 + (options.metropolize() ? shifts : 0);
    }

    @Override
    public Worker worker(int lanes) {
        return new Optimisations(lanes);
    }

    /** Whether a chain has a draw that the next must be weighed against. */
    private boolean isMarkov(double[] state) {
        return options.metropolize() && state[weightAt] > Double.NEGATIVE_INFINITY;
    }

    /**
     * The log of |V|^½ exp(−½ eᵀV⁻¹e) / |J|, with V = I + GGᵀ, e = R − Gz and J the Hessian of the perturbed loss. V is
     * handled through I + GᵀG, which has its determinant. NaN if the point is no minimum.
     */
    private static double logWeight(Equations equations, Descent.Place place) {
        Space space = equations.space();
        Jacobian jacobian = equations.jacobian(place.values());
        double[] intercept = Dense.plus(
                equations.residuals(place.values()),
                -1,
                jacobian.times(space.changes(new double[][] {place.point()})[0]));
        double[] pulled = space.pullBack(new double[][] {jacobian.transposedTimes(intercept)})[0];
        double[][] hessian = equations.gaussNewton(jacobian);
        double linear = Cholesky.of(space.path(), hessian)
                .map(factor -> factor.logDeterminant() - Dense.square(intercept) + Dense.square(factor.forward(pulled)))
                .orElse(Double.NaN);
        return linear / 2
                - Cholesky.of(space.path(), equations.addCurvature(hessian, place.values(), place.misfits()))
                        .map(Cholesky::logDeterminant)
                        .orElse(Double.NaN);
    }

    private final class Optimisations implements Worker {
        /** By lane: the perturbation, α and then ω; the draw that it gave; and that draw's log weight, which is NaN if it failed. */
        private final double[][] perturbations;

        private final double[][] draws;
        private final double[] logWeights;
        private final double[] logUniform;
        private final boolean[] moved;

        Optimisations(int lanes) {
            this.moved = new boolean[lanes];
            this.perturbations = new double[lanes][];
            this.draws = new double[lanes][];
            this.logWeights = new double[lanes];
            this.logUniform = new double[lanes];
        }

        @Override
        public void propose(Chains chains, Trial trial) {
            int[] due = IntStream.range(0, trial.lanes)
                    .filter(c -> chains.started() && chains.state(c)[attemptsAt] != DONE)
                    .toArray();
            Arrays.stream(due).forEach(c -> perturb(chains, c));
            Arrays.fill(trial.logPrior, 0);
            Arrays.fill(trial.logLikelihood, 0);
            trial.request(
                    Reparameterization.Worker.NONE,
                    (same, stage) -> optimise(
                            target.equations(
                                    (Residuals) stage.predictor().models().get(0)),
                            due,
                            same),
                    false);
        }

        private void perturb(Chains chains, int lane) {
            double[] state = chains.state(lane);
            RandomStream random = target.setting().common().random(purpose, (int) state[attemptsAt]);
            random.moveTo(chains.chain(lane), chains.step());
            logUniform[lane] = StrictMath.log(random.uniform());
            double[] values = random.normals(shifts);
            if (isMarkov(state) && chains.step() % 2 == 1) {
                Arrays.setAll(values, i -> KEPT * state[attemptsAt + 1 + i] + Math.sqrt(1 - KEPT * KEPT) * values[i]);
            }
            perturbations[lane] = values;
        }

        private void optimise(Equations equations, int[] due, Trial trial) {
            int dimension = weightAt - 1;
            List<Descent.Perturbation> parts = Arrays.stream(due)
                    .mapToObj(c -> new Descent.Perturbation(
                            Arrays.copyOf(perturbations[c], dimension),
                            Arrays.copyOfRange(perturbations[c], dimension, shifts)))
                    .toList();
            List<Optional<Descent.Place>> found = new Optimiser(equations).samples(target.laplace(), parts);
            for (int k = 0; k < due.length; k++) {
                logWeights[due[k]] = found.get(k)
                        .map(place -> options.metropolize() ? logWeight(equations, place) : 0)
                        .orElse(Double.NaN);
                if (Double.isFinite(logWeights[due[k]])) {
                    Descent.Place place = found.get(k).orElseThrow();
                    draws[due[k]] = ResidualPosterior.draw(
                            place.point(),
                            Dense.plus(place.misfits(), 1, parts.get(k).residuals()));
                } else {
                    trial.logLikelihood[due[k]] = Double.NEGATIVE_INFINITY;
                }
            }
            trial.modelEvaluations = equations.evaluations();
        }

        @Override
        public boolean accept(Chains chains, Trial trial, StepInfo info) {
            boolean again = false;
            for (int c = 0; c < trial.lanes; c++) {
                double[] state = chains.state(c);
                if (!chains.started()) {
                    // Any first draw is accepted.
                    state[weightAt] = Double.NEGATIVE_INFINITY;
                }
                if (!chains.started() || state[attemptsAt] == DONE) {
                    continue;
                }
                if (Double.isFinite(logWeights[c]) || isMarkov(state)) {
                    moved[c] = decide(state, c);
                    state[attemptsAt] = DONE;
                } else if (++state[attemptsAt] < MAX_ATTEMPTS) {
                    again = true;
                } else {
                    throw new SamplingFailure(
                            MAX_ATTEMPTS
                                    + " optimisations in a row failed to converge; start again with a higher sampler.residual_variance");
                }
            }
            for (int c = 0; c < trial.lanes && !again; c++) {
                chains.state(c)[attemptsAt] = 0;
                info.accepted()[c] = moved[c];
            }
            return !again;
        }

        private boolean decide(double[] state, int lane) {
            if (options.metropolize()) {
                if (!(logWeights[lane] - state[weightAt] > logUniform[lane])) {
                    return false;
                }
                System.arraycopy(perturbations[lane], 0, state, attemptsAt + 1, shifts);
            }
            System.arraycopy(draws[lane], 0, state, 0, weightAt);
            state[weightAt] = logWeights[lane];
            return true;
        }
    }
}
