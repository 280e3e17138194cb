package sonde.models.earthquakes;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.SolveCost;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.BlockModel;
import sonde.inference.posterior.LocalParameters;

/** Predicts each pick as its event's origin time, plus the first arrival's travel time, plus its station's term. */
final class EarthquakeModel implements ForwardModel, Differentiable, BlockModel, SolveCost {
    /** An event's x, y, z and origin time. */
    private static final int SIZE = 4;

    private final Network network;
    private final int layers;
    private final Slownesses slownesses;
    private final List<LocalParameters.Block> events;
    private final boolean[] shear;
    private final int[] termOfRow;

    /** By wave. */
    private final FirstArrivals[] media;

    private final FirstArrivals.End[][] receivers;

    /** The last is zero, for the rows that have none. */
    private final double[] terms;

    private double ratio;
    private boolean solvable;

    /** By lane of the last solve. */
    private final List<Solution> solutions = new ArrayList<>();

    /** Of the events that are solved alone. */
    private final Ray[][][] trialRays;

    private final double[] times;

    /**
     * What a gradient needs of a solve.
     *
     * @param rays by event, wave and path
     * @param slopes each row's by its event's coordinates
     */
    private record Solution(Ray[][][] rays, double[] depths, double[] slopes) {}

    EarthquakeModel(Network network, KernelPath path) {
        this.network = network;
        this.layers = network.axis().cells();
        this.slownesses = new Slownesses(layers, network.ratioField());
        this.events = network.locals().blocks();
        this.shear = network.shear();
        this.terms = new double[network.locals().effects().size() + 1];
        this.termOfRow = Arrays.stream(network.locals().effectOfRow())
                .map(term -> term < 0 ? terms.length - 1 : term)
                .toArray();
        int most = events.stream().mapToInt(event -> event.rows().length).max().orElseThrow();
        this.media = Stream.generate(() -> new FirstArrivals(network.axis(), most, path))
                .limit(network.waves())
                .toArray(FirstArrivals[]::new);
        this.receivers = new FirstArrivals.End[media.length][network.depths().length];
        Arrays.stream(receivers).forEach(ends -> Arrays.setAll(ends, depth -> new FirstArrivals.End(layers)));
        this.trialRays = newRays();
        this.times = new double[outputs()];
    }

    private Ray[][][] newRays() {
        return Arrays.stream(network.paths())
                .map(byWave -> IntStream.range(0, byWave.length)
                        .mapToObj(wave -> Arrays.stream(byWave[wave])
                                .map(path -> new Ray(receivers[wave][path.depth()]))
                                .toArray(Ray[]::new))
                        .toArray(Ray[][]::new))
                .toArray(Ray[][][]::new);
    }

    @Override
    public int outputs() {
        return shear.length;
    }

    @Override
    public double secondsPerSolve() {
        return 4e-7 * outputs();
    }

    @Override
    public void condition(FieldBlock fields, int lane) {
        IntToDoubleFunction cell = at -> fields.values()[at * fields.lanes() + lane];
        ratio = network.ratioField() ? 1 : fields.scalar(EarthquakeProvider.RATIO, lane, 1);
        solvable = ratio > 0
                && IntStream.range(0, layers * media.length)
                        .mapToDouble(cell)
                        .allMatch(value -> value > 0 && Double.isFinite(value));
        for (int wave = 0; wave < media.length && solvable; wave++) {
            media[wave].setVelocities(
                    wave == 0 ? cell : layer -> cell.applyAsDouble(layer) / cell.applyAsDouble(layers + layer));
            for (int k = 0; k < network.depths().length; k++) {
                media[wave].place(receivers[wave][k], network.depths()[k]);
            }
        }
        for (int j = 0; j < terms.length - 1; j++) {
            terms[j] = fields.scalar(network.locals().effects().get(j).name(), lane, 0);
        }
    }

    @Override
    public void predict(int block, double[] coordinates, double[] predictions, double[] slopes) {
        predict(block, coordinates, trialRays[block], predictions, slopes);
    }

    private void predict(int event, double[] point, Ray[][] rays, double[] predictions, double[] slopes) {
        if (!solvable || !Dense.isFinite(point)) {
            Arrays.stream(events.get(event).rows()).forEach(row -> predictions[row] = Double.NaN);
            return;
        }
        for (int wave = 0; wave < media.length; wave++) {
            Network.Path[] paths = network.paths()[event][wave];
            for (int k = 0; k < paths.length; k++) {
                double east = point[0] - paths[k].x();
                double north = point[1] - paths[k].y();
                rays[wave][k].offset = Math.sqrt(east * east + north * north);
            }
            media[wave].trace(point[2], rays[wave]);
            for (int k = 0; k < paths.length; k++) {
                Ray ray = rays[wave][k];
                double across = ray.offset > 0 ? ray.byOffset / ray.offset : 0;
                for (int row : paths[k].rows()) {
                    double factor = shear[row] ? ratio : 1;
                    predictions[row] = point[3] + factor * ray.time + terms[termOfRow[row]];
                    slopes[SIZE * row] = factor * across * (point[0] - paths[k].x());
                    slopes[SIZE * row + 1] = factor * across * (point[1] - paths[k].y());
                    slopes[SIZE * row + 2] = factor * ray.byDepth;
                    slopes[SIZE * row + 3] = 1;
                }
            }
        }
    }

