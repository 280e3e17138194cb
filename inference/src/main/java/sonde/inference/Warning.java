package sonde.inference;

/**
 * Something that the user should know before trusting a result.
 *
 * @param code a stable name for scripts
 * @param message what happened, and what to do
 */
public record Warning(String code, String message) {}
