package sonde.inference.transport;

import java.util.Arrays;
import java.util.function.Function;
import java.util.stream.IntStream;
import sonde.inference.NamedArrays;
import sonde.inference.lanes.Blocks;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Sampler;

/** The transport's whitened coordinates, for the posterior whose likelihood is raised to a power. */
public final class TemperedFrame {
    private static final int LANES = 16;

    private final Methods.Setting setting;
    private final LinearFit whole;
    private final LinearFit fit;
    private final Reference reference;

    private TemperedFrame(Methods.Setting setting, LinearFit whole, double power, Reference reference) {
        this.setting = setting;
        this.whole = whole;
        this.fit = new LinearFit(times(whole.curvature(), power), times(whole.pull(), power), whole.misfits());
        this.reference = reference;
    }

    private static double[] times(double[] values, double factor) {
        return Arrays.stream(values).map(value -> factor * value).toArray();
    }

    /** The frame of the whole likelihood, before there are draws. */
    public static TemperedFrame about(ModeSearch.Mode mode, Methods.Setting setting) {
        return new TemperedFrame(setting, mode.fit(), 1, new DispersedStarts(mode, setting).reference());
    }

    /** Takes what {@link #toArrays} gave, at any power. */
    public static TemperedFrame from(NamedArrays arrays, Methods.Setting setting, double power) {
        return new TemperedFrame(setting, LinearFit.from(arrays), power, Reference.from(arrays));
    }

    public NamedArrays toArrays() {
        return reference.into(whole.into(NamedArrays.empty(1)));
    }

    /** Whether the state of a {@link TransportMethod} tells of a search that found several modes. */
    public static boolean isRivalled(NamedArrays state) {
        return state.has("rivalled") && state.scalar("rivalled") > 0;
    }

    /** The frame that whitens some draws, which are worth so many independent ones. */
    public TemperedFrame fittedTo(double[][] draws, double ess, double power) {
        double[][] points =
                Blocks.map(draws, LANES, new TransportMap(setting.posterior(), fit, setting.path(), LANES)::points);
        return new TemperedFrame(
                setting, whole, power, Reference.fit(points, ess).orElse(reference));
    }

    /** From points to draws. The gradient that it pulls back must already be that of the tempered likelihood. */
    public Sampler.Prior prior(int lanes, boolean withGradient) {
        return new Tuning(fit, reference, 0, 1, new double[0][]).prior(setting, lanes, withGradient);
    }

    /** From a block of draws to the points, by lane. */
    public Function<double[], double[][]> points(int lanes) {
        TransportMap map = new TransportMap(setting.posterior(), fit, setting.path(), lanes);
        return draws -> {
            double[] points = map.points(draws);
            return IntStream.range(0, lanes)
                    .mapToObj(c -> reference.whiten(Blocks.lane(points, lanes, c, 0, reference.mean().length)))
                    .toArray(double[][]::new);
        };
    }
}
