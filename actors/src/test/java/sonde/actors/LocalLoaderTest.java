package sonde.actors;

import static org.assertj.core.api.Assertions.assertThat;

import com.typesafe.config.ConfigFactory;
import org.junit.jupiter.api.Test;

class LocalLoaderTest {
    @Test
    void aRunOnOneMachineReadsNoneOfTheClustersSettings() {
        assertThat(ConfigFactory.defaultReference().hasPath("akka.remote.artery"))
                .isTrue();
        assertThat(ConfigFactory.defaultReference(new LocalLoader())
                        .getConfig("akka")
                        .root()
                        .keySet())
                .contains("actor", "stream")
                .doesNotContain("remote", "cluster", "coordination");
    }
}
