package sonde.ops.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import sonde.engine.results.InterfaceSummary;
import sonde.engine.results.Results;
import sonde.formats.problem.Problem;
import sonde.formats.problem.ReportSection;
import sonde.formats.results.Column;
import sonde.inference.diagnostics.Sample;
import sonde.inference.field.Transform;
import sonde.ops.chart.ColourMap;
import sonde.ops.chart.Contours;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Markup;
import sonde.ops.chart.Scale;

/** The field, its facies and the model's state, as maps. All maps of the property share one colour scale. */
final class MapSection {
    private static final int DRAWS = 4;

    private static final String FACIES = "facies_";
    private static final String LAYER = "p_";
    /** A measured cell has next to no spread, and must not stretch a logarithmic scale beyond this ratio. */
    private static final double MAX_RANGE_RATIO = 1e4;
    /** A log-Gaussian property that spans more than this ratio is coloured by its logarithm. */
    private static final double LOG_RATIO = 8;
    /** On a larger map the pointer shows no draws or outer quantiles, which would swell the file. */
    private static final int MAX_PATCHES_FOR_ALL_VALUES = 4096;

    private static final List<String> ON_EVERY_MAP = List.of("Median", "5%", "95%");

    private final Results results;
    private final Maps maps;
    private final ReportSection options;
    private final Columns field;
    private final Problem problem;
    private final String property;
    private final Scale scale;

    MapSection(Results results, Maps maps, ReportSection options) {
        this.results = results;
        this.maps = maps;
        this.options = options;
        this.problem = results.inversion().problem();
        this.field = new Columns(results.field(), problem.experiment().domain().count());
        this.property = problem.experiment().property();
        this.scale = propertyScale();
    }

    private boolean isSingleField() {
        return results.draws().count() == 1;
    }

    /** Unless the user has set it, it holds the median everywhere, and the 5–95% band in most cells. */
    private Scale propertyScale() {
        String label = FieldSection.label(problem);
        Scale range = options.range()
                .map(ends -> Scale.over(label, ends))
                .orElseGet(() -> isSingleField()
                        ? Scale.over(label, field.get("map"))
                        : Scale.over(
                                label, field.get("q50"), new double[] {overCells("q05", 0.05), overCells("q95", 0.95)
                                }));
        return problem.transform() == Transform.LOG && range.high() > LOG_RATIO * range.low()
                ? range.logIfPositive()
                : range.logIfWide();
    }

    private double overCells(String column, double probability) {
        return Sample.of(Arrays.stream(field.get(column))
                        .filter(Double::isFinite)
                        .toArray())
                .quantile(probability);
    }

    private Maps.Layer layer(String title, double[] values) {
        return new Maps.Layer(title, values, scale, ColourMap.PROPERTY);
    }

    private double[] contours() {
        return options.contours().orElseGet(() -> bases().isEmpty() ? Contours.roundLevels(scale) : new double[0]);
    }

    /** The interfaces of a layered section. Contours would crowd along them, so they have none unless asked. */
    private List<InterfaceSummary.Base> bases() {
        return results.interfaces()
                .filter(layers -> layers.columns().axes().size() == 1)
                .map(InterfaceSummary::bases)
                .orElse(List.of());
    }

    private void layerProbabilities(Markup out) {
        List<Maps.Layer> layers = results.field().stream()
                .map(Column::name)
                .filter(name -> name.startsWith(LAYER))
                .map(name -> new Maps.Layer(
                        "In " + name.substring(LAYER.length()),
                        field.get(name),
                        Scale.between("probability", 0, 1),
                        ColourMap.PROBABILITY))
                .toList();
        if (!layers.isEmpty()) {
            write(
                    out,
                    "layers",
                    Math.min(layers.size(), 3),
                    layers,
                    "Layers",
                    "The share of the draws in which each cell's centre lies in each layer.");
        }
    }

    void writeTo(Markup out, boolean withState) {
        if (isSingleField()) {
            maps.writeGeometry(out, List.of());
            Maps.Layer map = layer("MAP", field.get("map")).with(new Maps.Overlay(true, contours(), new double[0]));
            write(
                    out,
                    "field",
                    2,
                    List.of(map),
                    "The " + property,
                    "One field says nothing of its own uncertainty." + maps.note());
        } else {
            List<String> columns = List.of("q50", "q05", "q95");
            maps.writeGeometry(
                    out,
                    IntStream.range(0, columns.size())
                            .mapToObj(i -> layer(ON_EVERY_MAP.get(i), field.get(columns.get(i))))
                            .toList());
            centre(out);
            layerProbabilities(out);
            facies(out);
            spread(out);
        }
        if (withState && !results.state().isEmpty()) {
            state(out);
        }
    }

