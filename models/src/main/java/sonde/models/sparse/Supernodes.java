package sonde.models.sparse;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.stream.IntStream;

/** Joins columns of a factor whose patterns are nearly alike, so that they can be eliminated as one dense block. */
final class Supernodes {
    /** Wider blocks would spend more on their own triangles than they save. */
    private static final int MAX_PIVOTS = 12;

    private Supernodes() {}

    /** Columns that are eliminated together. All are named by their turn in the pattern. */
    static final class Supernode {
        int[] pivots;

        /** The later columns that the pivots are linked to. */
        final int[] boundary;

        final List<Supernode> children = new ArrayList<>();

        private Supernode(int[] pivots, int[] boundary) {
            this.pivots = pivots;
            this.boundary = boundary;
        }

        /** Takes in each child for which the zeros that this adds cost less than a block of its own. */
        private void absorb() {
            for (Supernode child : List.copyOf(children)) {
                int joined = pivots.length + child.pivots.length;
                if (joined <= MAX_PIVOTS
                        && cycles(joined, boundary.length)
                                <= cycles(pivots.length, boundary.length)
                                        + cycles(child.pivots.length, child.boundary.length)) {
                    pivots = IntStream.concat(Arrays.stream(child.pivots), Arrays.stream(pivots))
                            .toArray();
                    children.remove(child);
                    children.addAll(child.children);
                }
            }
        }
    }

    /** About what a block's elimination and its adjoint take. */
    private static double cycles(int pivots, int boundary) {
        double padded = boundary + 1.5;
        return 300
                + padded * padded * (0.5 * pivots + 0.5 * (pivots + pivots % 2) * 2 + 3)
                + 1.5 * pivots * pivots * (boundary + pivots / 2.0);
    }

    /** The tree of blocks, each before its parent. The last is the root, whose pivots are the turns from the first kept one on. */
    static List<Supernode> postorder(FactorPattern pattern, int firstKept) {
        Supernode root =
                new Supernode(IntStream.range(firstKept, pattern.order.length).toArray(), new int[0]);
        Supernode[] byTurn = new Supernode[firstKept];
        Arrays.setAll(
                byTurn,
                turn -> new Supernode(
                        new int[] {turn},
                        Arrays.copyOfRange(pattern.rows, pattern.starts[turn] + 1, pattern.starts[turn + 1])));
        for (Supernode node : byTurn) {
            node.absorb();
            boolean top = node.boundary.length == 0 || node.boundary[0] >= firstKept;
            (top ? root : byTurn[node.boundary[0]]).children.add(node);
        }
        List<Supernode> order = new ArrayList<>();
        Deque<Supernode> open = new ArrayDeque<>(List.of(root));
        while (!open.isEmpty()) {
            Supernode node = open.pop();
            order.add(node);
            node.children.forEach(open::push);
        }
        Collections.reverse(order);
        return order;
    }
}
