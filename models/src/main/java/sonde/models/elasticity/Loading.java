package sonde.models.elasticity;

import java.util.stream.IntStream;
import sonde.models.Survey;

/**
 * What pushes and holds the body, by unknown.
 *
 * @param imposed the displacement where it is held, and zero elsewhere
 */
record Loading(double[] forces, boolean[] held, double[] imposed) {
    static Loading read(Survey survey, Body body) {
        Loading loading =
                new Loading(new double[body.unknowns()], new boolean[body.unknowns()], new double[body.unknowns()]);
        double weight = survey.number("weight", 0);
        if (weight < 0) {
            throw survey.badKey(
                    "model.weight",
                    "model.weight is the weight of a unit of volume, which acts downwards; give it as a positive number");
        }
        for (int at = 0; at < body.cells() * Body.CORNERS; at++) {
            loading.forces[2 * body.corner(at / Body.CORNERS, at % Body.CORNERS) + 1] -=
                    weight * body.across().width() * body.up().width() / Body.CORNERS;
        }
        for (Side side : Side.values()) {
            for (int component = 0; component < 2; component++) {
                loading.add(survey, body, side, component);
            }
        }
        for (int component = 0; component < 2; component++) {
            loading.requireHeld(survey, component);
        }
        // A component that is held along one line parallel to it alone does not stop a turn about that line.
        if (!(isHeld(survey, Side.BASE, 1)
                || isHeld(survey, Side.TOP, 1)
                || isHeld(survey, Side.LEFT, 0)
                || isHeld(survey, Side.RIGHT, 0)
                || (isHeld(survey, Side.BASE, 0) && isHeld(survey, Side.TOP, 0))
                || (isHeld(survey, Side.LEFT, 1) && isHeld(survey, Side.RIGHT, 1)))) {
            throw survey.badKey(
                    "model.displacement",
                    "these supports leave the body free to turn; hold one more, such as displacement.base.y = 0");
        }
        if (IntStream.range(0, body.unknowns())
                .allMatch(at -> (loading.held[at] ? loading.imposed[at] : loading.forces[at]) == 0)) {
            throw survey.badKey(
                    "model",
                    "nothing loads the body; give model.weight, the weight of a unit of volume, or a traction such as traction.top.y = -0.1");
        }
        return loading;
    }

    /** The base is pinned unless the problem says how it is held. */
    private static boolean isHeld(Survey survey, Side side, int component) {
        return survey.has(side.key("displacement", component))
                || (side == Side.BASE && !survey.has(side.key("displacement", 1 - component)));
    }

    private void add(Survey survey, Body body, Side side, int component) {
        String key = side.key("traction", component);
        boolean holds = isHeld(survey, side, component);
        double traction = survey.number(key, 0);
        if (holds && traction != 0) {
            throw survey.badKey(
                    "model." + key, "model." + key + " would do nothing, because that side is held in that direction");
        }
        double length = (side.isLevel() ? body.across() : body.up()).width();
        int[] nodes = side.nodes(body);
        for (int k = 0; k < nodes.length; k++) {
            int unknown = 2 * nodes[k] + component;
            forces[unknown] += traction * length * (k == 0 || k == nodes.length - 1 ? 0.5 : 1);
            if (holds && !held[unknown]) {
                held[unknown] = true;
                imposed[unknown] = survey.number(side.key("displacement", component), 0);
            }
        }
    }

    private void requireHeld(Survey survey, int component) {
        if (IntStream.range(0, held.length / 2).noneMatch(node -> held[2 * node + component])) {
            throw survey.badKey(
                    "model.displacement",
                    "these supports leave the body free to slide; hold one more, such as "
                            + (component == 0 ? Side.LEFT : Side.BASE).key("displacement", component) + " = 0");
        }
    }
}
