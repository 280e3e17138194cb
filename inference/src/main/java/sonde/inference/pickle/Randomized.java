package sonde.inference.pickle;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import sonde.api.Residuals;
import sonde.inference.RandomStream;
import sonde.inference.lanes.Blocks;
import sonde.inference.panels.PanelCholesky;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.SamplingFailure;
import sonde.inference.sampling.Trial;

/**
 * Each step minimises a perturbed loss, in the likelihood stage. A search that fails counts as a rejected evaluation: a
 * Markov chain then stays where it is, and any other goes round again with another perturbation. After its draw, a chain's
 * state holds the draw's log weight, the attempts at the present step, and for a Markov chain the draw's perturbation.
 */
final class Randomized implements Sampler {
    private static final int MAX_ATTEMPTS = 10;
    /** In place of the attempts, for a chain that waits for the rest of its block. */
    private static final int DONE = -1;

    /**
     * Every other Metropolized step keeps this much of the last perturbation, which leaves its distribution alone. On fresh
     * ones only, a chain that finds a great weight can stay there for hundreds of steps.
     */
    private static final double KEPT = 0.8;

    private final Target target;
    private final PickleOptions options;
    private final RandomStream.Purpose purpose;
    private final double[][] starts;
    private final int weightAt;
    private final int attemptsAt;
    private final int shifts;

    /** Goes on from some chains' states, or with none from where any first draw is accepted. */
    Randomized(Target target, RandomStream.Purpose purpose, Optional<double[]> states) {
        this.target = target;
        this.options = target.setting().options();
        this.purpose = purpose;
        this.weightAt = target.setting().posterior().drawWidth();
        this.attemptsAt = weightAt + 1;
        this.shifts = target.setting().posterior().dimension()
                + target.setting().source().field().cells();
        int width = attemptsAt + 1 + (options.metropolize() ? shifts : 0);
        this.starts = new double[target.setting().common().chains()][width];
        for (int chain = 0; chain < starts.length; chain++) {
            starts[chain][weightAt] = Double.NEGATIVE_INFINITY;
            if (states.isPresent()) {
                System.arraycopy(states.get(), chain * width, starts[chain], 0, width);
            }
        }
    }

    @Override
    public double[][] starts() {
        return starts;
    }

    @Override
    public Proposal proposal(int lanes) {
        return (chains, trial) -> {
            int[] due = IntStream.range(0, lanes)
                    .filter(c -> chains.step() != Chains.UNSTARTED && chains.state(c)[attemptsAt] != DONE)
                    .toArray();
            List<Descent.Perturbation> perturbations =
                    Arrays.stream(due).mapToObj(c -> perturb(chains, c, trial)).toList();
            Arrays.fill(trial.logPrior, 0);
            Arrays.fill(trial.logLikelihood, 0);
            trial.errand = model -> optimise(target.equations((Residuals) model), due, perturbations, trial);
        };
    }

    private Descent.Perturbation perturb(Chains chains, int lane, Trial trial) {
        if (options.variant() == Variant.MODE) {
            return Descent.Perturbation.none(target.space());
        }
        double[] all = shifts(chains, lane, trial);
        int dimension = target.space().dimension();
        return new Descent.Perturbation(Arrays.copyOf(all, dimension), Arrays.copyOfRange(all, dimension, shifts));
    }

    /** Gives a lane's α and then ω, and sets its threshold. */
    private double[] shifts(Chains chains, int lane, Trial trial) {
        double[] state = chains.state(lane);
        RandomStream random = new RandomStream(target.setting().common().seed(), purpose, (int) state[attemptsAt]);
        random.moveTo(chains.chain(lane), chains.step());
        trial.threshold[lane] = StrictMath.log(random.uniform());
        double[] values = Vectors.normal(random, shifts);
        if (isMarkov(state) && chains.step() % 2 == 1) {
            Arrays.setAll(values, i -> KEPT * state[attemptsAt + 1 + i] + Math.sqrt(1 - KEPT * KEPT) * values[i]);
        }
        return values;
    }

