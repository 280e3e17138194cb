package sonde.inference.laplace;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.Parallel;
import sonde.inference.RecentValues;
import sonde.inference.lanes.Blocks;
import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.Panels;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.MeasurementDensity;
import sonde.inference.posterior.PriorDensity;
import sonde.inference.posterior.PriorRoot;
import sonde.inference.posterior.Slot;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.Setting;

/**
 * The transport of {@link TransportMap}, for hundreds of modes. It keeps only the directions that the data inform, and whitens
 * direct measurements too. So it is centred where the data decide, and non-centred where the prior does, in every direction and at
 * every hyperparameter. Only a change of the hyperparameters costs a factorisation.
 *
 * @param power that the data's likelihood is raised to
 */
public record LowRankMap(Setting setting, LowRankLikelihood likelihood, double power) implements Reparameterization {
    /** The hyperparameters are differenced over this share of their values. */
    private static final double DIFFERENCE = 1e-5;

    @Override
    public Worker worker(int lanes) {
        List<Lane> each = Stream.generate(Lane::new).limit(lanes).toList();
        Layout layout = setting.layout();
        return new Worker() {
            @Override
            public void forward(double[] positions, double[] draws, double[] logPrior) {
                for (int c = 0; c < lanes; c++) {
                    logPrior[c] = each.get(c).forward(Blocks.lane(positions, lanes, c, 0, layout.dimension()));
                    Blocks.set(draws, lanes, c, each.get(c).draw);
                }
            }

            @Override
            public double[] inverse(double[] draws) {
                double[] positions = new double[layout.dimension() * lanes];
                for (int c = 0; c < lanes; c++) {
                    Blocks.set(
                            positions,
                            lanes,
                            c,
                            each.get(c).inverse(Blocks.lane(draws, lanes, c, 0, layout.dimension())));
                }
                return positions;
            }

            @Override
            public void pullBack(double[] byDraw, double[] byPosition, boolean hyperparametersToo) {
                for (int c = 0; c < lanes; c++) {
                    Blocks.set(
                            byPosition,
                            lanes,
                            c,
                            each.get(c)
                                    .pullBack(
                                            Blocks.lane(byDraw, lanes, c, 0, layout.dimension()), hyperparametersToo));
                }
            }
        };
    }

    /** Makes the conditional posterior at the hyperparameters of one draw after another, for one thread. */
    Function<double[], ConditionalGaussian> conditionals() {
        return conditionals(new ConditionalGaussians(likelihood, setting.path()));
    }

    private Function<double[], ConditionalGaussian> conditionals(ConditionalGaussians conditionals) {
        Target target = setting.target();
        Function<double[], PriorRoot> roots = PriorRoot.source(setting.layout(), setting.path());
        List<MeasurementDensity> measurements = target.measurementDensities();
        return draw -> conditionals.at(
                roots.apply(draw),
                power * likelihood.dataWeight(target, draw),
                likelihood.measuredWeight(LowRankLikelihood.variancesOf(measurements, draw)));
    }

    /** The rows of a draw that the conditional posterior depends on. Those that leave the prior's factors alone come first. */
    private int[] conditioningRows() {
        List<Layout.Span> spans = setting.layout().spans();
        return Stream.of(
                        setting.target().groups().stream().map(Target.Group::level),
                        spans.stream().map(Layout.Span::variance),
                        spans.stream().flatMap(span -> span.lengths().stream()))
                .flatMap(slots -> slots)
                .filter(Slot::isSampled)
                .mapToInt(Slot::row)
                .distinct()
                .toArray();
    }

    /** The map for one chain. */
    private final class Lane {
        private final Layout layout = setting.layout();
        private final double[] centres = layout.inputCentres();
        private final PriorDensity density = new PriorDensity(setting.target(), 1);
        private final int[] rows = conditioningRows();
        private final ConditionalGaussians maker = new ConditionalGaussians(likelihood, setting.path());
        private final RecentValues<ConditionalGaussian> recent;
        private double[] position = new double[0];
        private double[] draw = new double[0];
        private double[] z = new double[0];

        Lane() {
            Function<double[], ConditionalGaussian> conditionals = conditionals(maker);
            // There is room for the chain's and for one that is tried. Any more would burden the garbage collector.
            this.recent = new RecentValues<>(2, values -> {
                double[] some = new double[layout.dimension()];
                IntStream.range(0, rows.length).forEach(k -> some[rows[k]] = values[k]);
                return conditionals.apply(some);
            });
        }

