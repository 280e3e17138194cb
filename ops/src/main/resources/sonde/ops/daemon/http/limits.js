// Why a run stopped without converging, and the overrides that let it go on.

const DEFAULT_ESS = 1000;
const count = (value) => value.toLocaleString("en");

/** These lift the limits that would stop a run short of its goal. "auto" is the same as leaving a key out. */
export const NO_LIMITS = ["stop.max_steps=1000000000000", "stop.time=auto"];

/** For a finished run that has not converged: its cause and, if more work can mend it, a label and overrides. */
export function remedyFor(run) {
  if (run.status !== "finished" || run.converged) return null;
  const budget = 2 * run.evaluations.model;
  const moreSolves = { label: `Allow ${count(budget)} solves and go on`, set: [`surrogate.budget=${budget}`] };
  switch (run.stop_reason) {
    case "time":
      return {
        cause: "The time ran out: the run reached its limit, stop.time, before its goal.",
        label: "Go on without a time limit",
        set: ["stop.time=auto"],
      };
    case "max_steps":
      return {
        cause: `The chains reached their limit, stop.max_steps, of ${count(run.steps)} steps before they converged.`,
        label: "Lift the limit and go on",
        set: NO_LIMITS,
      };
    case "steps":
      return {
        cause: `The run took the ${count(run.steps)} steps that it was asked for, which were too few to converge.`,
        label: `Go on to an ESS of ${count(DEFAULT_ESS)}`,
        set: [`stop.ess=${DEFAULT_ESS}`, ...NO_LIMITS],
      };
    case "budget":
      return { cause: "The run used up its limit on solves, surrogate.budget, before it converged.", ...moreSolves };
    case "untrusted_surrogate":
      return {
        cause: "The chains converged, but the surrogate has not passed its check against the true model.",
        ...(run.surrogate?.kind === "adaptive" ? moreSolves : {}),
      };
    case "divergences":
    case "unvisited_mode":
      return { cause: "The chains agree, but missed part of the posterior. The warnings say what to change." };
    default:
      return { cause: `The run stopped at a limit (${run.stop_reason}) before it converged.` };
  }
}
