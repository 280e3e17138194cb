package sonde.formats.problem;

import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** What people write in a problem file that TOML does not allow, and that its parser explains badly. */
final class TomlSlips {
    private static final Pattern TEXT = Pattern.compile("\"[^\"]*+\"|'[^']*+'|#.*");
    private static final List<Map.Entry<Pattern, String>> SLIPS = List.of(
            Map.entry(Pattern.compile("=\\h*+[-+]?[\\d.]++[dD][-+]?\\d"), "write an exponent with e, as in 1.0e-3"),
            Map.entry(
                    Pattern.compile("=\\h*+[-+]?\\d++,\\d"),
                    "write a number with a decimal point and no comma, as in 0.5"),
            Map.entry(Pattern.compile("^\\h*+\\pL[^=]*+$"), "write key = value, or start a title or remark with #"));

    private TomlSlips() {}

    /** A clause to add to the message about a line; empty if the fault is not a known one. */
    static String advice(String text, int line) {
        String bare = TEXT.matcher(
                        text.lines().skip(Math.max(line - 1, 0)).findFirst().orElse(""))
                .replaceAll("");
        return SLIPS.stream()
                .filter(slip -> slip.getKey().matcher(bare).find())
                .map(slip -> "; " + slip.getValue())
                .findFirst()
                .orElse("");
    }
}
