package sonde.models.sparse;

import java.util.Arrays;
import java.util.List;
import java.util.function.ToIntFunction;

/**
 * Sorts the unknowns of a grid of elements into stages of elimination, by George's nested dissection: both parts of a
 * rectangle come before the unknowns that they share. Where the elements differ in order, that takes half the arithmetic
 * of minimum degree alone.
 */
final class NestedDissection {
    /** Rectangles with no more unknowns than this are left to minimum degree. */
    private static final int LEAF = 12;

    private static final List<ToIntFunction<Element>> AXES = List.of(Element::column, Element::row);

    /** Zero until an unknown has been found on a cut. */
    private final int[] stages;

    /** The first and the last place, along one axis, of the elements that have each unknown. */
    private final int[] firsts;

    private final int[] lasts;

    /** Between the elements before a place along an axis and the rest. */
    private record Cut(ToIntFunction<Element> axis, int place, double cost, int[] unknowns) {}

    private NestedDissection(int size) {
        stages = new int[size];
        firsts = new int[size];
        lasts = new int[size];
    }

    /** The unknowns from the first kept one on have the last stage to themselves. */
    static int[] stages(int size, int firstKept, List<Element> elements) {
        NestedDissection dissection = new NestedDissection(size);
        Arrays.fill(dissection.stages, firstKept, size, MinimumDegree.LAST_STAGE);
        dissection.dissect(elements, MinimumDegree.LAST_STAGE - 1);
        return dissection.stages;
    }

    private void dissect(List<Element> elements, int stage) {
        int[] open = elements.stream()
                .flatMapToInt(element -> Arrays.stream(element.unknowns()))
                .filter(unknown -> stages[unknown] == 0)
                .distinct()
                .toArray();
        if (open.length <= LEAF || stage == 0) {
            return;
        }
        Cut across = cheapest(AXES.get(0), elements, open);
        Cut down = cheapest(AXES.get(1), elements, open);
        Cut cut = across.cost() <= down.cost() ? across : down;
        if (Double.isInfinite(cut.cost())) {
            return;
        }
        Arrays.stream(cut.unknowns()).forEach(unknown -> stages[unknown] = stage);
        dissect(
                elements.stream()
                        .filter(one -> cut.axis().applyAsInt(one) < cut.place())
                        .toList(),
                stage - 1);
        dissect(
                elements.stream()
                        .filter(one -> cut.axis().applyAsInt(one) >= cut.place())
                        .toList(),
                stage - 1);
    }

    /** The cut with the fewest unknowns for the product of those on its two sides. */
    private Cut cheapest(ToIntFunction<Element> axis, List<Element> elements, int[] open) {
        int low = elements.stream().mapToInt(axis).min().orElseThrow();
        int count = elements.stream().mapToInt(axis).max().orElseThrow() - low + 1;
        for (int unknown : open) {
            firsts[unknown] = count;
            lasts[unknown] = -1;
        }
        for (Element element : elements) {
            int place = axis.applyAsInt(element) - low;
            for (int unknown : element.unknowns()) {
                firsts[unknown] = Math.min(firsts[unknown], place);
                lasts[unknown] = Math.max(lasts[unknown], place);
            }
        }
        int[] starting = new int[count];
        int[] ending = new int[count];
        for (int unknown : open) {
            starting[firsts[unknown]]++;
            ending[lasts[unknown]]++;
        }
        int best = 0;
        double least = Double.POSITIVE_INFINITY;
        for (int place = 1, started = 0, ended = 0; place < count; place++) {
            started += starting[place - 1];
            ended += ending[place - 1];
            double cost = (started - ended + 1.0) / ended / (open.length - started);
            if (cost < least) {
                least = cost;
                best = place;
            }
        }
        int place = best;
        return new Cut(
                axis,
                low + place,
                least,
                Arrays.stream(open)
                        .filter(unknown -> firsts[unknown] < place && lasts[unknown] >= place)
                        .toArray());
    }
}
