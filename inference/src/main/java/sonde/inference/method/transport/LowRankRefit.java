package sonde.inference.method.transport;

import java.util.Arrays;
import java.util.Optional;
import org.hipparchus.util.FastMath;
import sonde.inference.NamedArrays;
import sonde.inference.diagnostics.Sample;
import sonde.inference.laplace.HessianMean;
import sonde.inference.laplace.Linearization;
import sonde.inference.laplace.LowRankLikelihood;
import sonde.inference.laplace.LowRankMap;
import sonde.inference.linalg.Dense;
import sonde.inference.mcmc.Adaptation;
import sonde.inference.mcmc.GeneralizedHamiltonian;
import sonde.inference.mcmc.MomentMap;
import sonde.inference.mcmc.PrincipalAxes;
import sonde.inference.mcmc.Sampler;
import sonde.inference.mcmc.WindowSummary;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.PriorDensity;
import sonde.inference.posterior.PriorRoot;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;

/**
 * Fits a {@link LowRankSampler}'s map again after each window but the last, which only settles the step size. The curvature is the
 * {@link HessianMean} of several draws, since the rays of one field are far thinner than those of the posterior.
 */
record LowRankRefit(LowRankSampler sampler) implements Adaptation {
    static final String LATENT_MEANS = "latent_means";
    static final String LATENT_SDS = "latent_sds";

    private static final int HESSIANS = 32;

    /** By finite differences each Hessian costs a solve for every input. */
    private static final int HESSIANS_BY_DIFFERENCES = 8;

    /**
     * The curvature that the map may leave out for each input, up to a total of 1, in units of the prior's. What is left out grows
     * with the prior's variance, and then shortens the steps.
     */
    private static final double NEGLIGIBLE = 0.005;

    private static final String MEAN = "refit_mean";

    private static final int MAX_DRAWS = 1000;

    /** With more inputs than this, a window's draws say little of the principal axes, and finding them takes long. */
    private static final int MAX_STRETCHED = 1200;

    @Override
    public NamedArrays update(NamedArrays tuning, WindowSummary window) {
        Layout layout = sampler.setting().layout();
        if (window.last() || window.draws().length < 2) {
            return tuning;
        }
        PriorDensity density = new PriorDensity(sampler.setting().target(), 1);
        double[][] free =
                Arrays.stream(window.draws()).map(density::toPositions).toArray(double[][]::new);
        double[] typical = Arrays.copyOf(Dense.mean(free), layout.drawWidth());
        density.toDraws(Dense.mean(free), typical);
        NamedArrays moved = withLatentMoments(
                MomentMap.from(tuning)
                        .updatedBy(part(free, layout.inputs(), layout.globalRows()))
                        .into(tuning),
                part(free, layout.globalRows(), layout.dimension()));
        return begin(
                moved,
                window.spread(sampler.setting().adjointJacobians() ? HESSIANS : HESSIANS_BY_DIFFERENCES),
                window.spread(MAX_DRAWS),
                typical);
    }

    private static double[][] part(double[][] rows, int from, int to) {
        return Arrays.stream(rows).map(row -> Arrays.copyOfRange(row, from, to)).toArray(double[][]::new);
    }

    /** Each latent variable's variance is averaged with its earlier one, since it rests on few draws. */
    private static NamedArrays withLatentMoments(NamedArrays tuning, double[][] free) {
        double[] sds = new double[free[0].length];
        Arrays.setAll(
                sds,
                k -> FastMath.hypot(
                                Sample.sd(Arrays.stream(free)
                                        .mapToDouble(row -> row[k])
                                        .toArray()),
                                tuning.get(LATENT_SDS)[k])
                        / Math.sqrt(2));
        return tuning.with(LATENT_MEANS, Dense.mean(free)).with(LATENT_SDS, sds);
    }

    /**
     * Makes a refit due.
     *
     * @param points where the Hessians are taken
     * @param draws that the new map is to whiten; none before the first window
     * @param typical a draw with their mean inputs and typical hyperparameters
     */
    NamedArrays begin(NamedArrays tuning, double[][] points, double[][] draws, double[] typical) {
        return sampler.setting().target().priorOnly()
                ? tuning
                : tuning.withRows("refit_points", points)
                        .withRows("refit_draws", draws)
                        .with("refit_typical", typical);
    }

    /** The Hessians are taken a few at a time, so that only their solves are held. */
    @Override
    public Optional<Work.Solve> due(NamedArrays tuning) {
        if (!tuning.has("refit_points")) {
            return Optional.empty();
        }
        Setting setting = sampler.setting();
        double[][] points = tuning.rows("refit_points", setting.layout().drawWidth());
        int count = Math.min(setting.adjointJacobians() ? Math.min(setting.chains(), 4) : 1, points.length);
        return Optional.of(Linearization.at(setting, Arrays.copyOf(points, count), found -> {
            NamedArrays next = tuning;
            for (Linearization linear : found) {
                next = setting.target().observations().isSolved(linear.predictions())
                        ? withHessian(next, linear)
                        : next;
            }
            return count < points.length
                    ? next.withRows("refit_points", Arrays.copyOfRange(points, count, points.length))
                    : refitted(next).without("refit_");
        }));
    }

    private NamedArrays withHessian(NamedArrays tuning, Linearization linear) {
        Setting setting = sampler.setting();
        double[] hessian = linear.hessian(
                new DataDensity(setting.target(), 1).precision(linear.predictions(), tuning.get("refit_typical")),
                setting.path());
        HessianMean one = HessianMean.of(hessian, variances(tuning));
        return tuning.withNested(
                MEAN,
                (tuning.hasNested(MEAN) ? HessianMean.from(tuning.nested(MEAN)).plus(one) : one).toArrays());
    }

    private PriorRoot root(NamedArrays tuning) {
        Setting setting = sampler.setting();
        return PriorRoot.source(setting.layout(), setting.path()).apply(tuning.get("refit_typical"));
    }

    /** A power of the likelihood weighs it against the prior as so much of the prior's variance would. */
    private double[] variances(NamedArrays tuning) {
        return Dense.times(
                tuning.scalar(Sampler.INVERSE_TEMPERATURE, 1), root(tuning).variances());
    }

    private NamedArrays refitted(NamedArrays tuning) {
        if (!tuning.hasNested(MEAN)) {
            return tuning;
        }
        Setting setting = sampler.setting();
        Layout layout = setting.layout();
        double[] typical = tuning.get("refit_typical");
        double[][] draws = tuning.rows("refit_draws", layout.drawWidth());
        LowRankLikelihood likelihood = LowRankLikelihood.of(
                setting.target(),
                HessianMean.from(tuning.nested(MEAN)).hessian(variances(tuning)),
                new double[layout.inputs()],
                typical,
                root(tuning),
                Math.min(NEGLIGIBLE * layout.inputs(), 1));
        LowRankMap map = new LowRankMap(setting, likelihood, tuning.scalar(Sampler.INVERSE_TEMPERATURE, 1));
        NamedArrays centred = tuning.withNested(
                LowRankSampler.LIKELIHOOD,
                map.centredOn(draws.length == 0 ? new double[][] {typical} : draws, typical)
                        .toArrays());
        if (!tuning.flag(GeneralizedHamiltonian.CHOSEN) || draws.length < 2 || layout.inputs() > MAX_STRETCHED) {
            return centred;
        }
        Reparameterization.Worker worker = sampler.transport(centred).worker(1);
        return PrincipalAxes.of(
                        part(Arrays.stream(draws).map(worker::inverse).toArray(double[][]::new), 0, layout.inputs()))
                .into(centred);
    }
}
