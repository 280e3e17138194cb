package sonde.inference.laplace;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.Sample;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.CellSample;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.PriorRoot;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;

/**
 * Draws of a linear model's posterior, moved by true solves. This is randomized maximum likelihood with a frozen Jacobian: a draw x₀
 * goes to the x with x = x₀ − K e(x), where e is what the linear model misses and K is its Kalman gain.
 *
 * <p>Only some draws, the members, are solved. The move hardly depends on the sign of a draw's offset, so each of the others borrows
 * a member's. They then have the right spread, though unlike members they need not fit the data one by one.
 */
final class CorrectedDraws {
    private static final String LINEAR = "linear";
    private static final String MEMBERS = "members";
    private static final String ROUNDS = "rounds";
    private static final String NON_GAUSSIANITY = "non_gaussianity";
    private static final double DAMPING = 0.8;

    private final Setting setting;
    private final Layout layout;
    private final NamedArrays arrays;
    private final Linearization linear;
    private final LaplaceApproximation laplace;
    private final List<Member> members;

    /**
     * One draw under correction, at the best point that it has reached.
     *
     * @param gap what it still lacks of the move that its solve calls for
     * @param remainder e there
     * @param size of the gap in the posterior's units; infinite until a solve has succeeded
     */
    private record Member(
            double[] start, double[] move, double[] gap, double[] remainder, double size, double damping) {
        double[] nextMove() {
            return Dense.plus(move, damping, gap);
        }

        double[] toArray() {
            return Stream.of(start, move, gap, remainder, new double[] {size, damping})
                    .flatMapToDouble(Arrays::stream)
                    .toArray();
        }

        static Member from(double[] all, int width) {
            int end = all.length - 2;
            return new Member(
                    Arrays.copyOf(all, width),
                    Arrays.copyOfRange(all, width, 2 * width),
                    Arrays.copyOfRange(all, 2 * width, 3 * width),
                    Arrays.copyOfRange(all, 3 * width, end),
                    all[end],
                    all[end + 1]);
        }
    }

    CorrectedDraws(Setting setting, NamedArrays arrays) {
        this.setting = setting;
        this.layout = setting.layout();
        this.arrays = arrays;
        this.linear = Linearization.from(arrays.nested(LINEAR));
        this.laplace = LaplaceApproximation.in(arrays);
        this.members = Arrays.stream(arrays.rows(MEMBERS, 3 * layout.drawWidth() + linear.predictions().length + 2))
                .map(row -> Member.from(row, layout.drawWidth()))
                .toList();
    }

    /** The state before any member has been solved. */
    static NamedArrays start(Setting setting, Linearization linear, LaplaceApproximation laplace, int count) {
        double[] none = new double[setting.layout().drawWidth()];
        return laplace.into(NamedArrays.empty(1), 1)
                .withNested(LINEAR, linear.toArrays())
                .withRows(
                        MEMBERS,
                        Arrays.stream(laplace.sample(
                                        setting, setting.random(RandomStream.Purpose.CORRECTION, 0), count))
                                .map(draw -> new Member(
                                                draw,
                                                none,
                                                none,
                                                new double[linear.predictions().length],
                                                Double.POSITIVE_INFINITY,
                                                DAMPING)
                                        .toArray())
                                .toArray(double[][]::new));
    }

    static int rounds(NamedArrays arrays) {
        return (int) arrays.scalar(ROUNDS, 0);
    }

    /** The members that have been solved. */
    static int solved(NamedArrays arrays) {
        return (int) arrays.scalar("solved", 0);
    }

    /** How far a typical draw's first solve would move its cells, in their standard deviations. It is zero for a linear model. */
    static double nonGaussianity(NamedArrays arrays) {
        return arrays.scalar(NON_GAUSSIANITY, Double.NaN);
    }

