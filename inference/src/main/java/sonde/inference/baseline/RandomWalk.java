package sonde.inference.baseline;

import java.util.Optional;
import java.util.function.Supplier;
import org.ejml.data.DMatrixRMaj;
import sonde.inference.Dense;
import sonde.inference.RandomStream;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Metropolis;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trial;

/** A Gaussian random walk, in one of the baselines' coordinates. */
final class RandomWalk implements Sampler {
    private final Methods.Setting setting;
    private final Optional<Rotations> rotations;
    private final Tuning tuning;
    private final Metropolis metropolis;
    private final Supplier<RandomStream> streams;
    private final int inputs;
    private final int dimension;
    private final double[] factor;

    /**
     * What warm-up decides.
     *
     * @param shaped if given, the inputs step by this and the hyperparameters by their own part of the covariance
     * @param starts each chain's point
     */
    record Tuning(DMatrixRMaj covariance, Optional<ShapedSteps> shaped, double logStep, double[][] starts) {}

    RandomWalk(
            Methods.Setting setting,
            Optional<Rotations> rotations,
            Tuning tuning,
            Metropolis metropolis,
            Supplier<RandomStream> streams) {
        this.setting = setting;
        this.rotations = rotations;
        this.tuning = tuning;
        this.metropolis = metropolis;
        this.streams = streams;
        this.inputs = setting.posterior().inputs();
        this.dimension = setting.posterior().dimension();
        DMatrixRMaj covariance = tuning.covariance().copy();
        for (int at = 0; at < dimension * dimension && tuning.shaped().isPresent(); at++) {
            covariance.data[at] *= at / dimension < inputs == at % dimension < inputs ? 1 : 0;
        }
        this.factor = Dense.cholesky(covariance).orElseThrow().data;
    }

    @Override
    public double[][] starts() {
        return metropolis.statesAt(tuning.starts(), tuning.logStep());
    }

    @Override
    public Proposal proposal(int lanes) {
        RandomStream random = streams.get();
        double[] normals = new double[dimension];
        double[] here = new double[dimension];
        double[] there = new double[dimension];
        return metropolis.proposal(random, (state, trial, lane) -> {
            double step = StrictMath.exp(metropolis.logStep(state));
            for (int i = 0; i < dimension; i++) {
                normals[i] = random.normal();
                here[i] = metropolis.point(state, i);
                there[i] = here[i] + step * Dense.dot(factor, i * dimension, normals, i + 1);
            }
            double logHastings =
                    tuning.shaped().isPresent() ? reshape(tuning.shaped().get(), here, there, normals, step) : 0;
            for (int i = 0; i < dimension; i++) {
                trial.point[i * lanes + lane] = there[i];
            }
            trial.stepSize[lane] = step;
            trial.threshold[lane] = StrictMath.log(random.uniform()) - logHastings;
        });
    }

    /**
     * Steps the inputs by the shape at the proposed hyperparameters. The way back would use the shape at the present
     * ones, so this returns the log ratio of the two densities, which the slides leave out.
     */
    private double reshape(ShapedSteps shaped, double[] here, double[] there, double[] normals, double step) {
        ShapedSteps.Factor forward = shaped.at(there);
        ShapedSteps.Factor backward = shaped.at(here);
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

    @Override
    public Prior prior(int lanes) {
        return new WalkCoordinates(setting, rotations, lanes);
    }

    @Override
    public int accept(Chains chains, Trial trial) {
        return metropolis.accept(chains, trial);
    }
}
