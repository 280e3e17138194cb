package sonde.inference.laplace;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import sonde.inference.NamedArrays;
import sonde.inference.posterior.Layout;

/**
 * One descent of {@link GaussNewton}.
 *
 * @param draw where it is
 * @param priorCentre the whitened inputs that its prior is centred on: zero, or a draw of the prior
 * @param noiseFactor what its first iterations multiply the residuals by, when they fit the noise
 * @param cost minus its log density; infinite until it has been solved
 */
public record Search(double[] draw, double[] priorCentre, double noiseFactor, double cost, boolean active) {
    static Search from(double[] draw, double[] priorCentre, double noiseFactor) {
        return new Search(draw, priorCentre, noiseFactor, Double.POSITIVE_INFINITY, true);
    }

    /** Adds to a state one search, which starts at a draw, in place of those of {@link GaussNewton#start}. */
    public static NamedArrays startAt(NamedArrays state, Layout layout, double[] draw) {
        return into(state.without("search_"), List.of(from(draw, new double[layout.inputs()], 1)))
                .with(GaussNewton.ITERATION, 0);
    }

    Search at(double[] otherDraw, double otherCost, boolean isActive) {
        return new Search(otherDraw, priorCentre, noiseFactor, otherCost, isActive);
    }

    static NamedArrays into(NamedArrays state, List<Search> searches) {
        return state.withRows(
                        "search_draws", searches.stream().map(Search::draw).toArray(double[][]::new))
                .withRows(
                        "search_centres",
                        searches.stream().map(Search::priorCentre).toArray(double[][]::new))
                .withRows(
                        "search_figures",
                        searches.stream()
                                .map(search -> new double[] {search.noiseFactor, search.cost, search.active ? 1 : 0})
                                .toArray(double[][]::new));
    }

    static List<Search> in(NamedArrays state, Layout layout) {
        double[][] draws = state.rows("search_draws", layout.drawWidth());
        double[][] centres = state.rows("search_centres", layout.inputs());
        double[][] figures = state.rows("search_figures", 3);
        return IntStream.range(0, draws.length)
                .mapToObj(k -> new Search(draws[k], centres[k], figures[k][0], figures[k][1], figures[k][2] > 0))
                .collect(Collectors.toCollection(ArrayList::new));
    }
}
