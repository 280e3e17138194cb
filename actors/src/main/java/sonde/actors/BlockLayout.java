package sonde.actors;

/** How the chains are shared among blocks: a block for each thread where possible, in whole vectors, but not too wide for the cache. */
public record BlockLayout(int chains, int lanes) {
    private static final int MAX_LANES = 16;

    public static BlockLayout of(int chains, int threads) {
        int even = (chains + threads - 1) / threads;
        return new BlockLayout(chains, Math.min(even <= 2 ? even : Integer.highestOneBit(2 * even - 1), MAX_LANES));
    }

    public int blocks() {
        return (chains + lanes - 1) / lanes;
    }

    /** The first chain of a block; for the block after the last, the number of chains. */
    public int first(int block) {
        return Math.min(block * lanes, chains);
    }

    public int width(int block) {
        return first(block + 1) - first(block);
    }
}
