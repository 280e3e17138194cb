package sonde.formats.problem;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import sonde.formats.SourceFile;
import sonde.formats.mesh.MeshFile;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.field.Axis;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;
import sonde.inference.field.Surface;
import sonde.inference.posterior.LocalParameters;
import sonde.inference.posterior.Parameter;

/**
 * The part of a problem that predictions need: the model, the field's cells, and where the data are taken.
 *
 * @param settings for the model's own keys
 * @param scalars those of the model's scalars that the problem fixes or infers
 * @param warnings from reading the surface and the data's places; the data keep their others
 */
public record Experiment(
        Settings settings,
        FileSource files,
        ModelSchema model,
        Domain domain,
        Optional<Surface> surface,
        List<Parameter> scalars,
        DataSet data,
        List<Warning> warnings) {
    /** Each worker holds several arrays of all cells for each of its chains. */
    private static final int MAX_CELLS = 1_000_000;

    public static Experiment read(Settings settings, FileSource files, List<ModelSchema> models) {
        if (!settings.isSet("model.kind")) {
            settings.allowOnly(Keys.known(settings, models));
        }
        ModelSchema model = settings.choice("model.kind", models, ModelSchema::kind);
        settings.allowOnly(Keys.known(settings, List.of(model)));
        ReportSection.read(settings); // a bad key is refused now, and not after the run
        Domain domain = domain(settings, files);
        SourceFile file = files.open("data.file");
        DataSet data = model.hasEvents()
                ? new PickReader(file, model, settings, files, domain, true).read(true)
                : DataSet.read(file, model, settings, domain);
        List<Parameter> scalars = model.scalars().stream()
                .filter(name -> settings.isSet("parameters." + name))
                .map(name -> new Parameter(name, DistributionText.real(settings, "parameters." + name)))
                .toList();
        List<Warning> warnings = new ArrayList<>(data.placeWarnings());
        Optional<Surface> surface = SurfaceSection.read(settings, files, domain, data, warnings::add);
        return new Experiment(settings, files, data.model(), domain, surface, scalars, data, warnings);
    }

    /** Empty for {@code [field]}. */
    public String fieldName() {
        return settings.ownerOf("field");
    }

    /** What the field is, in a word: its name, or else what the model calls it. */
    public String property() {
        return fieldName().isEmpty() ? model.property() : fieldName();
    }

    /** Empty for {@code [data]}. */
    public String dataName() {
        return settings.ownerOf("data");
    }

    /** The same under another ground. */
    Experiment under(Optional<Surface> ground) {
        return new Experiment(settings, files, model, domain, ground, scalars, data, warnings);
    }

    /** The cells, for whatever needs them to be a grid. */
    public Grid grid() {
        if (domain instanceof Grid grid) {
            return grid;
        }
        throw settings.bad(
                "field.mesh",
                "this needs a grid and not a mesh: give [field] axes, such as x = { from = 0, to = 100, cells = 50 }");
    }

    /** Which cells are not above the ground. */
    public IntPredicate active() {
        if (surface.isEmpty()) {
            return cell -> true;
        }
        Axis across = grid().axes().get(0);
        Axis down = grid().axes().get(1);
        return cell -> cell / across.cells() >= surface.get().firstActiveRow(across, down, cell % across.cells());
    }

    /** The same experiment at other places. The file may use the model's column names, or the problem's. */
    public Experiment at(SourceFile places) {
        return with(
                model.hasEvents()
                        ? new PickReader(places, model, settings, files, domain, false).read(false)
                        : data.elsewhere(places, settings, domain));
    }

    /** The same network, with the picks of other events in place of its own. */
    public Experiment withEvents(SourceFile picks) {
        return with(new PickReader(picks, model, settings, files, domain, false).read(true));
    }

    private Experiment with(DataSet other) {
        return new Experiment(settings, files, model, domain, surface, scalars, other, warnings);
    }

    public LocalParameters locals() {
        return data.arrivals().map(Arrivals::locals).orElse(LocalParameters.NONE);
    }

    private static Domain domain(Settings settings, FileSource files) {
        if (!settings.isSet("field.mesh")) {
            return gridOf(settings);
        }
        if (Keys.AXES.stream().anyMatch(axis -> settings.hasSection("field." + axis))) {
            throw settings.bad("field.mesh", "give [field] a mesh or axes, not both");
        }
        Domain mesh = MeshFile.read(files.open("field.mesh"));
        requireWithinLimit(settings, mesh.count());
        return mesh;
    }

    private static Grid gridOf(Settings settings) {
        List<Axis> axes = new ArrayList<>();
        long count = 1;
        for (String name : Keys.AXES) {
            String key = "field." + name;
            if (!settings.hasSection(key)) {
                continue;
            }
            Axis axis = new Axis(name, settings.number(key + ".from"), settings.number(key + ".to"), (int)
                    settings.whole(key + ".cells", 1, MAX_CELLS));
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
            throw settings.bad(
                    "field", "[field] needs an axis, such as z = { from = 0, to = 100, cells = 50 }, or a mesh");
        }
        requireWithinLimit(settings, count);
        return new Grid(axes);
    }

    private static void requireWithinLimit(Settings settings, long count) {
        if (count > MAX_CELLS) {
            throw settings.bad(
                    "field",
                    "the field has " + Figures.count(count) + " cells, and the limit is " + Figures.count(MAX_CELLS)
                            + "; use fewer");
        }
    }
}