        private double[] conditioning(double[] some) {
            double[] values = new double[rows.length];
            Arrays.setAll(values, k -> some[rows[k]]);
            return values;
        }

        /** Sets the draw, and returns the position's log prior. */
        double forward(double[] wanted) {
            position = wanted;
            draw = new double[layout.drawWidth()];
            density.toDraws(position, draw);
            ConditionalGaussian given = recent.at(conditioning(draw));
            z = given.white(position);
            double[] offsets = given.root().times(z);
            boolean sound = Dense.isFinite(offsets);
            for (int row = 0; row < centres.length; row++) {
                draw[row] = centres[row] + (sound ? offsets[row] : 0);
            }
            double logRoot = given.root().logDeterminant();
            double ofXi = sound ? -0.5 * Dense.dot(z, 0, z, layout.modes()) - logRoot : Double.NEGATIVE_INFINITY;
            return density.logPrior(
                    position, draw, 0, ofXi, logRoot + given.whitening().logDeterminant());
        }

        double[] inverse(double[] some) {
            double[] found = density.toPositions(some);
            System.arraycopy(
                    recent.at(conditioning(some)).position(LowRankLikelihood.offsets(some, centres)),
                    0,
                    found,
                    0,
                    centres.length);
            return found;
        }

        double[] pullBack(double[] gradient, boolean hyperparametersToo) {
            density.differentiate(draw, gradient, hyperparametersToo);
            if (hyperparametersToo) {
                recent.reserve(2 * (rows.length + 1));
                maker.reserveForDifferences();
            }
            double[] values = conditioning(draw);
            ConditionalGaussian given = recent.at(values);
            double here = hyperparametersToo ? varying(given, z, gradient) : 0;
            for (int k = 0; hyperparametersToo && k < rows.length; k++) {
                double[] moved = values.clone();
                moved[k] *= 1 + DIFFERENCE;
                ConditionalGaussian there = recent.at(moved);
                gradient[rows[k]] += (varying(there, there.white(position), gradient) - here) / (moved[k] - values[k]);
            }
            density.pullBackHyperparameters(
                    position, gradient, hyperparametersToo ? layout.inputs() : layout.globalRows());
            double[] byZ = given.root().transposedTimes(gradient);
            for (int row = 0; row < layout.modes(); row++) {
                byZ[row] -= z[row];
            }
            System.arraycopy(given.whitening().transposedTimes(byZ), 0, gradient, 0, centres.length);
            return gradient;
        }

        /** The part of the log density that the hyperparameters change through the map, to first order in the inputs. */
        private double varying(ConditionalGaussian given, double[] white, double[] byInput) {
            return given.whitening().logDeterminant()
                    - 0.5 * Dense.dot(white, 0, white, layout.modes())
                    + Dense.dot(given.root().times(white), byInput);
        }
    }

    /**
     * The same likelihood with its linear term moved so that some draws have a mean position near zero, in the directions that the
     * data inform.
     *
     * @param typical a draw with the hyperparameters at which the term is fitted
     */
    public LowRankLikelihood centredOn(double[][] draws, double[] typical) {
        Worker worker = worker(1);
        int inputs = setting.layout().inputs();
        double[] mean = Dense.mean(Arrays.stream(draws)
                .map(draw -> Arrays.copyOf(worker.inverse(draw), inputs))
                .toArray(double[][]::new));
        ConditionalGaussian given = conditionals().apply(typical);
        double[][] columns = likelihood.data().columns();
        double[][] shifts = Arrays.stream(columns)
                .map(column -> given.whitening()
                        .transposedTimes(given.root().transposedTimes(Dense.times(given.dataWeight(), column))))
                .toArray(double[][]::new);
        double[][] gram =
                new Panels(setting.path(), shifts.length, inputs, (j, i) -> shifts[j][i]).square(Parallel.SERIAL);
        // The ridge leaves alone the directions that the data hardly inform, where the mean is mostly noise.
        IntStream.range(0, gram.length).forEach(j -> gram[j][j] += 0.05);
        double[] sizes = new Cholesky(setting.path())
                .factoriseOrNan(gram.length, j -> gram[j])
                .solve(Arrays.stream(shifts)
                        .mapToDouble(shift -> Dense.dot(shift, mean))
                        .toArray());
        double[] linear = likelihood.data().linear().clone();
        IntStream.range(0, sizes.length).forEach(j -> Dense.addMultiple(linear, sizes[j], columns[j]));
        return Dense.isFinite(linear) ? likelihood.with(new Quadratic(columns, linear)) : likelihood;
    }
}
