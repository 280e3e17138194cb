package sonde.engine.problem;

import java.util.Optional;
import sonde.api.ModelOutage;
import sonde.formats.problem.KernelField;
import sonde.formats.problem.Problem;
import sonde.formats.problem.Settings;
import sonde.formats.problem.SurrogateSection;
import sonde.inference.NamedArrays;
import sonde.inference.SamplingFailure;
import sonde.inference.lanes.KernelPath;
import sonde.inference.laplace.GaussNewton;
import sonde.inference.laplace.LaplaceApproximation;
import sonde.inference.posterior.Field;
import sonde.inference.posterior.Predictor;
import sonde.inference.posterior.Target;
import sonde.inference.prior.Truncation;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;

/**
 * Chooses the number of modes again, where the problem leaves it to Sonde and the data see what the usual share of the variance
 * drops. It judges by a quick fit, so it serves only small problems whose model is built in and cheap.
 */
final class Pilot {
    /** Past this a fit and the run itself would both take far longer, so the user is warned and decides. */
    private static final int MAX_MODES = 64;

    /** What the dropped modes may do to the data, as a multiple of the noise. It adds 4% to that noise. */
    private static final double MAX_DROPPED = 0.3;

    /** Once the modes must be raised at all, they are raised until what is dropped adds only 1%. */
    private static final double AIM = 0.15;

    private static final int LANES = 8;

    private Pilot() {}

    /** Records the choice in the problem's settings, and says whether there is one. The problem must then be read again. */
    static boolean choosesMoreModes(Problem problem, Target usual) {
        Settings settings = problem.experiment().settings();
        if (!(problem.fieldPrior() instanceof KernelField field)
                || settings.isSet("field.modes")
                || settings.isSet("field.capture")
                || usual.priorOnly()
                || usual.hasLocalParameters()
                || Models.isOutside(problem.experiment())
                || SurrogateSection.isDear(settings)
                || !settings.keysUnder("surrogate").isEmpty()) {
            return false;
        }
        int most = Math.min(Math.min(MAX_MODES, field.domain().count()), modesThatNoiseAllows(usual));
        Target target = usual;
        int modes = usual.layout().modes();
        for (double allowed = MAX_DROPPED; modes < most && dropped(problem, target) > allowed; allowed = AIM) {
            modes = Math.min(modes + (modes + 1) / 2, most);
            KernelField wider = new KernelField(
                    field.domain(), field.prior(), field.trend(), field.measurements(), Truncation.modes(modes));
            Field old = usual.fields().get(0);
            target = usual.with(new Field(
                    old.name(), wider.sampled(wider.derive(KernelPath.best(), warning -> {})), old.transform()));
        }
        int chosen = target.layout().modes();
        if (chosen > usual.layout().modes()) {
            settings.choose("field.modes", () -> Integer.toString(chosen));
        }
        return chosen > usual.layout().modes();
    }

    /** An improper prior of the noise needs data to spare. */
    private static int modesThatNoiseAllows(Target target) {
        int others = target.layout().inputs() - target.layout().modes();
        return target.groups().stream()
                .filter(group -> group.level().isSampled()
                        && !target.layout().prior(group.level().row()).proper())
                .mapToInt(group -> group.rows().length / 2 - others)
                .min()
                .orElse(Integer.MAX_VALUE);
    }

    /** The seed is fixed, so that runs with different seeds have the same basis. */
    private static double dropped(Problem problem, Target target) {
        Setting setting = Setting.of(target, 1, 0, problem.sampling().walk());
        try {
            return DroppedModes.errorOverNoise(
                    problem,
                    target.fields().get(0),
                    setting,
                    mode(setting),
                    (other, draw) -> solve(other, setting.path(), new double[][] {draw}, false)[0]);
        } catch (SamplingFailure e) {
            // The run itself will meet this failure, and report it.
            return 0;
        }
    }

    private static double[] mode(Setting setting) {
        GaussNewton search = GaussNewton.forLaplace(setting);
        NamedArrays state = search.start(NamedArrays.empty(1));
        for (Optional<Work.Solve> due = search.next(state); due.isPresent(); due = search.next(state)) {
            state = due.get()
                    .then()
                    .apply(solve(
                            setting.target(),
                            setting.path(),
                            due.get().inputs(),
                            due.get().withJacobians()));
        }
        return LaplaceApproximation.in(state).mode();
    }

    private static double[][] solve(Target target, KernelPath path, double[][] points, boolean withJacobians) {
        try {
            Predictor predictor = new Predictor(target, path, withJacobians ? 1 : LANES);
            if (!withJacobians) {
                return predictor.predictEach(points);
            }
            double[][] solved = new double[points.length][];
            for (int k = 0; k < points.length; k++) {
                solved[k] = predictor.predictWithJacobian(points[k]);
            }
            return solved;
        } catch (ModelOutage e) {
            throw new SamplingFailure(e);
        }
    }
}
