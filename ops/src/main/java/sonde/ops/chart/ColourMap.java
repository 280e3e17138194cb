package sonde.ops.chart;

import java.util.HexFormat;

/** Colour scales whose lightness runs one way, so that they survive printing in grey. */
public enum ColourMap {
    PROPERTY("440154" + "472d7b" + "3b528b" + "2c728e" + "21918c" + "28ae80" + "5ec962" + "addc30" + "fde725"),
    SPREAD("fff6e8" + "fbd29b" + "f2994e" + "cf5220" + "7d1d12"),
    STATE("ffffd9" + "c7e9b4" + "7fcdbb" + "41b6c4" + "1d91c0" + "225ea8" + "0c2c84"),
    PROBABILITY("f3f6fa" + "b5c9e3" + "6690c6" + "2a5699" + "0b2350"),
    /** For signed values about zero; the one scale that is lightest in the middle. */
    DIVERGING("2166ac" + "67a9cf" + "e4e4e4" + "ef8a62" + "b2182b");

    private final String stops;

    ColourMap(String stops) {
        this.stops = stops;
    }

    /** The colours of equal steps. */
    public String[] palette(int steps) {
        String[] palette = new String[steps];
        for (int step = 0; step < steps; step++) {
            palette[step] = at((step + 0.5) / steps);
        }
        return palette;
    }

    /** The colour at a share from 0 to 1. */
    public String at(double share) {
        byte[] channels = HexFormat.of().parseHex(stops);
        int last = channels.length / 3 - 1;
        int below = Math.min((int) (share * last), last - 1);
        byte[] mixed = new byte[3];
        for (int c = 0; c < 3; c++) {
            int from = Byte.toUnsignedInt(channels[3 * below + c]);
            int to = Byte.toUnsignedInt(channels[3 * below + 3 + c]);
            mixed[c] = (byte) Math.round(from + (share * last - below) * (to - from));
        }
        return "#" + HexFormat.of().formatHex(mixed);
    }
}
