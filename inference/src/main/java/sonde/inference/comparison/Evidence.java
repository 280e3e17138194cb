package sonde.inference.comparison;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hipparchus.util.FastMath;
import sonde.inference.NamedArrays;
import sonde.inference.Parallel;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.ImportanceWeights;
import sonde.inference.diagnostics.Marginal;
import sonde.inference.diagnostics.Sample;
import sonde.inference.distribution.FreeCoordinate;
import sonde.inference.distribution.StandardNormal;
import sonde.inference.laplace.LaplaceApproximation;
import sonde.inference.laplace.Linearization;
import sonde.inference.laplace.LowRankLikelihood;
import sonde.inference.laplace.LowRankMap;
import sonde.inference.linalg.Dense;
import sonde.inference.mcmc.MomentMap;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.PriorRoot;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;

/**
 * The log evidence of a target whose priors are all proper. The first half of each chain fits a transport map, under which the
 * posterior is near a standard normal. The second half is bridged to draws of that normal.
 */
public final class Evidence {
    private static final int HESSIANS = 8;
    private static final int HESSIANS_BY_DIFFERENCES = 2;

    /** The curvature that the map may leave out, in units of the prior's. It affects only the error. */
    private static final double NEGLIGIBLE = 0.05;

    private static final int CENTRING_DRAWS = 400;
    private static final int PRIOR_DRAWS = 8000;
    private static final int SLICES = 8;
    private static final int ROUND = 11;

    private final Setting setting;
    private final Layout layout;
    private final UnaryOperator<double[][]> predictor;
    private final Function<Work.Solve, double[][]> linearizer;
    private final Parallel parallel;

    /**
     * Prepares to solve.
     *
     * @param predictor gives the predictions of some draws
     * @param linearizer answers the solves of a {@link Linearization}
     */
    public Evidence(
            Setting setting,
            UnaryOperator<double[][]> predictor,
            Function<Work.Solve, double[][]> linearizer,
            Parallel parallel) {
        this.setting = setting;
        this.layout = setting.layout();
        this.predictor = predictor;
        this.linearizer = linearizer;
        this.parallel = parallel;
    }

    /**
     * Direct measurements of a field belong to its prior, so the evidence is that of the data given them.
     *
     * @param chains by chain and then draw, all of one length
     * @param predictions of the same draws
     * @return nothing if the draws are too few to fit the map
     */
    public Optional<BridgeSampling> of(double[][][] chains, double[][][] predictions) {
        int half = chains[0].length / 2;
        int end = chains[0].length;
        double[][] fitting = pooled(chains, 0, half);
        LowRankMap transport = transport(fitting, pooled(predictions, 0, half));
        double[][] positions = positions(transport, fitting);
        return MomentMap.fit(positions, typicalEss(positions, chains.length)).map(moments -> {
            Reparameterization map = moments.before(transport, 0, setting.path());
            double[][] own = mapped(map, positions(map, pooled(chains, half, end)));
            double[] atOwn = logRatios(own, pooled(predictions, half, end));
            double[][] proposed = mapped(map, normals(2 * own.length));
            double[][] allowed = Arrays.stream(proposed)
                    .filter(draw -> Double.isFinite(draw[layout.dimension()]))
                    .toArray(double[][]::new);
            double[] atProposed = Arrays.copyOf(logRatios(allowed, predictor.apply(allowed)), proposed.length);
            Arrays.fill(atProposed, allowed.length, proposed.length, Double.NEGATIVE_INFINITY);
            BridgeSampling bridge = BridgeSampling.of(atOwn, ess(atOwn, chains.length), atProposed);
            double constant = logDeterminant(moments) + new DataDensity(setting.target(), 1).logConstant();
            double[] prior = logPriorIntegral();
            return new BridgeSampling(
                    bridge.logIntegral() + constant - prior[0],
                    FastMath.hypot(bridge.error(), prior[1]),
                    bridge.overlap());
        });
    }

    private static double[][] pooled(double[][][] chains, int from, int to) {
        return Arrays.stream(chains)
                .flatMap(chain -> Arrays.stream(chain, from, to))
                .toArray(double[][]::new);
    }

    /** Of values that are chain after chain. */
    private static double ess(double[] values, int chains) {
        int length = values.length / chains;
        double ess = Marginal.plainEss(IntStream.range(0, chains)
                .mapToObj(c -> Arrays.copyOfRange(values, c * length, (c + 1) * length))
                .toArray(double[][]::new));
        return ess > 1 ? Math.min(ess, values.length) : 1;
    }

    private static double typicalEss(double[][] points, int chains) {
        return Sample.of(IntStream.range(0, points[0].length)
                        .mapToDouble(row -> ess(
                                Arrays.stream(points)
                                        .mapToDouble(point -> point[row] * point[row])
                                        .toArray(),
                                chains))
                        .toArray())
                .quantile(0.25);
    }