    private void write(Markup out, String name, int inRow, List<Maps.Layer> layers, String title, String caption) {
        List<Maps.Layer> own = layers.stream()
                .filter(layer -> !ON_EVERY_MAP.contains(layer.title()))
                .filter(layer -> !name.startsWith("field-") || maps.patches() <= MAX_PATCHES_FOR_ALL_VALUES)
                .toList();
        Figure.write(out, title, caption, layout -> maps.figure(name, layout, inRow, layers), maps.readoutOf(own));
    }

    private void centre(Markup out) {
        double[] sdRatios = sdRatios();
        List<Maps.Layer> layers = new ArrayList<>(List.of(
                layer("Median", field.get("q50")).with(new Maps.Overlay(true, contours(), sdRatios, bases())),
                layer("MAP", field.get("map"))));
        Transform transform = problem.transform();
        double[] sd = field.get("sd");
        Scale all = Scale.over("sd of " + scale.name(), sd);
        boolean latent = transform != Transform.NONE;
        layers.add(new Maps.Layer(
                        "Standard deviation",
                        sd,
                        Scale.between(all.name(), Math.max(all.low(), all.high() / MAX_RANGE_RATIO), all.high())
                                .logIfWide(),
                        ColourMap.SPREAD)
                .with(latent ? Maps.Overlay.NONE : Maps.Overlay.MARKERS));
        if (latent) {
            String name = transform.isLogit() ? "logit" : "ln";
            layers.add(new Maps.Layer(
                            "Sd of the " + (transform.isLogit() ? "logit" : "logarithm"),
                            field.get("latent_sd"),
                            Scale.over("sd of " + name + " " + property, field.get("latent_sd")),
                            ColourMap.SPREAD)
                    .with(Maps.Overlay.MARKERS));
        }
        String fading = sdRatios.length == 0
                ? ""
                : "The median fades where the data say little: in three steps, as its sd passes 70%, 80% and 90% of the prior's. ";
        write(out, "field", latent ? 2 : 3, layers, "The " + property, fading + FieldSection.MAP_MEANS + maps.note());
    }

    /** Each cell's posterior sd over its prior sd; none for a run of the prior, which would fade all over. */
    private double[] sdRatios() {
        if (results.inversion().target().priorOnly()) {
            return new double[0];
        }
        double[] posterior = field.get("latent_sd");
        double[] prior = results.priorSd();
        // A cell that the prior itself fixes, as at an exact measurement, is well known however its rounding errors
        // compare.
        double floor = 1e-3 * Scale.over("", prior).high();
        Arrays.setAll(posterior, cell -> posterior[cell] / Math.max(prior[cell], floor));
        return posterior;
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
            write(
                    out,
                    "facies",
                    Math.min(Math.max(layers.size(), 2), 3),
                    layers,
                    "Facies",
                    "The share of the draws in which each cell belongs to each facies.");
        }
    }

    private void spread(Markup out) {
        write(
                out,
                "field-quantiles",
                4,
                List.of(
                        layer("1%", field.get("q01")),
                        layer("5%", field.get("q05")),
                        layer("95%", field.get("q95")),
                        layer("99%", field.get("q99"))),
                "Credible bounds",
                "The ends of each cell's 5–95% and 1–99% bands. Every map of the " + property
                        + " has the same colour scale, and a value beyond it takes the colour of its end.");
        double[][] draws = results.fieldsOf(results.draws().spread(0, DRAWS));
        write(
                out,
                "field-draws",
                4,
                IntStream.range(0, draws.length)
                        .mapToObj(k -> layer("Draw " + (k + 1), draws[k]))
                        .toList(),
                "A few draws",
                FieldSection.DRAWS_MEAN);
    }

    private void state(Markup out) {
        String name = problem.experiment().model().observedColumn();
        Columns state = new Columns(results.state(), field.rows());
        Scale range = Scale.over(name, state.get("mean"));
        double[] levels = Contours.roundLevels(range);
        List<Maps.Layer> layers = new ArrayList<>(
                List.of(new Maps.Layer(isSingleField() ? "MAP" : "Mean", state.get("mean"), range, ColourMap.STATE)
                        .with(new Maps.Overlay(false, levels, new double[0]))));
        if (!isSingleField()) {
            layers.add(new Maps.Layer(
                            "Standard deviation",
                            state.get("sd"),
                            Scale.over("sd of " + name, state.get("sd")),
                            ColourMap.SPREAD)
                    .with(Maps.Overlay.MARKERS));
        }
        write(out, "state", 2, layers, "The " + name, "In every cell, as in state.csv.");
    }
}
