package sonde.tests.files;

import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.engine.problem.ProblemFiles;
import sonde.protocol.Inputs;

/**
 * A tiny problem with its files, held in memory. Between them the samples have a file of every kind that a problem can name.
 *
 * @param own the files that are worth varying, because no other sample has their like
 */
record Sample(String name, Map<String, String> files, List<String> own) {
    static final String PROBLEM = "problem.toml";

    private static final String PRIOR =
            "prior.kernel = \"matern32\"\nprior.sd = \"log-uniform(0.1, 1)\"\nprior.length = 3\n";
    private static final String HEADS = "x,y,head,sd\n0.25,0.25,1.875,0.125\n1.25,0.25,1.25,0.25\n0.5,0.75,1.75,0.5\n";
    private static final String AQUIFER =
            "model = { kind = \"darcy\", boundary = \"boundary.csv\", wells = \"wells.csv\" }\ndata.file = \"heads.csv\"\n"
                    + PRIOR;
    private static final String EDGES = "x,y,kind,value\n0,0.5,head,2.5\n0.5,0,inflow,0.25\n";
    private static final String WELLS = "x,y,rate\n1.25,0.5,-0.125\n0.25,0.5,0.5\n";

    private static final String VTK = """
        # vtk DataFile Version 3.0
        two cells
        ASCII
        DATASET UNSTRUCTURED_GRID
        POINTS 5 double
        0 0 0  1 0 0  1 1 0  0 1 0  4 0 0
        CELLS 2 9
        4 0 1 2 3
        3 1 4 2
        CELL_TYPES 2
        9 5
        """;

    private static final String GMSH = """
        $MeshFormat
        4.1 0 8
        $EndMeshFormat
        $Nodes
        1 5 1 5
        2 1 0 5
        1
        2
        3
        4
        5
        0 0 0
        1 0 0
        1 1 0
        0 1 0
        4 0 0
        $EndNodes
        $Elements
        2 2 1 2
        2 1 3 1
        1 1 2 3 4
        2 1 2 1
        2 2 5 3
        $EndElements
        """;

    private static final String LINEAR =
            "model = { kind = \"linear\", matrix = \"matrix.csv\" }\ndata.file = \"data.csv\"\nnoise.sd = 0.5\n"
                    + "field = { x = { from = 0, to = 2, cells = 2 }, y = { from = 0, to = 2, cells = 2 }, modes = 2 }\nprior.kernel = \"linear\"\n";
    private static final String MATRIX = "0.5,0.25,0.125,1.5\n1.25,0.5,0.75,0.5\n";
    private static final String VALUES = "value,use\n3.25,1\n4.5,1\n";

    private static final String SECTION =
            "model.kind = \"traveltime\"\nprior.median = \"log-uniform(100, 400)\"\n" + PRIOR
                    + "parameters.time_shift = \"normal(0, 0.001)\"\nnoise.distribution = \"student-t(4)\"\nstop.time = \"2h30m\"\n"
                    + "field.x = { from = 0, to = 4, cells = 4 }\nfield.z = { from = -1, to = 2, cells = 3 }\nfield.modes = 3\n";

    Sample(String name, Map<String, String> files) {
        this(name, files, files.keySet().stream().sorted().toList());
    }

    static List<Sample> all() {
        return Stream.concat(basic().stream(), Variants.all().stream()).toList();
    }

    static Sample named(String name) {
        return basic().stream()
                .filter(sample -> sample.name.equals(name))
                .findAny()
                .orElseThrow();
    }

    /** Another sample, with a new file in place of one of these. */
    Sample replacing(String old, String file, String text) {
        Map<String, String> changed = new HashMap<>(files);
        changed.remove(old);
        changed.put(file, text);
        changed.computeIfPresent(PROBLEM, (key, toml) -> toml.replace('"' + old + '"', '"' + file + '"'));
        return new Sample(file, changed, List.of(file));
    }

    Sample called(String other) {
        return new Sample(other, files, own);
    }

