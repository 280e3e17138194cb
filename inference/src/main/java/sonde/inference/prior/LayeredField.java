package sonde.inference.prior;

import java.util.List;
import java.util.stream.Stream;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.inference.field.Mixing;
import sonde.inference.field.Transform;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Coefficients;
import sonde.inference.posterior.FieldPrior;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.MeasurementDensity;
import sonde.inference.posterior.Parameter;

/**
 * A field of layers, each of which is a field of its own between two interfaces. The grid's last axis runs down through them.
 *
 * @param names from the top down
 * @param layers each over the whole grid
 * @param interfaces at each column of the grid
 * @param sharesInterfaces whether those belong to another field, and keep its names
 */
public record LayeredField(
        Grid grid,
        List<String> names,
        List<FieldPrior> layers,
        Interfaces interfaces,
        boolean sharesInterfaces,
        Transform transform,
        Mixing mixing)
        implements FieldPrior {
    /** The grid of the columns of cells, which has every axis but the last. */
    public static Grid columnsOf(Grid grid) {
        return new Grid(grid.axes().subList(0, grid.axes().size() - 1));
    }

    /** The axis through the layers. */
    public Axis down() {
        return grid.axes().get(grid.axes().size() - 1);
    }

    private Stream<FieldPrior> parts() {
        return Stream.concat(layers.stream(), interfaces.logThicknesses().stream());
    }

    /** The priors of its layers and then of their thicknesses, less any that it takes from another field. */
    public Stream<FieldPrior> ownParts() {
        return sharesInterfaces ? layers.stream() : parts();
    }

    @Override
    public int cells() {
        return grid.count();
    }

    @Override
    public List<Coefficients> coefficients() {
        return parts().flatMap(part -> part.coefficients().stream()).toList();
    }

    @Override
    public List<Parameter> inputs() {
        return parts().flatMap(part -> part.inputs().stream()).toList();
    }

    @Override
    public List<Parameter> ownParameters() {
        return ownParts().flatMap(part -> part.ownParameters().stream()).toList();
    }

    @Override
    public boolean isLinear() {
        return false;
    }

    @Override
    public double capturedVariance() {
        return parts().mapToDouble(FieldPrior::capturedVariance).min().orElseThrow();
    }

    @Override
    public double capturedVariance(Layout layout, double[] draw) {
        return parts().mapToDouble(part -> part.capturedVariance(layout, draw))
                .min()
                .orElseThrow();
    }

    @Override
    public List<MeasurementDensity> measurementDensities(Layout layout) {
        return ownParts()
                .flatMap(part -> part.measurementDensities(layout).stream())
                .toList();
    }

    @Override
    public LayeredField named(String suffix) {
        return new LayeredField(
                grid,
                names,
                layers.stream().map(layer -> layer.named(suffix)).toList(),
                sharesInterfaces ? interfaces : interfaces.named(suffix),
                sharesInterfaces,
                transform,
                mixing);
    }

    @Override
    public Worker worker(Layout layout, KernelPath path) {
        return new LayeredWorker(this, layout, path);
    }
}
