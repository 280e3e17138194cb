package sonde.inference.transport;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import sonde.inference.Dense;
import sonde.inference.RandomStream;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.FreeCoordinate;
import sonde.inference.distribution.StandardNormal;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Trial;

/**
 * Starting points spread more widely than the posterior is likely to be. The variance and length come from their priors,
 * the noise from about the mode's, and the inputs from the linear fit.
 */
public final class DispersedStarts {
    private static final double SPREAD = 1.5;
    private static final int CANDIDATES = 2000;

    private final Methods.Setting setting;
    private final Posterior posterior;
    private final LinearFit fit;
    private final TransportMap map;
    private final double[] centre;
    private final double[] sds;

    public DispersedStarts(ModeSearch.Mode mode, Methods.Setting setting) {
        this.setting = setting;
        this.posterior = setting.posterior();
        this.fit = mode.fit();
        this.map = new TransportMap(posterior, mode.fit(), setting.path(), 1);
        this.centre = new double[posterior.dimension()];
        this.sds = new double[centre.length];
        Arrays.fill(sds, 1);
        for (int row = posterior.inputs(); row < centre.length; row++) {
            double[] range = likelyRange(row, mode.draw()[row]);
            FreeCoordinate coordinate = new FreeCoordinate(posterior.prior(row));
            centre[row] = (coordinate.free(range[0]) + coordinate.free(range[1])) / 2;
            sds[row] = (coordinate.free(range[1]) - coordinate.free(range[0])) / 2;
        }
    }

    /** Where each chain starts. */
    double[][] draws() {
        return asTold(scatter(setting.chains(), SPREAD, 0).stream()
                .map(Candidate::draw)
                .toArray(double[][]::new));
    }

    /** Sets ξ where the user has said that it starts. */
    public double[][] asTold(double[][] draws) {
        setting.options()
                .start()
                .ifPresent(
                        start -> Arrays.stream(draws).forEach(draw -> Arrays.fill(draw, 0, posterior.modes(), start)));
        return draws;
    }

    /**
     * Draws from about the linear fit's own posterior, by resampling. They are for samplers that could never find their
     * way back from a length that the data rule out; where the data allow such lengths, chains still start there.
     */
    public double[][] likely(int count) {
        List<Candidate> candidates = scatter(Math.max(CANDIDATES, 4 * count), 1, 1);

        RandomStream random = new RandomStream(setting.seed(), RandomStream.Purpose.STARTS, 2);
        // Taking the greatest of the log weights plus Gumbel noise samples without replacement.
        double[] keys = candidates.stream()
                .mapToDouble(candidate -> candidate.logWeight() - StrictMath.log(-StrictMath.log(random.uniform())))
                .toArray();
        return IntStream.range(0, keys.length)
                .boxed()
                .sorted(Comparator.comparingDouble(k -> -keys[k]))
                .limit(count)
                .map(k -> candidates.get(k).draw())
                .toArray(double[][]::new);
    }

    private record Candidate(double[] draw, double logWeight) {}

    private List<Candidate> scatter(int count, double spread, int round) {
        RandomStream random = new RandomStream(setting.seed(), RandomStream.Purpose.STARTS, round);
        Trial trial = new Trial(posterior, 1);
        List<Candidate> candidates = new ArrayList<>();
        for (int chain = 0; chain < count; chain++) {
            random.moveTo(chain, 0);
            double[] normals =
                    DoubleStream.generate(random::normal).limit(centre.length).toArray();
            Arrays.setAll(trial.point, i -> centre[i] + spread * sds[i] * normals[i]);
            map.evaluate(trial.point, trial);
            double logWeight = trial.logPrior[0]
                    + fit.logLikelihood(posterior, trial.draw)
                    + 0.5 * Dense.dot(normals, 0, normals, normals.length);
            candidates.add(new Candidate(
                    posterior.clampInputs(trial.draw.clone()),
                    logWeight > -Double.MAX_VALUE ? logWeight : -Double.MAX_VALUE));
        }
        return candidates;
    }

    /** A reference that covers the starts. */
    Reference reference() {
        // Where the fit wants a mean outside its prior's bounds, the clamped draws show where the posterior is.
        int count = 64;
        double[] found = Dense.mean(scatter(count, 1, 1).stream()
                .map(candidate -> map.points(candidate.draw()))
                .toArray(double[][]::new));
        return Reference.diagonal(
                IntStream.range(0, centre.length)
                        .mapToDouble(row -> row < posterior.inputs() && Math.abs(found[row]) > 4 / Math.sqrt(count)
                                ? found[row]
                                : centre[row])
                        .toArray(),
                sds);
    }

    /** About one standard deviation to either side of where a hyperparameter is expected. */
    private double[] likelyRange(int row, double atMode) {
        Distribution prior = posterior.prior(row);
        int[] sizes = posterior.observations().groupSizes();
        for (int group = 0; group < posterior.groups(); group++) {
            if (posterior.level(group).row() == row) {
                // A fit absorbs some of the noise, so the level is if anything above the mode's.
                double width =
                        1 / Math.sqrt(sizes[group]) + Math.min(posterior.inputs() / (double) sizes[group], 1) / 2;
                double low = prior.clamp(atMode * StrictMath.exp(-width / 2));
                double high = prior.clamp(atMode * StrictMath.exp(3 * width / 2));
                if (low < high) {
                    return new double[] {low, high};
                }
            }
        }
        return new double[] {prior.quantile(StandardNormal.cdf(-1)), prior.quantile(StandardNormal.cdf(1))};
    }
}
