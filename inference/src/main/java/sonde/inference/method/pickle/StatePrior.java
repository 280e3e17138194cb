package sonde.inference.method.pickle;

import java.util.Arrays;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.api.FieldBlock;
import sonde.api.ModelOutage;
import sonde.api.Residuals;
import sonde.inference.RandomStream;
import sonde.inference.SamplingFailure;
import sonde.inference.diagnostics.Sample;
import sonde.inference.kriging.Expansion;
import sonde.inference.kriging.Kriging;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.Panels;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Parameter;
import sonde.inference.posterior.Target;
import sonde.inference.prior.Measurements;
import sonde.inference.prior.Truncation;

/**
 * The prior of the model's state: the mean and covariance of its solutions on fields from their prior, conditioned on the
 * data.
 *
 * @param unsolved the fields that were left out for having no solution
 * @param spread the variance of the mean state over the cells
 */
record StatePrior(Expansion expansion, int unsolved, double spread) {
    private static final int BATCH = 512;
    private static final int SLICES = 16;

    static StatePrior of(PickleSetting setting, Expansion field) {
        int cells = field.cells();
        int runs = setting.options().priorRuns();
        Panels synthesis = field.synthesis(setting.path());
        // The fields are the same whatever the seed, so that seeds differ only in their draws from one posterior.
        RandomStream random = new RandomStream(0, RandomStream.Purpose.SETUP, 7);
        Moments moments = new Moments(cells);
        for (int first = 0; first < runs; first += BATCH) {
            double[][] points = Stream.generate(() -> random.normals(field.modes()))
                    .limit(Math.min(BATCH, runs - first))
                    .toArray(double[][]::new);
            double[][] states =
                    setting.parallel().mapSlices(points, SLICES, some -> solve(setting, field, synthesis.times(some)));
            moments.add(Arrays.stream(states).filter(Dense::isFinite).toArray(double[][]::new), setting);
        }
        if (2 * moments.count <= runs) {
            throw new SamplingFailure("the model could solve only " + moments.count + " of " + runs
                    + " fields from the prior; check the prior's range and units");
        }
        double[] mean = Dense.plus(moments.shift, 1.0 / moments.count, moments.sums);
        Expansion expansion = new Kriging(
                        mean,
                        IntStream.range(0, cells)
                                .mapToDouble(cell -> moments.covariance(cell, cell))
                                .toArray(),
                        cell -> IntStream.range(0, cells)
                                .mapToDouble(other -> moments.covariance(cell, other))
                                .toArray(),
                        data(setting))
                .expand(
                        setting.source().sizes(),
                        Truncation.modes(setting.options().stateModes()),
                        setting.path(),
                        setting.parallel());
        return new StatePrior(
                expansion.withModes(setting.options().stateModes()),
                runs - moments.count,
                Sample.sd(mean) * Sample.sd(mean));
    }

    private static double[][] solve(PickleSetting setting, Expansion field, double[][] departures) {
        Residuals model = setting.newModel();
        double[][] states = new double[departures.length][field.cells()];
        for (int k = 0; k < states.length; k++) {
            double[] property = Dense.plus(field.mean(), 1, departures[k]);
            setting.target().fields().get(0).transform().toProperty(property);
            try {
                model.states(block(setting.target(), property), states[k]);
            } catch (ModelOutage e) {
                throw new SamplingFailure(e);
            }
        }
        return states;
    }

    /** One field, with the model's scalars, which are all fixed. */
    static FieldBlock block(Target target, double[] property) {
        return new FieldBlock(
                1,
                property,
                target.datasets().get(0).scalars().stream().collect(Collectors.toMap(Parameter::name, scalar ->
                        new double[] {scalar.prior().median()})));
    }

    private static Measurements data(PickleSetting setting) {
        Observations data = setting.target().observations();
        Layout layout = setting.target().layout();
        double[] sds = setting.target()
                .datasets()
                .get(0)
                .noise()
                .predictive(layout)
                .scales(layout.medianDraw(), data.values());
        return new Measurements(
                Arrays.stream(data.fitted()).map(setting.newModel()::cellOf).toArray(),
                Arrays.stream(data.fitted())
                        .mapToDouble(row -> data.values()[row])
                        .toArray(),
                Arrays.stream(data.fitted()).mapToDouble(row -> sds[row]).toArray());
    }

    /** Sums about the mean of the first batch, so that a high level of the state costs no digits. */
    private static final class Moments {
        private final double[] sums;
        private final double[][] products;
        private double[] shift = new double[0];
        private int count;

        Moments(int cells) {
            this.sums = new double[cells];
            this.products = new double[cells][cells];
        }

        void add(double[][] states, PickleSetting setting) {
            if (count == 0 && states.length > 0) {
                shift = Dense.mean(states);
            }
            for (double[] state : states) {
                Dense.addMultiple(state, -1, shift);
                Dense.addMultiple(sums, 1, state);
            }
            new Panels(setting.path(), sums.length, states.length, (cell, k) -> states[k][cell])
                    .addSquare(products, setting.parallel());
            count += states.length;
        }

        double covariance(int first, int second) {
            return (products[first][second] - sums[first] * sums[second] / count) / (count - 1);
        }
    }
}
