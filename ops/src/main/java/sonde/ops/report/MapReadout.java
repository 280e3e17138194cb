package sonde.ops.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Arrays;
import java.util.List;
import sonde.formats.results.Json;
import sonde.ops.chart.Markup;
import sonde.ops.chart.Scale;

/** The numbers behind the maps, as JSON, from which {@code report.js} shows the cell under the pointer. */
record MapReadout(MapRaster raster, int[] slices) {
    /** Where the patches are. The names are those of the map's two axes, and the sign is that of the second as shown. */
    ObjectNode geometry(List<String> names, double sign, boolean downwards) {
        double[] heights = raster.centres(1);
        Arrays.setAll(heights, i -> sign * heights[i]);
        ObjectNode geometry = Json.object().put("columns", raster.columns()).put("patches", raster.patches());
        geometry.put("downwards", downwards);
        geometry.set("x", packed(raster.centres(0)).put("title", names.get(0)));
        geometry.set("y", packed(heights).put("title", names.get(1)));
        return raster.isPolygons() ? geometry.set("outlines", packed(raster.outlines())) : geometry;
    }

    /** Each layer's values, slice after slice. */
    ArrayNode layers(List<Maps.Layer> layers) {
        ArrayNode all = Json.object().arrayNode();
        for (Maps.Layer layer : layers) {
            double[] values = Arrays.stream(slices)
                    .mapToObj(slice -> raster.sample(layer.values(), slice))
                    .flatMapToDouble(Arrays::stream)
                    .toArray();
            all.add(packed(values).put("title", layer.title()));
        }
        return all;
    }

    /** The first three bytes of each value as a float, which keep four digits, after an offset if the values lie close. */
    private static ObjectNode packed(double[] values) {
        Scale range = Scale.over("", values);
        double unit = Math.pow(10, Math.floor(Math.log10(range.high() - range.low())));
        double offset = Math.abs(range.low()) > 100 * unit ? Math.floor(range.low() / unit) * unit : 0;
        byte[] bytes = new byte[3 * values.length];
        for (int i = 0; i < values.length; i++) {
            int rounded = Float.floatToIntBits((float) (values[i] - offset)) + 0x80;
            for (int k = 0; k < 3; k++) {
                bytes[3 * i + k] = (byte) (rounded >>> (24 - 8 * k));
            }
        }
        return Json.object().put("offset", offset).put("values", Markup.encoded(bytes));
    }
}
