package sonde.formats;

import sonde.inference.Figures;

/** The heap that is at hand, what a table takes of it, and the words for a shortfall. */
public final class Memory {
    /** A table is held as bytes, as text, as cells, and twice more on its way to the store. */
    public static final int COPIES_OF_A_TABLE = 5;

    private static final int BYTES_A_LINE = 32;
    private static final long MEGABYTE = 1_000_000;

    private Memory() {}

    public static long heapBytes() {
        return Runtime.getRuntime().maxMemory();
    }

    /** Refuses a table that could not even be read. */
    static void requireRoom(String file, long bytes, long lines) {
        double needed = (double) COPIES_OF_A_TABLE * bytes + (double) BYTES_A_LINE * lines;
        if (needed > heapBytes()) {
            throw new InputException(
                    file,
                    "reading this" + shortfall(needed, heapBytes(), "keep only the rows and columns that are needed"));
        }
    }

    /** A sentence without its subject. */
    public static String shortfall(double bytes, long heapBytes, String remedy) {
        return " needs at least " + Figures.count((long) Math.ceil(bytes / MEGABYTE))
                + " MB of memory, and Java may use " + Figures.count(heapBytes / MEGABYTE) + " MB; " + remedy
                + ", or allow more, as with SONDE_JAVA_OPTS=-Xmx" + (long) Math.ceil(2 * bytes / 0x1p30) + "g";
    }
}
