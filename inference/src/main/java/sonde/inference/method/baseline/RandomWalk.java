package sonde.inference.method.baseline;

import java.util.Optional;
import java.util.function.Supplier;
import org.hipparchus.util.FastMath;
import sonde.inference.RandomStream;
import sonde.inference.lanes.Blocks;
import sonde.inference.linalg.Dense;
import sonde.inference.mcmc.Metropolis;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.StepInfo;
import sonde.inference.sampling.Trial;

/**
 * A Gaussian random walk, in one of the baselines' coordinates.
 *
 * @param factor the lower Cholesky factor of the steps' covariance, row-major
 * @param shaped if given, the inputs step by this in place of the factor
 */
record RandomWalk(
        Layout layout,
        Reparameterization map,
        Metropolis metropolis,
        Supplier<RandomStream> streams,
        double[] factor,
        Optional<ShapedSteps> shaped)
        implements MarkovKernel {
    @Override
    public int stateWidth() {
        return metropolis.width();
    }

    @Override
    public Worker worker(int lanes) {
        RandomStream random = streams.get();
        Reparameterization.Worker mapping = map.worker(lanes);
        int dimension = layout.dimension();
        double[] normals = new double[dimension];
        double[] here = new double[dimension];
        double[] there = new double[dimension];
        double[] logHastings = new double[lanes];
        double[] logUniform = new double[lanes];
        return new Worker() {
            @Override
            public void propose(Chains chains, Trial trial) {
                metropolis.request(chains, trial, mapping, false);
                for (int c = 0; c < lanes && chains.started(); c++) {
                    random.moveTo(chains.chain(c), chains.step());
                    double step = metropolis.stepSize(chains.state(c));
                    for (int i = 0; i < dimension; i++) {
                        normals[i] = random.normal();
                        here[i] = metropolis.position(chains.state(c), i);
                        there[i] = here[i] + step * Dense.dot(factor, i * dimension, normals, i + 1);
                    }
                    logHastings[c] = shaped.isPresent() ? reshape(shaped.get(), here, there, normals, step) : 0;
                    logUniform[c] = FastMath.log(random.uniform());
                    Blocks.set(trial.position, lanes, c, there);
                }
            }

            @Override
            public boolean accept(Chains chains, Trial trial, StepInfo info) {
                for (int c = 0; c < lanes; c++) {
                    info.accepted()[c] = metropolis.decide(chains, trial, c, logHastings[c], logUniform[c], true);
                }
                return true;
            }
        };
    }

    /**
     * Steps the inputs by the shape at the proposed hyperparameters. The way back would use the shape at the present ones, so this
     * returns the log ratio of the two densities, which the slides leave out.
     */
    private double reshape(ShapedSteps steps, double[] here, double[] there, double[] normals, double step) {
        int inputs = layout.inputs();
        ShapedSteps.Factor forward = steps.at(there);
        ShapedSteps.Factor backward = steps.at(here);
        double[] back = new double[inputs];
        double logRatio = forward.logDeterminant() - backward.logDeterminant();
        for (int i = 0; i < inputs; i++) {
            double move = Dense.dot(forward.lower(), i * inputs, normals, i + 1);
            there[i] = here[i] + step * move;
            back[i] = (move - Dense.dot(backward.lower(), i * inputs, back, i)) / backward.lower()[i * inputs + i];
            logRatio += 0.5 * (normals[i] * normals[i] - back[i] * back[i]);
        }
        return logRatio;
    }
}
