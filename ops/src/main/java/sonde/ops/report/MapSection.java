package sonde.ops.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import sonde.engine.Results;
import sonde.formats.problem.Problem;
import sonde.formats.results.Column;
import sonde.inference.field.Transform;
import sonde.ops.chart.ColourMap;
import sonde.ops.chart.Markup;
import sonde.ops.chart.Scale;

/** The field, its facies and the model's state, as maps. */
final class MapSection {
    private static final int DRAWS = 4;
    private static final String FACIES = "facies_";
    /** A measured cell has next to no spread, and must not stretch a logarithmic scale beyond this ratio. */
    private static final double MAX_RANGE_RATIO = 1e4;

    private final Results results;
    private final Maps maps;
    private final Columns field;
    private final String property;
    private final String label;

    MapSection(Results results, Maps maps) {
        Problem problem = results.inversion().problem();
        this.results = results;
        this.maps = maps;
        this.field = new Columns(results.field(), problem.experiment().domain().count());
        this.property = problem.experiment().model().property();
        this.label = FieldSection.label(problem);
    }

    void writeTo(Markup out) {
        if (results.draws().count() == 1) {
            double[] map = field.get("map");
            maps.figure(
                            "field",
                            2,
                            List.of(new Maps.Layer(
                                    "MAP", map, Scale.over(label, map).logIfWide(), ColourMap.PROPERTY, true)))
                    .writeTo(out, "The " + property, "One field says nothing of its own uncertainty." + maps.note());
        } else {
            centre(out);
            facies(out);
            spread(out);
        }
        if (!results.state().isEmpty()) {
            state(out);
        }
    }

    private void centre(Markup out) {
        List<Maps.Layer> layers = layers(List.of("Median", "MAP"), field.get("q50"), field.get("map"));
        Transform transform = results.inversion().problem().transform();
        double[] sd = field.get("sd");
        Scale all = Scale.over("sd of " + label, sd);
        boolean latent = transform != Transform.NONE;
        layers.add(new Maps.Layer(
                "Standard deviation",
                sd,
                Scale.between(all.name(), Math.max(all.low(), all.high() / MAX_RANGE_RATIO), all.high())
                        .logIfWide(),
                ColourMap.SPREAD,
                !latent));
        if (latent) {
            String name = transform.isLogit() ? "logit" : "ln";
            layers.add(new Maps.Layer(
                    "Sd of the " + (transform.isLogit() ? "logit" : "logarithm"),
                    field.get("latent_sd"),
                    Scale.over("sd of " + name + " " + property, field.get("latent_sd")),
                    ColourMap.SPREAD,
                    true));
        }
        maps.figure("field", latent ? 2 : 3, layers)
                .writeTo(out, "The " + property, FieldSection.MAP_MEANS + maps.note());
    }

    private void facies(Markup out) {
        List<Maps.Layer> layers = results.field().stream()
                .map(Column::name)
                .filter(name -> name.startsWith(FACIES))
                .map(name -> new Maps.Layer(
                        "Facies " + name.substring(FACIES.length()),
                        field.get(name),
                        Scale.between("probability", 0, 1),
                        ColourMap.PROBABILITY))
                .toList();
        if (!layers.isEmpty()) {
            maps.figure("facies", Math.min(Math.max(layers.size(), 2), 3), layers)
                    .writeTo(out, "Facies", "The share of the draws in which each cell belongs to each facies.");
        }
    }

    private void spread(Markup out) {
        maps.figure(
                        "field-quantiles",
                        4,
                        layers(
                                List.of("1%", "5%", "95%", "99%"),
                                field.get("q01"),
                                field.get("q05"),
                                field.get("q95"),
                                field.get("q99")))
                .writeTo(out, "Credible bounds", "The ends of each cell's 5–95% and 1–99% bands, on one colour scale.");
        double[][] draws = results.fieldsOf(results.draws().spread(0, DRAWS));
        IntPredicate active = results.inversion().problem().experiment().active();
        for (double[] draw : draws) {
            Arrays.setAll(draw, cell -> active.test(cell) ? draw[cell] : Double.NaN);
        }
        maps.figure("field-draws", 4, layers(List.of("Draw 1", "Draw 2", "Draw 3", "Draw 4"), draws))
                .writeTo(out, "A few draws", FieldSection.DRAWS_MEAN);
    }

    private void state(Markup out) {
        String name = results.inversion().problem().experiment().model().observedColumn();
        Columns state = new Columns(results.state(), field.rows());
        boolean alone = results.draws().count() == 1;
        Maps.Layer mean = new Maps.Layer(
                alone ? "MAP" : "Mean", state.get("mean"), Scale.over(name, state.get("mean")), ColourMap.STATE);
        maps.figure(
                        "state",
                        2,
                        alone
                                ? List.of(mean)
                                : List.of(
                                        mean,
                                        new Maps.Layer(
                                                "Standard deviation",
                                                state.get("sd"),
                                                Scale.over("sd of " + name, state.get("sd")),
                                                ColourMap.SPREAD,
                                                true)))
                .writeTo(out, "The " + name, "In every cell, as in state.csv.");
    }

    /** On one colour scale. */
    private List<Maps.Layer> layers(List<String> titles, double[]... values) {
        Scale scale = Scale.over(label, values).logIfWide();
        List<Maps.Layer> layers = new ArrayList<>();
        for (int i = 0; i < values.length; i++) {
            layers.add(new Maps.Layer(titles.get(i), values[i], scale, ColourMap.PROPERTY));
        }
        return layers;
    }
}
