package sonde.inference.method.pickle;

import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.mcmc.Adaptation;
import sonde.inference.mcmc.Move;
import sonde.inference.mcmc.Sampler;
import sonde.inference.mcmc.StepSize;
import sonde.inference.mcmc.WindowSchedule;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.Report;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;

/** HMC on the residual posterior, in coordinates that make its Laplace approximation standard normal. */
record ResidualSampler(ResidualPosterior posterior, Setting setting) implements Sampler {
    private static final int FIRST_WINDOW = 25;
    private static final int WARM_UP = 200;
    private static final double FIRST_STEP = 0.2;

    @Override
    public NamedArrays start() {
        return NamedArrays.empty(1);
    }

    @Override
    public Work.Solve initialize(NamedArrays state) {
        return Work.Solve.nothing(() -> {
            RandomStream random = setting.random(RandomStream.Purpose.STARTS, 0);
            Reparameterization.Worker map = posterior.whitened(1);
            double[][] starts = new double[setting.chains()][setting.layout().drawWidth()];
            Arrays.stream(starts)
                    .forEach(
                            start -> map.forward(random.normals(setting.layout().dimension()), start, new double[1]));
            return withStep(state, setting.options().stepSize().orElse(FIRST_STEP))
                    .withRows(STARTS, starts);
        });
    }

    /** A quarter of a turn takes a standard normal to an independent point. */
    private static NamedArrays withStep(NamedArrays tuning, double step) {
        return Move.HMC.into(tuning, step, (int) Math.min(Math.ceil(Math.PI / 2 / step), 128));
    }

    @Override
    public MarkovKernel kernel(NamedArrays tuning, Supplier<RandomStream> streams, int windowSteps) {
        return Move.HMC
                .kernel(setting.layout(), tuning, posterior::whitened, 1, streams, windowSteps > 0)
                .evaluatedBy(lanes -> posterior.likelihood());
    }

    @Override
    public List<Adaptation> adaptations() {
        return Move.adaptations(setting.layout());
    }

    @Override
    public WindowSchedule schedule(NamedArrays tuning) {
        return WindowSchedule.fixed(FIRST_WINDOW, 2, WARM_UP).orAsAsked(setting.options());
    }

    @Override
    public Report report(NamedArrays state) {
        return Report.of(Variant.HAMILTONIAN.label());
    }

    @Override
    public NamedArrays migrate(NamedArrays tuning, double[][] draws) {
        return withStep(tuning, StrictMath.exp(tuning.scalar(StepSize.LOG_STEP)));
    }
}
