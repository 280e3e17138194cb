package sonde.models.outside;

import java.net.URI;
import java.net.URISyntaxException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import okhttp3.HttpUrl;
import sonde.api.ForwardModel;
import sonde.models.OutsideSurvey;

/** A model served over HTTP by the UM-Bridge protocol. */
public final class UmbridgeProvider extends OutsideProvider {
    public UmbridgeProvider() {
        super("umbridge", "url", "name", "config", "gradients", "timeout");
    }

    @Override
    public boolean keepsRunning(OutsideSurvey survey) {
        return true;
    }

    @Override
    Supplier<ForwardModel> prepare(OutsideSurvey survey) {
        requireFinite(survey, "model.config", survey.config());
        UmbridgeClient client = new UmbridgeClient(url(survey), timeout(survey));
        UmbridgeModel.Wanted wanted = new UmbridgeModel.Wanted(
                Optional.of("name").filter(survey::has).map(survey::text),
                survey.config(),
                survey.cells(),
                survey.scalars(),
                survey.rows());
        boolean gradients = survey.flag("gradients");
        return () -> gradients ? new UmbridgeModel.WithGradients(client, wanted) : new UmbridgeModel(client, wanted);
    }

    private static void requireFinite(OutsideSurvey survey, String key, Object value) {
        if (value instanceof Map<?, ?> table) {
            table.forEach((name, inner) -> requireFinite(survey, key + "." + name, inner));
        } else if (value instanceof List<?> list) {
            list.forEach(inner -> requireFinite(survey, key, inner));
        } else if (value instanceof Double number && !Double.isFinite(number) && !survey.isLegacy()) {
            throw survey.badKey(
                    key,
                    key
                            + " is sent as JSON, which has no inf or nan; give a finite number, or a string that the server understands");
        }
    }

    private static String url(OutsideSurvey survey) {
        String text = survey.text("url").strip().replaceFirst("/+$", "");
        String advice = "model.url must be the server's address, such as \"http://localhost:4242\", not '" + text + "'";
        try {
            // URI takes a name with an underscore for no host at all.
            URI uri = new URI(text.replace('_', 'a'));
            if (!String.valueOf(uri.getScheme()).matches("https?")
                    || uri.getHost() == null
                    || HttpUrl.parse(text) == null
                    || uri.getRawQuery() != null
                    || uri.getRawFragment() != null) {
                throw survey.badKey("model.url", advice);
            }
            return text;
        } catch (URISyntaxException e) {
            throw survey.badKey("model.url", advice);
        }
    }
}
