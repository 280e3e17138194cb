package sonde.actors;

import java.util.Optional;
import sonde.actors.outside.Session;
import sonde.actors.pool.Backlog;

/**
 * Who helps a run's actors.
 *
 * @param session takes an outside model's solves one at a time
 * @param farm takes whole blocks of a built-in model's work
 */
public record Helpers(Optional<Session> session, Optional<Backlog> farm) implements AutoCloseable {
    public static final Helpers NONE = new Helpers(Optional.empty(), Optional.empty());

    public Optional<Backlog> backlog() {
        return session.map(Session::backlog).or(() -> farm);
    }

    @Override
    public void close() {
        session.ifPresent(Session::close);
        farm.ifPresent(Backlog::close);
    }
}
