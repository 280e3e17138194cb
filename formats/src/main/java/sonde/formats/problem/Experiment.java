package sonde.formats.problem;

import java.util.ArrayList;
import java.util.List;
import sonde.formats.SourceFile;
import sonde.inference.Figures;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.inference.posterior.Parameter;

/**
 * The part of a problem that predictions need: the model, the field's cells, and where the data are taken.
 *
 * @param settings for the model's own keys
 * @param scalars those of the model's scalars that the problem fixes or infers
 */
public record Experiment(
        Settings settings, FileSource files, ModelSchema model, Grid grid, List<Parameter> scalars, DataSet data) {
    /** The basis is built from all pairs of cells, which takes about a minute at this size. */
    private static final int MOST_CELLS = 4096;

    public static Experiment read(Settings settings, FileSource files, List<ModelSchema> models) {
        if (!settings.isSet("model.kind")) {
            settings.allowOnly(Keys.known(settings, models));
        }
        ModelSchema model = settings.choice("model.kind", models, ModelSchema::kind);
        settings.allowOnly(Keys.known(settings, List.of(model)));
        Grid grid = grid(settings);
        List<Parameter> scalars = model.scalars().stream()
                .filter(name -> settings.isSet("parameters." + name))
                .map(name -> new Parameter(name, DistributionText.real(settings, "parameters." + name)))
                .toList();
        return new Experiment(
                settings, files, model, grid, scalars, DataSet.read(files.open("data.file"), model, settings, true));
    }

    /** The same experiment at other places. The file may use the model's column names, or the problem's. */
    public Experiment at(SourceFile places) {
        return new Experiment(settings, files, model, grid, scalars, DataSet.read(places, model, settings, false));
    }

    private static Grid grid(Settings settings) {
        List<Axis> axes = new ArrayList<>();
        long count = 1;
        for (String name : Keys.AXES) {
            String key = "field." + name;
            if (!settings.hasSection(key)) {
                continue;
            }
            Axis axis = new Axis(name, settings.number(key + ".from"), settings.number(key + ".to"), (int)
                    settings.whole(key + ".cells", 1, MOST_CELLS));
            if (!(axis.width() > 0 && Double.isFinite(axis.width()))) {
                throw settings.bad(
                        key + ".to",
                        key + " must run from the lower coordinate to the higher"
                                + (name.equals("z") ? "; z is depth, positive down" : ""));
            }
            axes.add(axis);
            count *= axis.cells();
        }
        if (axes.isEmpty()) {
            throw settings.bad("field", "[field] needs an axis, such as z = { from = 0, to = 100, cells = 50 }");
        }
        if (count > MOST_CELLS) {
            throw settings.bad(
                    "field",
                    "the field has " + Figures.count(count) + " cells, and the limit is " + Figures.count(MOST_CELLS)
                            + "; use fewer");
        }
        return new Grid(axes);
    }
}