    /** Whether a chain has a draw that the next must be weighed against. */
    private boolean isMarkov(double[] state) {
        return options.metropolize() && state[weightAt] > Double.NEGATIVE_INFINITY;
    }

    /** Leaves each sample's log weight in the first row of the trial's points. */
    private int optimise(Equations equations, int[] due, List<Descent.Perturbation> perturbations, Trial trial) {
        List<Optional<Descent.Place>> found = new Optimiser(equations).samples(target.laplace(), perturbations);
        for (int k = 0; k < due.length; k++) {
            double weight = found.get(k)
                    .map(place -> options.metropolize() ? logWeight(equations, place) : 0)
                    .orElse(Double.NaN);
            trial.point[due[k]] = weight;
            if (Double.isFinite(weight)) {
                Descent.Place place = found.get(k).orElseThrow();
                Target.place(
                        trial,
                        due[k],
                        place.point(),
                        Vectors.plus(place.misfits(), 1, perturbations.get(k).residuals()));
            } else {
                trial.logLikelihood[due[k]] = Double.NEGATIVE_INFINITY;
            }
        }
        return equations.evaluations();
    }

    /**
     * The log of |V|^½ exp(−½ eᵀV⁻¹e) / |J|, with V = I + GGᵀ, e = R − Gz and J the Hessian of the perturbed loss. V is
     * handled through I + GᵀG, which has its determinant. NaN if the point is no minimum.
     */
    private static double logWeight(Equations equations, Descent.Place place) {
        Space space = equations.space();
        Jacobian jacobian = equations.jacobian(place.values());
        double[] intercept = Vectors.plus(
                equations.residuals(place.values()),
                -1,
                jacobian.times(space.changes(new double[][] {place.point()})[0]));
        double[] pulled = space.pullBack(new double[][] {jacobian.transposedTimes(intercept)})[0];
        double[][] hessian = equations.gaussNewton(jacobian);
        double linear = PanelCholesky.of(space.path(), hessian)
                .map(factor ->
                        factor.logDeterminant() - Vectors.square(intercept) + Vectors.square(factor.forward(pulled)))
                .orElse(Double.NaN);
        return linear / 2
                - PanelCholesky.of(space.path(), equations.addCurvature(hessian, place.values(), place.misfits()))
                        .map(PanelCholesky::logDeterminant)
                        .orElse(Double.NaN);
    }

    @Override
    public Prior prior(int lanes) {
        return trial -> {};
    }

    @Override
    public int accept(Chains chains, Trial trial) {
        int accepted = 0;
        boolean again = false;
        for (int c = 0; c < trial.lanes && chains.step() != Chains.UNSTARTED; c++) {
            double[] state = chains.state(c);
            if (state[attemptsAt] == DONE) {
                continue;
            }
            if (trial.logLikelihood[c] > Double.NEGATIVE_INFINITY || isMarkov(state)) {
                accepted += decide(chains, trial, c) ? 1 : 0;
                state[attemptsAt] = DONE;
            } else if (++state[attemptsAt] < MAX_ATTEMPTS) {
                again = true;
            } else {
                throw new SamplingFailure(
                        MAX_ATTEMPTS
                                + " optimisations in a row failed to converge; start again with a higher sampler.residual_variance");
            }
        }
        if (!again) {
            IntStream.range(0, trial.lanes).forEach(c -> chains.state(c)[attemptsAt] = 0);
            chains.advance();
        }
        return accepted;
    }

    private boolean decide(Chains chains, Trial trial, int lane) {
        double[] state = chains.state(lane);
        if (options.metropolize()) {
            if (!(trial.point[lane] - state[weightAt] > trial.threshold[lane])) {
                return false;
            }
            System.arraycopy(shifts(chains, lane, trial), 0, state, attemptsAt + 1, shifts);
        }
        System.arraycopy(Blocks.lane(trial.draw, trial.lanes, lane, 0, weightAt), 0, state, 0, weightAt);
        state[weightAt - 1] += trial.logLikelihood[lane];
        state[weightAt] = trial.point[lane];
        return true;
    }
}
