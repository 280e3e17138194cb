package sonde.inference.method.laplace;

import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.Warning;
import sonde.inference.laplace.GaussNewton;
import sonde.inference.laplace.LaplaceApproximation;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Evaluation;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.Report;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.StepInfo;
import sonde.inference.sampling.Trial;
import sonde.inference.sampling.Work;

/** Finds the Laplace approximation, with its hyperparameters fitted, and then draws from it. Those draws cost no solve. */
public record LaplaceMethod(Setting setting) implements Method {
    public static final String NAME = "laplace";
    private static final int VERSION = 2;

    @Override
    public NamedArrays start() {
        return GaussNewton.forLaplace(setting).start(NamedArrays.empty(VERSION));
    }

    @Override
    public Work next(NamedArrays state) {
        return GaussNewton.forLaplace(setting)
                .next(state)
                .map(Work.class::cast)
                .orElseGet(() -> new Work.Sample(
                        new Draws(LaplaceApproximation.in(state)),
                        new double[setting.chains()][setting.layout().drawWidth()]));
    }

    @Override
    public Report report(NamedArrays state) {
        Report report = Report.of(NAME).with(LaplaceApproximation.estimateIn(state, setting));
        return !GaussNewton.forLaplace(setting).wasCutShort(state)
                ? report
                : report.with(
                        List.of(
                                new Warning(
                                        "mode_not_settled",
                                        "The search for the mode was still gaining when it reached its limit of iterations, so the model is far from linear. Leave sampler.method out for the exact posterior.")));
    }

    @Override
    public Optional<NamedArrays> migrate(NamedArrays stored, double[][] draws) {
        stored.requireVersionUpTo(VERSION);
        return Optional.empty();
    }

    /** Independent draws. The very first is the mode. */
    private final class Draws implements MarkovKernel {
        private final LaplaceApproximation laplace;

        Draws(LaplaceApproximation laplace) {
            this.laplace = laplace;
        }

        @Override
        public int stateWidth() {
            return setting.layout().drawWidth() + 1;
        }

        @Override
        public Worker worker(int lanes) {
            UnaryOperator<double[]> draws = laplace.draws(setting);
            RandomStream random = setting.random(RandomStream.Purpose.SAMPLING, 1);
            int size = setting.layout().globalRows();
            return new Worker() {
                @Override
                public void propose(Chains chains, Trial trial) {
                    trial.request(Reparameterization.Worker.NONE, Evaluation.NONE, false);
                }

                @Override
                public boolean accept(Chains chains, Trial trial, StepInfo info) {
                    for (int c = 0; c < lanes && chains.started(); c++) {
                        random.moveTo(chains.chain(c), chains.step());
                        double[] draw = draws.apply(
                                chains.chain(c) == 0 && chains.step() == 0 ? new double[size] : random.normals(size));
                        System.arraycopy(draw, 0, chains.state(c), 0, draw.length);
                    }
                    return true;
                }
            };
        }
    }
}
