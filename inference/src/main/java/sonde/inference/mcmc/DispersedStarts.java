package sonde.inference.mcmc;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import sonde.inference.RandomStream;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.FreeCoordinate;
import sonde.inference.distribution.StandardNormal;
import sonde.inference.laplace.LinearFit;
import sonde.inference.laplace.Mode;
import sonde.inference.laplace.TransportMap;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.Setting;

/**
 * Starting points spread more widely than the posterior is likely to be. The variances and lengths come from their priors, the
 * noise from about the mode's, and the inputs from the linear fit.
 */
public final class DispersedStarts {
    private static final double SPREAD = 1.5;
    private static final int CANDIDATES = 2000;
    private static final int CHOICES = 64;

    private final Setting setting;
    private final Layout layout;
    private final LinearFit fit;
    private final TransportMap map;
    private final double[] centre;
    private final double[] sds;

    public DispersedStarts(Setting setting, double[] mode, LinearFit fit) {
        this.setting = setting;
        this.layout = setting.layout();
        this.fit = fit;
        this.map = new TransportMap(setting.target(), fit, setting.path(), 1);
        this.centre = new double[layout.dimension()];
        this.sds = new double[centre.length];
        Arrays.fill(sds, 1);
        for (int row = layout.inputs(); row < centre.length; row++) {
            double[] range = likelyRange(row, mode[row]);
            FreeCoordinate coordinate = new FreeCoordinate(layout.prior(row));
            centre[row] = (coordinate.free(range[0]) + coordinate.free(range[1])) / 2;
            sds[row] = (coordinate.free(range[1]) - coordinate.free(range[0])) / 2;
        }
    }

    /** The fit at a mode; without data it says nothing. */
    public static LinearFit fitAt(Setting setting, Mode mode) {
        return mode.linearization()
                .map(linear -> LinearFit.of(setting.target(), linear, mode.draw(), setting.path()))
                .orElse(LinearFit.NONE);
    }

    /** Where each chain starts. */
    public double[][] draws() {
        return scatter(setting.chains(), SPREAD, 0).stream()
                .map(Candidate::draw)
                .toArray(double[][]::new);
    }

    /**
     * Draws from about the linear fit's own posterior, by resampling. They are for samplers that could never find their way back
     * from a length that the data rule out; where the data allow such lengths, chains still start there.
     */
    public double[][] likely(int count) {
        List<Candidate> candidates = scatter(Math.max(CANDIDATES, 4 * count), 1, 1);
        RandomStream random = setting.random(RandomStream.Purpose.STARTS, 2);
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

    /**
     * A start at the end of a search, which knew nothing of the variances and lengths. It takes those of the dispersed draw under which its
     * inputs are most likely.
     */
    public double[] at(double[] end) {
        return scatter(CHOICES, SPREAD, 0).stream()
                .map(candidate -> {
                    double[] draw = Arrays.copyOf(end, layout.drawWidth());
                    int first = layout.inputs();
                    System.arraycopy(candidate.draw(), first, draw, first, layout.firstNoiseRow() - first);
                    map.forward(map.inverse(draw), draw, new double[1]);
                    return draw;
                })
                .filter(Dense::isFinite)
                .max(Comparator.comparingDouble(draw -> draw[layout.dimension()]))
                .orElse(end);
    }

    private record Candidate(double[] draw, double logWeight) {}

    private List<Candidate> scatter(int count, double spread, int round) {
        RandomStream random = setting.random(RandomStream.Purpose.STARTS, round);
        List<Candidate> candidates = new ArrayList<>();
        double[] position = new double[centre.length];
        double[] logPrior = new double[1];
        for (int chain = 0; chain < count; chain++) {
            random.moveTo(chain, 0);
            double[] normals = random.normals(centre.length);
            double[] draw = new double[layout.drawWidth()];
            Arrays.setAll(position, i -> centre[i] + spread * sds[i] * normals[i]);
            map.forward(position, draw, logPrior);
            double logLikelihood = fit.logLikelihood(setting.target(), draw);
            double logWeight = logPrior[0] + logLikelihood + 0.5 * Dense.square(normals);
            draw[layout.dimension()] += logLikelihood;
            candidates.add(new Candidate(
                    layout.clampInputs(draw), logWeight > -Double.MAX_VALUE ? logWeight : -Double.MAX_VALUE));
        }
        return candidates;
    }

    /** Moments that cover the starts. */
    public MomentMap moments() {
        // Where the fit wants a mean outside its prior's bounds, the clamped draws show where the posterior is.
        int count = 64;
        double[] found = Dense.mean(scatter(count, 1, 1).stream()
                .map(candidate -> map.inverse(candidate.draw()))
                .toArray(double[][]::new));
        return MomentMap.diagonal(
                IntStream.range(0, centre.length)
                        .mapToDouble(row -> row < layout.inputs() && Math.abs(found[row]) > 4 / Math.sqrt(count)
                                ? found[row]
                                : centre[row])
                        .toArray(),
                sds);
    }

    /** About one standard deviation to either side of where a hyperparameter is expected. */
    private double[] likelyRange(int row, double atMode) {
        Distribution prior = layout.prior(row);
        if (row >= layout.firstNoiseRow()) {
            // A parameter that is no group's level is taken to be about as well known as the level of ten rows.
            double rows = setting.target().groups().stream()
                    .filter(group -> group.level().row() == row)
                    .mapToInt(group -> group.rows().length)
                    .findAny()
                    .orElse(10);
            // A fit absorbs some of the noise, so the level is if anything above the mode's.
            double width = 1 / Math.sqrt(rows) + Math.min(layout.inputs() / rows, 1) / 2;
            double low = prior.clamp(atMode * StrictMath.exp(-width / 2));
            double high = prior.clamp(atMode * StrictMath.exp(3 * width / 2));
            if (low < high) {
                return new double[] {low, high};
            }
        }
        return new double[] {prior.quantile(StandardNormal.cdf(-1)), prior.quantile(StandardNormal.cdf(1))};
    }
}