    /** One solve for each member. A step that fails, or widens the gap, is taken back and halved. A member whose first fails is dropped. */
    Work.Solve round() {
        double[][] tried =
                members.stream().map(member -> moved(member.start, member)).toArray(double[][]::new);
        return new Work.Solve(tried, solved -> {
            Observations data = setting.target().observations();
            UnaryOperator<double[]> covariance = laplace.inputCovariance(setting);
            UnaryOperator<double[]> precision =
                    new DataDensity(setting.target(), 1).precision(linear.predict(laplace.mode()), laplace.mode());
            PriorRoot prior = PriorRoot.averaged(layout);
            List<Member> after = new ArrayList<>();
            for (int k = 0; k < tried.length; k++) {
                Member old = members.get(k);
                double[] expected = linear.predict(tried[k]);
                double[] missed = Dense.plus(data.residuals(solved[k], 0), -1, data.residuals(expected, 0));
                double[] wanted = Arrays.copyOf(
                        covariance.apply(linear.transposedTimes(precision.apply(missed))), layout.drawWidth());
                double[] gap = Dense.plus(wanted, -1, old.nextMove());
                double[] change = linear.times(gap);
                double size = Dense.square(prior.solve(gap)) + Dense.dot(change, precision.apply(change));
                if (size < old.size) {
                    after.add(new Member(
                            old.start, old.nextMove(), gap, Dense.plus(solved[k], -1, expected), size, old.damping));
                } else if (Double.isFinite(old.size)) {
                    after.add(new Member(old.start, old.move, old.gap, old.remainder, old.size, old.damping / 2));
                }
            }
            return (rounds(arrays) == 0 ? arrays.with(NON_GAUSSIANITY, typicalGap(after)) : arrays)
                    .plus(ROUNDS, 1)
                    .with("solved", after.size())
                    .withRows(MEMBERS, after.stream().map(Member::toArray).toArray(double[][]::new));
        });
    }

    private double typicalGap(List<Member> some) {
        if (some.isEmpty()) {
            return Double.NaN;
        }
        Function<Stream<double[]>, double[][]> cells =
                draws -> CellSample.of(setting.target(), setting.path(), draws.toArray(double[][]::new));
        double[] sds = Arrays.stream(cells.apply(
                        Arrays.stream(laplace.sample(setting, setting.random(RandomStream.Purpose.CORRECTION, 1), 64))))
                .mapToDouble(Sample::sd)
                .toArray();
        double[][] before = cells.apply(some.stream().map(Member::start));
        double[][] after = cells.apply(some.stream().map(member -> Dense.plus(member.start, 1, member.gap)));
        return Sample.of(IntStream.range(0, some.size())
                        .mapToDouble(k -> Math.sqrt(IntStream.range(0, sds.length)
                                .filter(cell -> sds[cell] > 0)
                                .mapToDouble(cell -> (after[cell][k] - before[cell][k]) / sds[cell])
                                .map(move -> move * move)
                                .average()
                                .orElse(0)))
                        .toArray())
                .quantile(0.5);
    }

    private double[] moved(double[] draw, Member member) {
        return layout.clampInputs(Dense.plus(draw, 1, member.nextMove()));
    }

    /** A draw's log density is as good as a random number, and lets its lender be found again from the draw alone. */
    private Member lender(double[] draw) {
        return members.get(Math.floorMod(Double.hashCode(draw[layout.dimension()]), members.size()));
    }

    /**
     * Makes the draw of each number, for one thread. The first is the mode.
     *
     * @param corrected whether the members come next, and lend their moves to the rest
     */
    LongFunction<double[]> draws(boolean corrected) {
        UnaryOperator<double[]> gaussian = laplace.draws(setting);
        RandomStream random = setting.random(RandomStream.Purpose.SAMPLING, 1);
        int count = corrected ? members.size() : 0;
        return number -> {
            if (number == 0) {
                return gaussian.apply(new double[layout.globalRows()]);
            }
            if (number <= count) {
                Member member = members.get((int) number - 1);
                return moved(member.start, member);
            }
            random.moveTo(0, number);
            double[] draw = gaussian.apply(random.normals(layout.globalRows()));
            return count == 0 ? draw : moved(draw, lender(draw));
        };
    }

    /** The predictions of corrected draws, with no further solve: the linear model's, and the remainder of the member that moved each. */
    double[][] predict(double[][] draws) {
        Map<Double, Member> byDensity = new HashMap<>();
        members.forEach(member -> byDensity.put(member.start[layout.dimension()], member));
        return Arrays.stream(draws)
                .map(draw -> members.isEmpty() || draw[layout.dimension()] == 0
                        ? linear.predict(draw)
                        : Dense.plus(
                                linear.predict(draw),
                                1,
                                byDensity.getOrDefault(draw[layout.dimension()], lender(draw)).remainder))
                .toArray(double[][]::new);
    }
}
