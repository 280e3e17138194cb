package sonde.inference.sampling;

import java.util.Arrays;

/** What happened to each lane in the round that has just been decided. */
public record StepInfo(boolean[] accepted, boolean[] diverged) {
    public StepInfo(int lanes) {
        this(new boolean[lanes], new boolean[lanes]);
    }

    public void clear() {
        Arrays.fill(accepted, false);
        Arrays.fill(diverged, false);
    }

    public static int count(boolean[] flags) {
        int count = 0;
        for (boolean flag : flags) {
            count += flag ? 1 : 0;
        }
        return count;
    }
}
