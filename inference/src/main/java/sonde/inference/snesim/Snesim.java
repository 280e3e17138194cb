package sonde.inference.snesim;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import sonde.inference.RandomStream;

/**
 * Strebelle's single normal equation simulation. It visits the cells in random order, on coarse grids first, and draws each
 * cell's facies as often as the image shows it among the same neighbours.
 */
public final class Snesim {
    private static final int TEMPLATE = 36;
    private static final int MAX_GRIDS = 4;

    /** The coarsest grid's spacing is at most this share of the image's longest side, so that the template fits many times over. */
    private static final double COARSEST = 1 / 24.0;

    /** How hard the proportions of the cells placed so far push the log odds of the next. */
    private static final double SERVO = 1;

    /** The same for the proportions of whole snapshots, whose pushes add up. That holds the ensemble's mean and lets each one vary. */
    private static final double TRIM = 3;

    private static final double MAX_TRIM = 8;

    private final Image image;
    private final Extent extent;
    private final double[] proportions;
    private final List<Level> levels = new ArrayList<>();

    /** One of the multiple grids, and the cells that no coarser one has. */
    private record Level(int[][] template, SearchTree tree, int[] cells) {}

    /** Scans an image, to make fields of some extent with each facies in some proportion. */
    public Snesim(Image image, Extent extent, double[] proportions) {
        this.image = image;
        this.extent = extent;
        this.proportions = proportions;
        int longest = Arrays.stream(image.extent().counts()).max().orElseThrow();
        int coarsest = Math.min(Integer.highestOneBit(Math.max((int) (COARSEST * longest), 1)), 1 << (MAX_GRIDS - 1));
        for (int spacing = coarsest; spacing >= 1; spacing /= 2) {
            int[][] template = template(spacing);
            int own = spacing;
            levels.add(new Level(
                    template,
                    new SearchTree(image, template),
                    IntStream.range(0, (int) extent.cells())
                            .filter(cell -> Integer.lowestOneBit(
                                            Arrays.stream(extent.place(cell)).reduce(coarsest, (a, b) -> a | b))
                                    == own)
                            .toArray()));
        }
    }

    /** The nearest offsets on a grid, nearest first. */
    private int[][] template(int spacing) {
        int reach = TEMPLATE / 2;
        int[] sides = Arrays.stream(extent.counts())
                .map(count -> 2 * Math.min((count - 1) / spacing, reach) + 1)
                .toArray();
        Extent box = Extent.of(sides);
        return IntStream.range(0, (int) box.cells())
                .mapToObj(box::place)
                .map(place -> IntStream.range(0, 3)
                        .map(axis -> (place[axis] - sides[axis] / 2) * spacing)
                        .toArray())
                .sorted(Comparator.comparingInt(offset ->
                        Arrays.stream(offset).map(along -> along * along).sum()))
                .skip(1)
                .limit(TEMPLATE)
                .toArray(int[][]::new);
    }

    /** The code in each cell of some snapshots. Asking for more leaves the first ones as they were. */
    public double[][] snapshots(long seed, int count) {
        RandomStream random = new RandomStream(seed, RandomStream.Purpose.SETUP, 11);
        List<SearchTree.Search> searches =
                levels.stream().map(level -> level.tree().new Search()).toList();
        double[][] snapshots = new double[count][];
        double[] trims = new double[proportions.length];
        for (int number = 0; number < count; number++) {
            random.moveTo(number, 0);
            byte[] facies = new byte[(int) extent.cells()];
            Arrays.fill(facies, (byte) -1);
            int[] placed = new int[proportions.length];
            for (int k = 0; k < levels.size(); k++) {
                fill(levels.get(k), searches.get(k), facies, placed, trims, random);
            }
            for (int kind = 0; kind < trims.length; kind++) {
                double miss = proportions[kind] - (double) placed[kind] / facies.length;
                trims[kind] = Math.min(
                        Math.max(trims[kind] + TRIM * miss / Math.sqrt(1 + number / 8.0), -MAX_TRIM), MAX_TRIM);
            }
            snapshots[number] = IntStream.range(0, facies.length)
                    .mapToDouble(cell -> image.codes()[facies[cell]])
                    .toArray();
        }
        return snapshots;
    }

    private void fill(
            Level level, SearchTree.Search search, byte[] facies, int[] placed, double[] trims, RandomStream random) {
        int[] path = level.cells().clone();
        byte[] around = new byte[level.template().length];
        int[] found = new int[proportions.length];
        for (int step = 0; step < path.length; step++) {
            int pick = step + random.index(path.length - step);
            int cell = path[pick];
            path[pick] = path[step];
            int[] place = extent.place(cell);
            int depth = 0;
            for (int k = 0; k < around.length; k++) {
                int other = extent.cell(place, level.template()[k]);
                around[k] = other < 0 ? -1 : facies[other];
                depth = around[k] < 0 ? depth : k + 1;
            }
            search.count(around, depth, found);
            facies[cell] = (byte) draw(found, placed, trims, random.uniform());
            placed[facies[cell]]++;
        }
    }

    /** The push acts on the odds, so it never makes a pattern that the image lacks. */
    private int draw(int[] found, int[] placed, double[] trims, double uniform) {
        double total = 1;
        for (int count : placed) {
            total += count;
        }
        double[] cumulative = new double[found.length];
        double sum = 0;
        for (int kind = 0; kind < found.length; kind++) {
            double share = (placed[kind] + proportions[kind]) / total;
            sum += found[kind] == 0
                    ? 0
                    : found[kind] * StrictMath.exp(trims[kind] + SERVO * (proportions[kind] - share));
            cumulative[kind] = sum;
        }
        int kind = 0;
        while (cumulative[kind] < uniform * sum) {
            kind++;
        }
        return kind;
    }
}