    String text(String file) {
        return Objects.requireNonNull(files.get(file), file);
    }

    private static List<Sample> basic() {
        return List.of(
                new Sample(
                        "grid",
                        Map.of(
                                PROBLEM,
                                AQUIFER
                                        + "field = { x = { from = 0, to = 2, cells = 2 }, y = { from = 0, to = 1, cells = 1 }, modes = 2 }\nprior.measurements = \"cores.csv\"\nprior.background = \"start.csv\"\n",
                                "heads.csv",
                                HEADS,
                                "boundary.csv",
                                EDGES,
                                "wells.csv",
                                WELLS,
                                "cores.csv",
                                "x,y,value,sd\n0.5,0.5,1.25,0.125\n1.5,0.5,2.25,0.25\n",
                                "start.csv",
                                "x,y,value\n0.5,0.5,1.5\n1.5,0.5,2.75\n")),
                onMesh("site.vtk", VTK),
                onMesh("site.msh", GMSH),
                new Sample(
                        "refraction",
                        Map.of(
                                PROBLEM,
                                SECTION + "data.file = \"line.sgt\"\nfield.surface = \"ground.csv\"\n",
                                "line.sgt",
                                "3 # sensors\n#x y\n0 0.5\n2.125 0\n4 -1\n2 # picks\n#s g t\n1 2 0.01\n3 1 0.02\n",
                                "ground.csv",
                                "x,z\n0,-0.5\n2.125,0\n4,0.75\n")),
                new Sample(
                        "crosshole",
                        Map.of(
                                PROBLEM,
                                SECTION + "data.file = \"picks.eas\"\n",
                                "picks.eas",
                                "Picks\n5\nsource_x\nsource_z\nreceiver_x\nreceiver_z\ntime\n0 0.5 4 1.5 0.02\n0 1.5 4 0.5 0.021\n")),
                new Sample(
                        "ensemble",
                        Map.of(
                                PROBLEM,
                                LINEAR + "prior.snapshots = \"fields.csv\"\n",
                                "matrix.csv",
                                MATRIX,
                                "data.csv",
                                VALUES,
                                "fields.csv",
                                IntStream.range(0, 4)
                                        .mapToObj(cell -> IntStream.range(0, 10)
                                                .mapToObj(k -> "," + (1.25 + (k * k + cell * (k + 3)) % 7 / 2.0))
                                                .collect(Collectors.joining("", String.valueOf(cell), "\n")))
                                        .collect(Collectors.joining("", "cell,a,b,c,d,e,f,g,h,i,j\n", "")))),
                new Sample(
                        "image",
                        Map.of(
                                PROBLEM,
                                LINEAR + "prior.training_image = \"image.sgems\"\nprior.count = 20\n",
                                "matrix.csv",
                                MATRIX,
                                "data.csv",
                                VALUES,
                                "image.sgems",
                                "4 4 1\n1\nfacies\n" + String.join("\n", "1122112112212211".split("")) + "\n")));
    }

    private static Sample onMesh(String file, String text) {
        return new Sample(
                file,
                Map.of(
                        PROBLEM,
                        AQUIFER + "prior.median = 2\nfield = { mesh = \"" + file + "\", modes = 2 }\n",
                        "heads.csv",
                        HEADS,
                        "boundary.csv",
                        EDGES,
                        "wells.csv",
                        WELLS,
                        file,
                        text));
    }

    /** The problem, with other bytes in one of its files. */
    ProblemFiles with(String changed, byte[] content) {
        Map<String, Inputs.File> all = new HashMap<>();
        files.forEach((file, text) -> all.put(
                file, new Inputs.File(file, file.equals(changed) ? content : text.getBytes(StandardCharsets.UTF_8))));
        return ProblemFiles.uploaded(new Inputs(all.remove(PROBLEM), all, List.of(), List.of()), List.of());
    }

    @Override
    public String toString() {
        return name;
    }
}
