package sonde.inference.pickle;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import sonde.api.Residuals;
import sonde.inference.Dense;
import sonde.inference.RandomStream;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Metropolis;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trial;

/**
 * Hamiltonian Monte Carlo on the residual posterior, in coordinates that make the Laplace approximation standard normal. A
 * whole trajectory runs in the likelihood stage.
 */
final class Trajectories implements Sampler {
    static final Metropolis.Goal GOAL = new Metropolis.Goal(0.8, 0);
    private static final int MAX_LEAPS = 256;
    private static final double DIVERGENCE = 1000;
    private final Target target;
    private final Metropolis metropolis;
    private final RandomStream.Purpose purpose;
    private final double[][] starts;

    Trajectories(
            Target target, Metropolis metropolis, RandomStream.Purpose purpose, double[][] points, double logStep) {
        this.target = target;
        this.metropolis = metropolis;
        this.purpose = purpose;
        this.starts = metropolis.statesAt(points, logStep);
    }

    /** One lane's way, which the leaps change in place. */
    private record Path(int lane, double[] point, double[] momentum, double step, int leaps) {}

    @Override
    public double[][] starts() {
        return starts;
    }

    @Override
    public Proposal proposal(int lanes) {
        RandomStream random = new RandomStream(target.setting().common().seed(), purpose, 1);
        int dimension = target.setting().posterior().dimension();
        return (chains, trial) -> {
            List<Path> paths = new ArrayList<>();
            for (int c = 0; c < lanes; c++) {
                double[] state = chains.state(c);
                random.moveTo(chains.chain(c), chains.step());
                double step = StrictMath.exp(metropolis.logStep(state)) * (0.8 + 0.4 * random.uniform());
                // A quarter of a turn takes a standard normal to an independent point.
                int leaps = (int) Math.min(Math.ceil(Math.PI / 2 * (0.5 + random.uniform()) / step), MAX_LEAPS);
                Path path = new Path(
                        c,
                        IntStream.range(0, dimension)
                                .mapToDouble(i -> metropolis.point(state, i))
                                .toArray(),
                        Vectors.normal(random, dimension),
                        step,
                        chains.step() == Chains.UNSTARTED ? 0 : leaps);
                trial.stepSize[c] = step;
                trial.kinetic[c] = Vectors.square(path.momentum()) / 2;
                trial.threshold[c] = StrictMath.log(random.uniform());
                paths.add(path);
            }
            trial.errand = model -> follow(target.equations((Residuals) model), paths, trial);
        };
    }

    private int follow(Equations equations, List<Path> paths, Trial trial) {
        Laplace laplace = target.laplace();
        List<Path> active = paths;
        for (int leap = 0; !active.isEmpty(); leap++) {
            double[][] points = active.stream()
                    .map(path ->
                            Vectors.plus(laplace.mode(), 1, laplace.factor().back(path.point())))
                    .toArray(double[][]::new);
            double[][] values = target.space().values(points);
            double[][] residuals =
                    Arrays.stream(values).map(equations::residuals).toArray(double[][]::new);
            double[][] pulls = target.space()
                    .pullBack(IntStream.range(0, values.length)
                            .mapToObj(k -> equations.jacobian(values[k]).transposedTimes(residuals[k]))
                            .toArray(double[][]::new));
            List<Path> going = new ArrayList<>();
            for (int k = 0; k < points.length; k++) {
                Path path = active.get(k);
                double share = leap == 0 || leap == path.leaps() ? 0.5 : 1;
                Dense.addMultiple(
                        path.momentum(),
                        -share * path.step(),
                        laplace.factor().forward(Vectors.plus(pulls[k], 1, points[k])));
                if (leap < path.leaps() && Dense.isFinite(path.momentum())) {
                    Dense.addMultiple(path.point(), path.step(), path.momentum());
                    going.add(path);
                } else {
                    end(path, points[k], residuals[k], trial);
                }
            }
            active = going;
        }
        return equations.evaluations();
    }

    private static void end(Path path, double[] point, double[] residuals, Trial trial) {
        Target.place(trial, path.lane(), point, residuals);
        for (int i = 0; i < point.length; i++) {
            trial.point[i * trial.lanes + path.lane()] = path.point()[i];
        }
        trial.threshold[path.lane()] += Vectors.square(path.momentum()) / 2 - trial.kinetic[path.lane()];
    }

    @Override
    public Prior prior(int lanes) {
        return trial -> {};
    }

    @Override
    public int accept(Chains chains, Trial trial) {
        trial.diverged = (int) IntStream.range(0, trial.lanes)
                .filter(c -> chains.step() != Chains.UNSTARTED
                        && !(metropolis.logDensity(chains.state(c))
                                        + trial.threshold[c]
                                        - trial.logPrior[c]
                                        - trial.logLikelihood[c]
                                < DIVERGENCE))
                .count();
        return metropolis.accept(chains, trial);
    }
}
