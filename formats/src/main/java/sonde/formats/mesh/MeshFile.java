package sonde.formats.mesh;

import java.nio.charset.StandardCharsets;
import java.util.regex.Pattern;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.inference.field.Mesh;

/** Reads a mesh of polygons from legacy VTK or Gmsh, told apart by their content. Any z is left out. */
public final class MeshFile {
    private static final Pattern BINARY_VTK = Pattern.compile("(?i)# vtk[^\n]*\n[^\n]*\n\\s*BINARY");
    private static final Pattern BINARY_GMSH = Pattern.compile("\\$MeshFormat\\s+\\S+\\s+1\\s");

    private MeshFile() {}

    public static Mesh read(SourceFile file) {
        String bytes = new String(file.content(), StandardCharsets.ISO_8859_1);
        if (BINARY_VTK.matcher(bytes).lookingAt()) {
            return LegacyVtk.read(file, bytes, true);
        }
        if (BINARY_GMSH.matcher(bytes).lookingAt()) {
            throw new InputException(file.name(), 2, "this is a binary Gmsh file; save it as ASCII (Mesh.Binary = 0)");
        }
        String text = file.text().replace('\u00A0', ' ');
        String start = text.stripLeading();
        if (start.regionMatches(true, 0, "# vtk", 0, 5)) {
            return LegacyVtk.read(file, text, false);
        }
        if (start.startsWith("$")) {
            return Gmsh.read(file, text);
        }
        throw new InputException(
                file.name(),
                1,
                start.startsWith("<")
                        ? "this is an XML file; save the mesh in VTK's legacy format (.vtk)"
                        : "a mesh must start with '# vtk DataFile' (legacy VTK) or '$MeshFormat' (Gmsh)");
    }
}
