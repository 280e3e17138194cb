package sonde.actors.cluster;

import akka.serialization.JSerializer;
import java.io.IOException;
import java.io.UncheckedIOException;
import sonde.protocol.Wire;
import sonde.protocol.WireCodec;

/** Puts {@link Wire} messages on the network as Protobuf. Akka makes it by name. */
public final class WireSerializer extends JSerializer {
    /** Arbitrary, and never to change. */
    private static final int IDENTIFIER = 8470;

    @Override
    public int identifier() {
        return IDENTIFIER;
    }

    @Override
    public boolean includeManifest() {
        return false;
    }

    @Override
    public byte[] toBinary(Object message) {
        return WireCodec.encode((Wire) message);
    }

    @Override
    public Object fromBinaryJava(byte[] bytes, Class<?> manifest) {
        try {
            return WireCodec.decode(bytes);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
