package sonde.models.darcy;

import java.util.List;
import java.util.function.Supplier;
import sonde.api.ForwardModel;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;
import sonde.inference.field.Mesh;
import sonde.inference.lanes.KernelPath;
import sonde.models.ModelProvider;
import sonde.models.Survey;

/** Steady groundwater flow in a confined aquifer: ∇·(T ∇h) + sources = 0, on a mesh or a grid in x and y. */
public final class DarcyProvider implements ModelProvider {
    private static final String TWO_POINT = "two-point";
    private static final String MULTIPOINT = "multipoint";

    /** For the mesh's edges, the stencils and the factor. */
    private static final double BYTES_PER_CELL = 500;

    @Override
    public String kind() {
        return "darcy";
    }

    @Override
    public String property() {
        return "transmissivity";
    }

    @Override
    public List<String> placeColumns() {
        return List.of("x", "y");
    }

    @Override
    public String observedColumn() {
        return "head";
    }

    @Override
    public List<String> keys() {
        return List.of(
                AquiferReader.BOUNDARY,
                "boundary_columns",
                AquiferReader.WELLS,
                "wells_columns",
                AquiferReader.RECHARGE,
                "recharge_columns",
                "scheme");
    }

    @Override
    public double leastBytes(Domain domain) {
        return BYTES_PER_CELL * domain.count();
    }

    @Override
    public Supplier<ForwardModel> prepare(Survey survey, KernelPath path) {
        Domain domain = survey.domain();
        if (!domain.axisNames().equals(placeColumns())) {
            throw survey.badKey(
                    "field", "this model needs a field in plan view: give [field] a mesh, or the axes x and y");
        }
        Mesh mesh = domain instanceof Grid grid ? Mesh.of(grid) : (Mesh) domain;
        Aquifer aquifer = AquiferReader.read(survey, mesh);
        int[] observed = AquiferReader.locate(mesh, survey.column("x"), survey.column("y"), survey::badRow);
        String name = survey.choice(
                "scheme",
                List.of(TWO_POINT, MULTIPOINT),
                () -> survey.isLegacy() || TwoPointFlux.isOrthogonal(mesh) ? TWO_POINT : MULTIPOINT);
        FluxScheme scheme = name.equals(TWO_POINT) ? new TwoPointFlux(aquifer) : multipoint(aquifer, survey);
        return () -> new DarcyModel(scheme, observed);
    }

    private static FluxScheme multipoint(Aquifer aquifer, Survey survey) {
        MultipointFlux scheme = new MultipointFlux(aquifer);
        int[] distorted = scheme.distortedCells();
        if (distorted.length > 0) {
            survey.warn(new Warning(
                    "distorted_cells",
                    "Cells that are not convex, or are both flat and uneven: " + Figures.count(distorted.length)
                            + ", the first at "
                            + AquiferReader.place(aquifer.mesh().cells().centres()[distorted[0]])
                            + ". Heads near them may be wrong. Mend the mesh there, or cut it into triangles."));
        }
        return scheme;
    }
}