    @Override
    public void solve(FieldBlock fields, double[] predictions) {
        double[] point = new double[SIZE];
        for (int lane = 0; lane < fields.lanes(); lane++) {
            if (lane == solutions.size()) {
                solutions.add(new Solution(newRays(), new double[events.size()], new double[SIZE * outputs()]));
            }
            Solution solution = solutions.get(lane);
            condition(fields, lane);
            for (int event = 0; event < events.size(); event++) {
                LocalParameters.Block block = events.get(event);
                for (int k = 0; k < SIZE; k++) {
                    point[k] = fields.scalar(block.coordinates().get(k).name(), lane, block.guess()[k]);
                }
                solution.depths()[event] = point[2];
                predict(event, point, solution.rays()[event], times, solution.slopes());
            }
            Blocks.set(predictions, fields.lanes(), lane, times);
        }
    }

    @Override
    public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
        for (int lane = 0; lane < fields.lanes(); lane++) {
            condition(fields, lane);
            double[] own = Blocks.lane(weights, fields.lanes(), lane, 0, outputs());
            if (solvable && Dense.isFinite(own)) {
                addToLocals(lane, own, gradient);
                addToMedia(fields, lane, own, gradient);
            }
        }
    }

    private void addToLocals(int lane, double[] weights, GradientBlock gradient) {
        double[] slopes = solutions.get(lane).slopes();
        double[] byTerm = new double[terms.length];
        for (LocalParameters.Block event : events) {
            double[] byPoint = new double[SIZE];
            for (int row : event.rows()) {
                byTerm[termOfRow[row]] += weights[row];
                for (int k = 0; k < SIZE; k++) {
                    byPoint[k] += weights[row] * slopes[SIZE * row + k];
                }
            }
            for (int k = 0; k < SIZE; k++) {
                gradient.addScalar(event.coordinates().get(k).name(), lane, byPoint[k]);
            }
        }
        for (int j = 0; j < terms.length - 1; j++) {
            gradient.addScalar(network.locals().effects().get(j).name(), lane, byTerm[j]);
        }
    }

    /** Under a single Vp/Vs, an S pick counts as so many P picks. */
    private void addToMedia(FieldBlock fields, int lane, double[] weights, GradientBlock gradient) {
        Solution solution = solutions.get(lane);
        double[][] bySlowness = new double[2][layers];
        double byRatio = 0;
        for (int event = 0; event < events.size(); event++) {
            for (int wave = 0; wave < media.length; wave++) {
                Ray[] rays = solution.rays()[event][wave];
                double[] factors = new double[rays.length];
                for (int k = 0; k < rays.length; k++) {
                    for (int row : network.paths()[event][wave][k].rows()) {
                        factors[k] += shear[row] ? weights[row] * ratio : weights[row];
                        byRatio += shear[row] ? weights[row] * rays[k].time : 0;
                    }
                }
                media[wave].addLengths(solution.depths()[event], rays, factors, bySlowness[wave]);
            }
        }
        gradient.addScalar(EarthquakeProvider.RATIO, lane, byRatio);
        slownesses.pullBack(fields, lane, bySlowness[0], bySlowness[1], gradient);
    }

    @Override
    public ForwardModel features() {
        return slownesses;
    }

    @Override
    public void differentiate(int block, double[] coordinates, ObjIntConsumer<double[]> rows) {
        double[] lengths = new double[layers];
        double[] bySlowness = new double[slownesses.outputs()];
        for (int wave = 0; wave < media.length; wave++) {
            for (int k = 0; k < trialRays[block][wave].length; k++) {
                Arrays.fill(lengths, 0);
                media[wave].addLengths(
                        coordinates[2], new Ray[] {trialRays[block][wave][k]}, new double[] {1}, lengths);
                for (int row : network.paths()[block][wave][k].rows()) {
                    Arrays.fill(bySlowness, 0);
                    System.arraycopy(lengths, 0, bySlowness, shear[row] ? layers : 0, layers);
                    rows.accept(bySlowness, row);
                }
            }
        }
    }
}
