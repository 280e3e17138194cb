package sonde.models.sparse;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import sonde.models.sparse.Supernodes.Supernode;

/**
 * The layout in which {@link SchurComplement} eliminates all but the last few unknowns of a sum of elements. It is worked
 * out once, and is immutable.
 *
 * <p>A front is a supernode's columns as a dense panel, stored by rows. Only a front and its ancestors are in use at one
 * time, so they lie on a stack that stays in the processor's cache. An address is a place in that stack.
 */
public final class Fronts {
    /** The matrices that are eliminated side by side. Each entry of a panel is so many numbers. */
    public static final int LANES = 8;

    /** The kernels work on tiles of so many rows and two columns. */
    static final int TILE_ROWS = 4;

    /** The address of two entries that take what a tile computes beyond the edge of its panel. */
    static final int DUMP = 0;

    /** Each before its parent. */
    final List<Front> fronts = new ArrayList<>();

    /** The front of the kept unknowns, which is not eliminated. */
    final Front root;

    final int stackSize;
    private final int factorSize;
    private final double multiplyAdds;

    /** The front that has each unknown among its pivots, and its column there. Unknowns are numbered in the order of the fronts. */
    final Front[] frontOf;

    final int[] columnOf;

    /** An element's unknowns in the fronts' numbering, and the address of each of its entries. */
    record Placed(Element element, int[] unknowns, int[] addresses) {}

    static final class Front {
        /** The pivots and then the boundary, ascending. */
        final int[] rows;

        final int pivots;

        /** The entries of a row: the pivots, made even. */
        final int width;

        /** The elements whose first unknown is among the pivots. */
        final List<Placed> elements = new ArrayList<>();

        /** The panel's address, and its place in the factor. */
        int address;

        int stored;

        /** The sum of the widths of its ancestors. */
        int depth;

        /** Tile by tile, the addresses of the lower triangle between the boundary's unknowns. */
        int[] lower = new int[0];

        /** The addresses of the whole square, for each four rows column by column. */
        int[] square = new int[0];

        private Front(int[] rows, int pivots) {
            this.rows = rows;
            this.pivots = pivots;
            width = pivots + pivots % 2;
        }

        int boundary() {
            return rows.length - pivots;
        }

        /** Where an entry lies, from the panel's start. */
        int entry(int row, int column) {
            return (row * width + column) * LANES;
        }

        int size() {
            return entry(rows.length, 0);
        }

        /** With room for the last tile's rows. */
        int paddedSize() {
            return entry(rows.length + TILE_ROWS - 1, 0);
        }
    }

    /** For unknowns numbered up to {@code size}, of which the last {@code kept} are not eliminated. */
    public Fronts(int size, int kept, List<Element> elements) {
        FactorPattern pattern = pattern(size, size - kept, elements);
        List<Supernode> nodes = Supernodes.postorder(pattern, size - kept);
        int[] numbers = new int[size];
        int next = 0;
        for (Supernode node : nodes) {
            for (int turn : node.pivots) {
                numbers[turn] = next++;
            }
        }
        for (int unknown = size - kept; unknown < size; unknown++) {
            numbers[pattern.turns[unknown]] = unknown;
        }
        frontOf = new Front[size];
        columnOf = new int[size];
        nodes.forEach(node -> add(node, numbers));
        root = fronts.remove(fronts.size() - 1);
        root.address = DUMP + 2 * LANES;
        int top = root.address + root.paddedSize();
        for (int k = nodes.size() - 1; k >= 0; k--) {
            Front parent = frontOf[numbers[nodes.get(k).pivots[0]]];
            for (Supernode node : nodes.get(k).children) {
                Front child = frontOf[numbers[node.pivots[0]]];
                child.address = Math.addExact(parent.address, parent.paddedSize());
                child.depth = parent.depth + parent.width;
                top = Math.max(top, child.address + child.paddedSize());
            }
        }
        stackSize = top;
        int stored = 0;
        for (Front front : fronts) {
            front.stored = stored;
            stored = Math.addExact(stored, front.size());
            tabulate(front);
        }
        factorSize = stored;
        multiplyAdds = fronts.stream()
                .mapToDouble(front -> 0.5 * front.pivots * front.rows.length * front.rows.length)
                .sum();
        elements.forEach(element -> place(
                element,
                Arrays.stream(element.unknowns())
                        .map(unknown -> numbers[pattern.turns[unknown]])
                        .toArray()));
    }

