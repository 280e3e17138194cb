package sonde.formats.problem;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;
import sonde.inference.field.Grid;
import sonde.inference.field.Interpolation;
import sonde.inference.field.Mixing;
import sonde.inference.field.Transform;
import sonde.inference.lanes.KernelPath;
import sonde.inference.noise.IndependentNoise;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.Field;
import sonde.inference.posterior.FieldPrior;
import sonde.inference.prior.DrilledDepths;
import sonde.inference.prior.Interfaces;
import sonde.inference.prior.LayeredField;

/**
 * A prior of layers, as a problem states it.
 *
 * @param names from the top down
 */
record LayeredSpec(
        Grid grid,
        List<String> names,
        List<PriorSpec> layers,
        Bases bases,
        Transform transform,
        Mixing mixing,
        List<BoreholeFile.Entry> boreholes)
        implements PriorSpec {
    private static final String THICKNESS = "_thickness";

    /**
     * The interfaces, as the field that states them has them.
     *
     * @param thicknesses of all layers but the last, over that field's columns
     * @param ground its depth coordinate over a column
     * @param ownerSuffix of that field's names, if it is another
     */
    record Bases(
            List<PriorSpec> thicknesses,
            Grid columns,
            ToDoubleFunction<double[]> ground,
            Optional<String> ownerSuffix) {}

    /** A layer or a thickness, with what ends its parameters' names, and the name under which a run stores what it derives. */
    private record Part(PriorSpec spec, String suffix, String stored) {
        FieldPrior sampled(NamedArrays derived) {
            return spec.sampled(derived.nested(stored)).named(suffix);
        }
    }

    private Stream<Part> layerParts() {
        return IntStream.range(0, layers.size())
                .mapToObj(k -> new Part(layers.get(k), "_" + names.get(k), "layer" + k));
    }

    private Stream<Part> thicknessParts() {
        return IntStream.range(0, layers.size() - 1)
                .mapToObj(k -> new Part(bases.thicknesses().get(k), "_" + names.get(k) + THICKNESS, "thickness" + k));
    }

    private Stream<Part> ownParts() {
        return bases.ownerSuffix().isPresent() ? layerParts() : Stream.concat(layerParts(), thicknessParts());
    }

    /** A field that shares interfaces derives the same bases for them as their owner does. */
    @Override
    public NamedArrays derive(KernelPath path, Consumer<Warning> warnings) {
        NamedArrays all = NamedArrays.empty(1);
        for (Part part : Stream.concat(layerParts(), thicknessParts()).toList()) {
            all = all.withNested(part.stored(), part.spec().derive(path, warnings));
        }
        return all;
    }

    @Override
    public LayeredField sampled(NamedArrays derived) {
        double[][] columns = LayeredField.columnsOf(grid).cells().centres();
        Interfaces interfaces = new Interfaces(
                thicknessParts().map(part -> part.sampled(derived)).toList(),
                Arrays.stream(columns)
                        .map(column -> Interpolation.at(bases.columns(), column))
                        .toList(),
                Arrays.stream(columns).mapToDouble(bases.ground()).toArray());
        return new LayeredField(
                grid,
                names,
                layerParts().map(part -> part.sampled(derived)).toList(),
                interfaces.named(bases.ownerSuffix().orElse("")),
                bases.ownerSuffix().isPresent(),
                transform,
                mixing);
    }

    @Override
    public Optional<Dataset> data(Field field) {
        String name = "boreholes." + field.name();
        List<DrilledDepths.Pick> picks =
                boreholes.stream().map(BoreholeFile.Entry::pick).toList();
        return boreholes.isEmpty()
                ? Optional.empty()
                : Optional.of(DrilledDepths.dataset(
                        name,
                        picks,
                        ((LayeredField) field.prior()).interfaces(),
                        IndependentNoise.known(
                                name,
                                picks.stream()
                                        .mapToDouble(DrilledDepths.Pick::sd)
                                        .toArray())));
    }

    @Override
    public List<double[]> drilledPoints() {
        return boreholes.stream().map(BoreholeFile.Entry::point).toList();
    }

    @Override
    public Size size(double cells, double fewest, double most) {
        List<Size> sizes =
                layers.stream().map(layer -> layer.size(cells, fewest, most)).toList();
        return new Size(
                "field.modes",
                "lower field.modes, or use fewer layers or cells",
                sizes.stream().mapToDouble(Size::least).sum(),
                sizes.stream().mapToDouble(Size::generous).sum() + 256 * cells * layers.size());
    }

    @Override
    public String label() {
        return "layered";
    }

    private <T> Map<String, T> gathered(
            NamedArrays derived, BiFunction<PriorSpec, NamedArrays, Map<String, T>> figures) {
        Map<String, T> all = new LinkedHashMap<>();
        ownParts()
                .forEach(part -> figures.apply(part.spec(), derived.nested(part.stored()))
                        .forEach((name, value) -> all.put(name + part.suffix(), value)));
        return all;
    }

    @Override
    public Map<String, Double> fitted(NamedArrays derived) {
        return gathered(derived, PriorSpec::fitted);
    }

    @Override
    public Map<String, String> parameters(NamedArrays derived) {
        return gathered(derived, PriorSpec::parameters);
    }
}
