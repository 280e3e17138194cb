package sonde.models.outside;

import java.net.URI;
import java.net.URISyntaxException;
import java.util.Optional;
import java.util.function.Supplier;
import sonde.api.ForwardModel;
import sonde.models.Hookup;

/** A model served over HTTP by the UM-Bridge protocol. */
public final class UmbridgeProvider extends OutsideProvider {
    public UmbridgeProvider() {
        super("umbridge", "url", "name", "config", "gradients", "timeout");
    }

    @Override
    Supplier<ForwardModel> prepare(Hookup hookup) {

        UmbridgeClient client = new UmbridgeClient(url(hookup), timeout(hookup));
        UmbridgeModel.Wanted wanted = new UmbridgeModel.Wanted(
                Optional.of("name").filter(hookup::has).map(hookup::text),
                hookup.config(),
                hookup.domain().count(),
                hookup.scalars(),
                hookup.rows());
        boolean gradients = hookup.flag("gradients");
        return () -> gradients ? new UmbridgeModel.WithGradients(client, wanted) : new UmbridgeModel(client, wanted);
    }

    private static String url(Hookup hookup) {
        String text = hookup.text("url").strip().replaceFirst("/+$", "");
        String advice = "model.url must be the server's address, such as \"http://localhost:4242\", not '" + text + "'";
        try {
            URI uri = new URI(text);
            if (!String.valueOf(uri.getScheme()).matches("https?")
                    || uri.getHost() == null
                    || uri.getPort() > 65_535
                    || uri.getRawQuery() != null
                    || uri.getRawFragment() != null) {
                throw hookup.badKey("model.url", advice);
            }
            return text;
        } catch (URISyntaxException e) {
            throw hookup.badKey("model.url", advice);
        }
    }
}