    /** Its curvature is the mean of the Gauss–Newton Hessians at a few of the draws. */
    private LowRankMap transport(double[][] draws, double[][] predictions) {
        double[] typical = draws[draws.length - 1];
        int count = setting.adjointJacobians() ? HESSIANS : HESSIANS_BY_DIFFERENCES;
        double[] hessian = new double[layout.inputs() * layout.inputs()];
        for (int k = 0; k < count; k++) {
            int at = (k + 1) * draws.length / count - 1;
            UnaryOperator<double[]> precision =
                    new DataDensity(setting.target(), 1).precision(predictions[at], typical);
            Work.Solve solve = Linearization.at(
                    setting,
                    new double[][] {draws[at]},
                    found -> NamedArrays.empty(1).with("hessian", found.get(0).hessian(precision, setting.path())));
            Dense.addMultiple(
                    hessian,
                    1.0 / count,
                    solve.then().apply(linearizer.apply(solve)).get("hessian"));
        }
        double[] centre = typical.clone();
        System.arraycopy(Dense.mean(draws), 0, centre, 0, layout.inputs());
        LowRankLikelihood likelihood = LowRankLikelihood.of(
                setting.target(),
                hessian,
                new double[layout.inputs()],
                centre,
                PriorRoot.source(layout, setting.path()).apply(centre),
                NEGLIGIBLE);
        double[][] spread = IntStream.range(0, draws.length)
                .filter(k -> k % (1 + draws.length / CENTRING_DRAWS) == 0)
                .mapToObj(k -> draws[k])
                .toArray(double[][]::new);
        return new LowRankMap(setting, new LowRankMap(setting, likelihood, 1).centredOn(spread, centre), 1);
    }

    private double[][] positions(Reparameterization map, double[][] draws) {
        return parallel.mapSlices(draws, SLICES, some -> {
            Reparameterization.Worker worker = map.worker(1);
            return Arrays.stream(some).map(worker::inverse).toArray(double[][]::new);
        });
    }

    private double[][] normals(int count) {
        RandomStream random = setting.random(RandomStream.Purpose.RESULTS, ROUND);
        return Stream.generate(() -> random.normals(layout.dimension()))
                .limit(count)
                .toArray(double[][]::new);
    }

    /** The draw of each position. Its last row is the log of the position's prior over a standard normal, up to a constant. */
    private double[][] mapped(Reparameterization map, double[][] positions) {
        return parallel.mapSlices(positions, SLICES, some -> {
            Reparameterization.Worker worker = map.worker(1);
            double[] logPrior = new double[1];
            return Arrays.stream(some)
                    .map(position -> {
                        double[] draw = new double[layout.drawWidth()];
                        worker.forward(position, draw, logPrior);
                        draw[layout.dimension()] = logPrior[0] + Dense.square(position) / 2;
                        return draw;
                    })
                    .toArray(double[][]::new);
        });
    }

    private double[] logRatios(double[][] mapped, double[][] predictions) {
        DataDensity density = new DataDensity(setting.target(), 1);
        return IntStream.range(0, mapped.length)
                .mapToDouble(k -> mapped[k][layout.dimension()] + density.evaluate(predictions[k], mapped[k]))
                .toArray();
    }

    private static double logDeterminant(MomentMap moments) {
        int size = moments.mean().length;
        return IntStream.range(0, size)
                .mapToDouble(i -> FastMath.log(moments.factor()[i * size + i]))
                .sum();
    }

    /** The logarithm of the mean of what {@link #mapped} gives, over a standard normal, and its standard error. */
    private double[] logPriorIntegral() {
        if (!setting.target().measurementDensities().isEmpty()) {
            Reparameterization map = new LowRankMap(
                    setting, LaplaceApproximation.ofPrior(setting).likelihood(), 1);
            double[] logs = Arrays.stream(mapped(map, normals(PRIOR_DRAWS)))
                    .mapToDouble(draw -> draw[layout.dimension()])
                    .toArray();
            return new double[] {
                Sample.logMeanExp(logs),
                Math.sqrt(Math.max(1 / new ImportanceWeights(logs).essShare() - 1, 0) / logs.length)
            };
        }
        double[] scales = layout.inputScales();
        double sum = 0;
        for (int row = layout.modes(); row < layout.dimension(); row++) {
            sum += StandardNormal.LOG_CONSTANT
                    - (row < layout.inputs()
                            ? layout.prior(row).logConstant() + FastMath.log(scales[row])
                            : new FreeCoordinate(layout.prior(row)).logConstant());
        }
        return new double[] {sum, 0};
    }
}
