package sonde.actors;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import sonde.inference.NamedArrays;
import sonde.inference.sampling.Work;

/**
 * Keeps the finished part of a round of solves in the checkpoint, beside the method's own arrays, so that an interrupted
 * round pays for none of them twice.
 */
final class PartialSolves {
    private static final String PREFIX = "solved/";
    /** A hash of the round's inputs, and the predictions in each row. */
    private static final String ROUND = PREFIX + "round";

    private static final String PIECE = PREFIX + "piece.";

    private PartialSolves() {}

    /** The method's own state. */
    static NamedArrays strip(NamedArrays state) {
        return state.without(PREFIX);
    }

    /** What is kept of a round; nothing if what is kept was for other inputs. */
    static List<double[]> of(NamedArrays state, Work.Solve solve) {
        List<double[]> rows = new ArrayList<>();
        if (state.has(ROUND) && state.get(ROUND)[0] == Arrays.deepHashCode(solve.inputs())) {
            while (state.has(PIECE + rows.size())) {
                rows.addAll(List.of(state.rows(PIECE + rows.size(), (int) state.get(ROUND)[1])));
            }
        }
        return rows;
    }

    /** Adds the predictions for the inputs from {@code first}. */
    static NamedArrays add(NamedArrays state, Work.Solve solve, int first, double[][] predictions) {
        NamedArrays kept = first > 0
                ? state
                : strip(state).with(ROUND, Arrays.deepHashCode(solve.inputs()), predictions[0].length);
        return kept.withRows(PIECE + first, predictions);
    }
}