    private static FactorPattern pattern(int size, int firstKept, List<Element> elements) {
        IntStream.Builder first = IntStream.builder();
        IntStream.Builder second = IntStream.builder();
        for (Element element : elements) {
            int[] unknowns = element.unknowns();
            for (int i = 1; i < unknowns.length; i++) {
                for (int j = 0; j < i; j++) {
                    first.add(unknowns[i]);
                    second.add(unknowns[j]);
                }
            }
        }
        return new FactorPattern(
                NestedDissection.stages(size, firstKept, elements),
                first.build().toArray(),
                second.build().toArray());
    }

    private void add(Supernode node, int[] numbers) {
        Front front = new Front(
                IntStream.concat(Arrays.stream(node.pivots), Arrays.stream(node.boundary))
                        .map(turn -> numbers[turn])
                        .sorted()
                        .toArray(),
                node.pivots.length);
        for (int column = 0; column < front.pivots; column++) {
            frontOf[front.rows[column]] = front;
            columnOf[front.rows[column]] = column;
        }
        fronts.add(front);
    }

    /** The address of the entry between two unknowns, which is in the column of the earlier. */
    private int address(int one, int other) {
        int earlier = Math.min(one, other);
        Front front = frontOf[earlier];
        return front.address + front.entry(Arrays.binarySearch(front.rows, Math.max(one, other)), columnOf[earlier]);
    }

    private void tabulate(Front front) {
        int count = front.boundary();
        int padded = (count + TILE_ROWS - 1) / TILE_ROWS * TILE_ROWS;
        front.square = new int[padded * count];
        for (int i = 0; i < count; i++) {
            for (int j = 0; j <= i; j++) {
                int address = address(front.rows[front.pivots + i], front.rows[front.pivots + j]);
                front.square[inSquare(count, i, j)] = address;
                front.square[inSquare(count, j, i)] = address;
            }
        }
        IntStream.Builder lower = IntStream.builder();
        for (int first = 0; first < count; first += TILE_ROWS) {
            for (int pair = 0; pair < Math.min(count, first + TILE_ROWS); pair += 2) {
                for (int at = 0; at < 2 * TILE_ROWS; at++) {
                    int i = first + at / 2;
                    int j = pair + at % 2;
                    lower.add(i < count && j <= i ? front.square[inSquare(count, i, j)] : DUMP);
                }
            }
        }
        front.lower = lower.build().toArray();
    }

    /** The place of an entry in a table like {@link Front#square}, of so many columns. */
    static int inSquare(int columns, int row, int column) {
        return (row / TILE_ROWS * columns + column) * TILE_ROWS + row % TILE_ROWS;
    }

    private void place(Element element, int[] unknowns) {
        int[] addresses = new int[element.stiffness().length];
        for (int i = 0; i < unknowns.length; i++) {
            for (int j = 0; j <= i; j++) {
                addresses[Element.place(unknowns.length, i, j)] = address(unknowns[i], unknowns[j]);
            }
        }
        frontOf[Arrays.stream(unknowns).min().orElseThrow()].elements.add(new Placed(element, unknowns, addresses));
    }

    /** The numbers in one factor. */
    public int factorSize() {
        return factorSize;
    }

    /** About how many vector multiply-adds an elimination takes. */
    public double multiplyAdds() {
        return multiplyAdds;
    }
}
